"""The rows of a case table as points, with what the office has corrected."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj

from geo_dengue.addresses.directory import Directory, Neighbourhoods
from geo_dengue.addresses.geocoder import NOWHERE, Match, matches_of
from geo_dengue.addresses.numbering import Position
from geo_dengue.base.arrays import Mask
from geo_dengue.base.text import fold
from geo_dengue.domain.area import in_metres

PRECISIONS = ("address", "face", "street", "neighbourhood", "none")
_SPOTS = 24


@dataclass(frozen=True)
class Atlas:
    """All that is known of a town's addresses."""

    crs: pyproj.CRS
    directories: Sequence[Directory]
    neighbourhoods: Neighbourhoods


@dataclass(frozen=True)
class Placements:
    """For each row of a case table."""

    crs: pyproj.CRS
    matches: Sequence[Match]

    @property
    def precisions(self) -> list[str]:
        return [match.place.precision for match in self.matches]

    def spots(self, most: int = _SPOTS) -> pd.DataFrame:
        """``case`` (a position), ``longitude``, ``latitude`` and the case's ``share`` there.

        A case that may be at many points gets ``most`` of them, evenly spaced from a start of its
        own, so that no point gathers the cases of a street or a neighbourhood.
        """
        starts = np.random.default_rng(0).random(len(self.matches))
        chosen = [
            points[((np.arange(most) + start) * len(points) / most).astype(int)]
            if len(points) > most
            else points
            for points, start in zip((m.place.points for m in self.matches), starts, strict=True)
        ]
        sizes = np.array([len(each) for each in chosen])
        to_degrees = pyproj.Transformer.from_crs(self.crs, 4326, always_xy=True)
        points = np.array(to_degrees.transform(*np.concatenate(chosen).T))
        longitude, latitude = np.where(np.isfinite(points), points, np.nan)
        case = np.repeat(np.arange(len(sizes)), sizes)
        return pd.DataFrame(
            {"case": case, "longitude": longitude, "latitude": latitude, "share": 1 / sizes[case]}
        )


def _keys(table: pd.DataFrame, *names: str) -> list[tuple[str, ...]]:
    folded = (
        table[n].map({text: fold(text) for text in table[n].unique()}).tolist() for n in names
    )
    return list(zip(*folded, strict=True))


def place(
    cases: pd.DataFrame, atlas: Atlas, corrections: pd.DataFrame, is_ours: Mask
) -> Placements:
    """A row's own coordinates come first, then the office's, then its address. A corrected name
    serves for every number of that street in that neighbourhood."""
    street, house = ("street", "neighbourhood"), ("street", "house_number", "neighbourhood")
    renamed = corrections[corrections["right_street"] != ""].iloc[::-1]
    by_street = dict(zip(_keys(renamed, *street), renamed["right_street"], strict=True))
    by_house = dict(zip(_keys(renamed, *house), renamed["right_street"], strict=True))
    pinned = corrections.dropna(subset="latitude")
    pins = dict(zip(_keys(pinned, *house), in_metres(pinned, atlas.crs), strict=True))

    houses = _keys(cases, *house)
    right = [by_house.get(key) or by_street.get(key[::2], "") for key in houses]
    typed = cases.assign(
        street=[new or old for new, old in zip(right, cases["street"], strict=True)]
    )
    found = matches_of(typed, atlas.directories, atlas.neighbourhoods)
    # The office may have chosen a street that is far from the neighbourhood that was typed.
    if again := [row for row, name in enumerate(right) if name and not found[row].street]:
        anywhere = typed.iloc[again].assign(neighbourhood="")
        for row, match in zip(
            again, matches_of(anywhere, atlas.directories, atlas.neighbourhoods), strict=True
        ):
            found[row] = match if match.street else found[row]
    for row, point in enumerate(in_metres(cases, atlas.crs)):
        point = point if np.isfinite(point).all() else pins.get(houses[row])
        if point is not None:
            found[row] = Match(Position("address", point[None]))
        elif not is_ours[row]:
            found[row] = Match(NOWHERE)
    return Placements(atlas.crs, found)


def to_review(cases: pd.DataFrame, placements: Placements, is_wanted: Mask) -> pd.DataFrame:
    """The distinct addresses that are on no street, the commonest first, with their ``rows`` and
    ``candidates``."""
    typed = ["street", "house_number", "neighbourhood"]
    table = cases[["row", *typed]].assign(
        candidates=pd.Series([match.candidates for match in placements.matches], cases.index)
    )
    is_lost = np.isin(placements.precisions, ["neighbourhood", "none"]) & (cases["street"] != "")
    groups = table[is_lost & is_wanted].groupby(typed, sort=False)
    review = groups.agg(rows=("row", list), candidates=("candidates", "first")).reset_index()
    sizes = (
        review["rows"]
        .map(len)
        .groupby([review["street"], review["neighbourhood"]])
        .transform("sum")
    )
    return (
        review.assign(size=-sizes)
        .sort_values(["size", "street", "neighbourhood"])
        .drop(columns="size")
    )
