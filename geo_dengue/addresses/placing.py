"""This module turns the rows of a case table into points, using the office's corrections."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj

from geo_dengue.addresses.directory import Directory, Neighbourhoods
from geo_dengue.addresses.geocoder import NOWHERE, Match, match_addresses
from geo_dengue.addresses.numbering import Position
from geo_dengue.base.arrays import Mask
from geo_dengue.base.text import fold
from geo_dengue.domain.area import in_metres

PRECISIONS = ("address", "face", "street", "neighbourhood", "none")
_SPOTS = 24


@dataclass(frozen=True)
class Atlas:
    """An atlas holds all that is known of a town's addresses."""

    crs: pyproj.CRS
    directories: Sequence[Directory]
    neighbourhoods: Neighbourhoods


@dataclass(frozen=True)
class Placements:
    """These are the matches of a case table's rows, in order, with points in ``crs``."""

    crs: pyproj.CRS
    matches: Sequence[Match]

    @property
    def precisions(self) -> list[str]:
        """Return each row's precision, which is one of `PRECISIONS`."""
        return [match.place.precision for match in self.matches]

    def spots(self, most: int = _SPOTS) -> pd.DataFrame:
        """Return a table of ``case`` (a row's index), ``longitude``, ``latitude`` and ``share``.

        A case that may be at many points gets ``most`` of them, evenly spaced from a start of its
        own, so that no point gathers the cases of a street or a neighbourhood.
        """
        starts = np.random.default_rng(0).random(len(self.matches))
        chosen = []
        for match, start in zip(self.matches, starts, strict=True):
            points = match.place.points
            if len(points) > most:
                spaced = (np.arange(most) + start) * len(points) / most
                points = points[spaced.astype(int)]
            chosen.append(points)
        sizes = np.array([len(each) for each in chosen])
        to_degrees = pyproj.Transformer.from_crs(self.crs, 4326, always_xy=True)
        degrees = np.array(to_degrees.transform(*np.concatenate(chosen).T))
        longitude, latitude = np.where(np.isfinite(degrees), degrees, np.nan)
        case = np.repeat(np.arange(len(sizes)), sizes)
        return pd.DataFrame(
            {"case": case, "longitude": longitude, "latitude": latitude, "share": 1 / sizes[case]}
        )


def _folded_rows(table: pd.DataFrame, *names: str) -> list[tuple[str, ...]]:
    """Return each row of these columns as a tuple, without case or accents."""
    columns = []
    for name in names:
        folded = {text: fold(text) for text in table[name].unique()}
        columns.append(table[name].map(folded).tolist())
    return list(zip(*columns, strict=True))


def place(
    cases: pd.DataFrame, atlas: Atlas, corrections: pd.DataFrame, is_ours: Mask
) -> Placements:
    """Return where each case lives. One that is not ``is_ours`` is placed only by coordinates.

    A row's own coordinates come first, then the office's, then its address. A corrected name
    serves for every number of that street in that neighbourhood.
    """
    street = "street", "neighbourhood"
    house = "street", "house_number", "neighbourhood"
    renamed = corrections[corrections["right_street"] != ""].iloc[::-1]
    by_street = dict(zip(_folded_rows(renamed, *street), renamed["right_street"], strict=True))
    by_house = dict(zip(_folded_rows(renamed, *house), renamed["right_street"], strict=True))
    pinned = corrections.dropna(subset="latitude")
    pins = dict(zip(_folded_rows(pinned, *house), in_metres(pinned, atlas.crs), strict=True))

    houses = _folded_rows(cases, *house)
    right_names = [by_house.get(key) or by_street.get(key[::2], "") for key in houses]
    streets = [new or old for new, old in zip(right_names, cases["street"], strict=True)]
    typed = cases.assign(street=streets)
    matches = match_addresses(typed, atlas.directories, atlas.neighbourhoods)

    # The office may have chosen a street that is far from the neighbourhood that was typed.
    unmatched = [row for row, name in enumerate(right_names) if name and not matches[row].street]
    if unmatched:
        anywhere = typed.iloc[unmatched].assign(neighbourhood="")
        second_tries = match_addresses(anywhere, atlas.directories, atlas.neighbourhoods)
        for row, match in zip(unmatched, second_tries, strict=True):
            if match.street:
                matches[row] = match

    for row, own_point in enumerate(in_metres(cases, atlas.crs)):
        point = own_point if np.isfinite(own_point).all() else pins.get(houses[row])
        if point is not None:
            matches[row] = Match(Position("address", point[None]))
        elif not is_ours[row]:
            matches[row] = Match(NOWHERE)
    return Placements(atlas.crs, matches)


def to_review(cases: pd.DataFrame, placements: Placements, is_wanted: Mask) -> pd.DataFrame:
    """Return the distinct addresses that are on no street, the commonest first.

    Each has its ``rows`` in the list, and its ``candidates``.
    """
    typed = ["street", "house_number", "neighbourhood"]
    table = cases[["row", *typed]].assign(
        candidates=pd.Series([match.candidates for match in placements.matches], cases.index)
    )
    is_lost = np.isin(placements.precisions, ["neighbourhood", "none"]) & (cases["street"] != "")
    groups = table[is_lost & is_wanted].groupby(typed, sort=False)
    review = groups.agg(rows=("row", list), candidates=("candidates", "first")).reset_index()
    row_counts = review["rows"].map(len)
    sizes = row_counts.groupby([review["street"], review["neighbourhood"]]).transform("sum")
    review = review.assign(size=-sizes).sort_values(["size", "street", "neighbourhood"])
    return review.drop(columns="size")
