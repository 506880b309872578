"""This module shares the census's residents among a town's dwellings, keeping its totals."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo_dengue.base.arrays import Floats, Integers, Mask, rows_of
from geo_dengue.domain.blocks import is_sliver
from geo_dengue.domain.people import PER_HOME
from geo_dengue.domain.shapes import (
    Shapes,
    areas_holding,
    gathered,
    parts_of,
    points_within,
    without,
)
from geo_dengue.language.notices import notify

JUST_OUTSIDE = 1000.0
"""The metres from a census area within which a home that is in none is taken to be of it."""

_LEAST_COUNTRY = 1e6  # m²; a smaller tract is never taken for open country
_MOST_BUILT = 0.2  # the share of open country that blocks may cover
_FARMS = 40  # points that stand for the scattered homes of one tract


def _points(dwellings: pd.DataFrame) -> Shapes:
    """Return the dwellings' places as shapely points."""
    return np.asarray(shapely.points(dwellings[["x", "y"]].to_numpy()))


def _by_block(
    dwellings: pd.DataFrame, blocks: gpd.GeoDataFrame, census: gpd.GeoDataFrame
) -> tuple[pd.DataFrame, Integers]:
    """Return the dwellings and their neighbourhoods, of which each has whole blocks.

    A dwelling that is in a neighbourhood is no rural one, so it goes to the nearest block.
    """
    outlines = census.geometry.to_numpy()
    block = dwellings["block"].to_numpy().copy()
    strays = np.flatnonzero(block < 0)
    strays = strays[areas_holding(_points(dwellings.iloc[strays]), outlines) >= 0]
    points = _points(dwellings.iloc[strays])
    block[strays] = areas_holding(points, blocks.geometry.to_numpy(), np.inf)
    area_of_block = areas_holding(blocks.representative_point().to_numpy(), outlines, JUST_OUTSIDE)
    return dwellings.assign(block=block), np.append(area_of_block, -1)[block]


def _areas_by_point(dwellings: pd.DataFrame, census: gpd.GeoDataFrame) -> Integers:
    """Return each dwelling's census area. A census block goes whole to one tract.

    Tracts are matched by place, since their final codes may differ from those of the faces.
    """
    area = areas_holding(_points(dwellings), census.geometry.to_numpy(), JUST_OUTSIDE)
    if not census["tract"].ne("").all():
        return area
    pairs = dwellings[["census_block"]].assign(area=area).query("census_block != ''")
    tally = pairs.value_counts().reset_index().drop_duplicates("census_block")
    usual = dwellings["census_block"].map(tally.set_index("census_block")["area"])
    return np.where(usual.isna(), area, usual).astype(int)


def _open_country(
    dwellings: pd.DataFrame, area: Integers, blocks: gpd.GeoDataFrame, census: gpd.GeoDataFrame
) -> Mask:
    """Say which census areas are large and have few blocks."""
    is_counted = (area >= 0) & (dwellings["block"] >= 0).to_numpy()
    block = dwellings["block"].to_numpy()[is_counted]
    ground = blocks.area.to_numpy()[block] / np.bincount(block)[block]
    built = np.bincount(area[is_counted], ground, len(census))
    return np.asarray((census.area > _LEAST_COUNTRY) & (built < _MOST_BUILT * census.area))


def _dwellings_at(points: Floats, residents: Floats | float, block: Integers | int) -> pd.DataFrame:
    """Return made-up dwellings at the points, with the usual number of residents to a home."""
    table = pd.DataFrame(points, columns=["x", "y"]).assign(residents=residents, block=block)
    return table.assign(homes=table["residents"] / PER_HOME, census_block="")


def _with_unmapped(
    blocks: gpd.GeoDataFrame, unmapped: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """Make blocks of census areas that have none, and return them with their dwellings.

    An area that lies under other blocks, such as one block of flats, adds its people to them.
    """
    free = without(unmapped.geometry.to_numpy(), blocks.geometry.to_numpy())
    parts, row = parts_of(free)
    is_room = ~is_sliver(parts)
    outlines = gathered(parts[is_room], row[is_room], len(unmapped))
    is_own = np.nan_to_num(shapely.area(outlines)) > unmapped.area.to_numpy() / 2
    tracts = unmapped["tract"].str[7:15]  # the first seven digits are the town's
    row_numbers = unmapped.index.to_series().astype(str)
    ids = "setor-" + tracts.where(unmapped["tract"] != "", row_numbers)
    added = gpd.GeoDataFrame(
        {"id": ids, "members": ids, "is_rural": False}, geometry=outlines, crs=blocks.crs
    )
    middles = unmapped.representative_point().to_numpy()
    block = areas_holding(middles, blocks.geometry.to_numpy(), np.inf)
    block[is_own] = len(blocks) + np.arange(is_own.sum())
    residents = unmapped["residents"].to_numpy()
    everything = gpd.GeoDataFrame(pd.concat([blocks, added[is_own]], ignore_index=True))
    return everything, _dwellings_at(shapely.get_coordinates(middles), residents, block)


def shared_by_area(
    blocks: gpd.GeoDataFrame,
    dwellings: pd.DataFrame,
    census: gpd.GeoDataFrame,
    *,
    is_by_neighbourhood: bool,
    has_every_home: bool,
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """Give the dwellings of each census area its ``residents``, in proportion to their ``homes``.

    Faces leave out scattered homes. So unless the dwellings have every home, blocks in open country
    get the town's usual residents for their homes, and the rest live outside every block.
    """
    if is_by_neighbourhood:
        dwellings, area = _by_block(dwellings, blocks, census)
        is_open = np.zeros(len(census), bool)
    else:
        area = _areas_by_point(dwellings, census)
        is_open = _open_country(dwellings, area, blocks, census)
    homes = dwellings["homes"].to_numpy()
    counted = census["residents"].to_numpy(float)
    homes_by_area = np.bincount(area + 1, homes, len(census) + 1)[1:]
    is_town = (homes_by_area > 0) & ~is_open
    usual = counted[is_town].sum() / homes_by_area[is_town].sum() if is_town.any() else PER_HOME

    housed = np.where(homes_by_area > 0, counted, 0)
    if not has_every_home:
        housed[is_open] = np.minimum(housed, np.rint(usual * homes_by_area))[is_open]
    per_home = np.append(housed / homes_by_area.clip(1e-12), usual)
    tables = [dwellings.assign(residents=homes * per_home[area])]
    notify("census_unreached", count=round(usual * homes[area < 0].sum()))

    rest = census.assign(residents=counted - housed)
    for each in rows_of(rest[(rest["residents"] > 0) & is_open]):
        farms = points_within(each.geometry, _FARMS)
        tables.append(_dwellings_at(farms, each.residents / len(farms), -1))
    unmapped = rest[(rest["residents"] > 0) & ~is_open]
    if len(unmapped):
        blocks, added = _with_unmapped(blocks, unmapped)
        tables.append(added)
    return blocks, pd.concat(tables, ignore_index=True)


def whole_numbers(values: Floats, groups: "pd.Series[str]") -> Floats:
    """Round the values so that their total is kept, and so is each group's if it was whole.

    >>> whole_numbers(np.array([1.4, 0.4, 1.4, 1.2]), pd.Series(list("abaa"))).tolist()
    [1.0, 0.0, 2.0, 1.0]
    """
    order = np.argsort(pd.factorize(groups)[0], kind="stable")
    running_total = values[order].cumsum().round(6)
    rounded = np.empty(len(values))
    rounded[order] = np.diff(np.floor(running_total + 0.5), prepend=0)
    return rounded
