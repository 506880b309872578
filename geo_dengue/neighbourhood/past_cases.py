"""The infections that the known cases imply, to be replayed before a run starts."""

import geopandas as gpd
import numpy as np
import shapely

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.domain.people import Homes
from geo_dengue.scenarios.field import Dengue
from geo_dengue.surveillance.outbreak import Areas, Outbreak


def by_day(block: Integers, days: Integers, cases: Floats, blocks: int) -> dict[int, Floats]:
    return {
        day: np.bincount(block, cases * (days == day), blocks).astype(float)
        for day in sorted(set(days[cases > 0].tolist()))
    }


def implied_by(
    blocks: gpd.GeoDataFrame, homes: Homes, *rows: Floats | Integers, rules: Dengue
) -> dict[int, Floats]:
    """By day of onset and block, in notified cases, of which each stands for 1/``reported``
    infections. ``rows`` are the known cases' blocks, onsets, days of report and counts.

    One infection is the case itself. The others, and the cases still to be reported, are where the
    map of risk expects cases.
    """
    from geo_dengue.surveillance.risk import shipped  # scipy.stats loads slowly

    block, onsets, reports = (np.asarray(each, int) for each in rows[:3])
    is_lived_in, counts = homes.by_block > 0, np.asarray(rows[3], float)
    areas = Areas(
        shapely.get_coordinates(blocks.centroid)[is_lived_in], homes.by_block[is_lived_in]
    )
    known = Outbreak(areas, is_lived_in.cumsum()[block] - 1, onsets, reports, counts)
    shares = np.zeros(len(blocks))
    shares[is_lived_in] = shipped().model.predict(known).expected
    counts = counts * (onsets >= -rules.recent_days)
    own, everyone = (
        by_day(block, onsets, counts * each, len(blocks))
        for each in (rules.reported, known.late_weights)
    )
    return {day: own[day] + (everyone[day] - own[day]).sum() * shares / shares.sum() for day in own}
