"""This module follows Takahashi's (2004) invasion of towns over several seasons."""

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.towns.equations import HI, Network, simulate
from geo_dengue.towns.forms import seeded_state

_MOSQUITO_SHARE = 0.1  # of capacity


def invade(network: Network, seeds: Floats, seasons: int, days: int) -> tuple[Floats, Floats]:
    """Return the season after which each town is a focus, and the last season's starting state.

    The season is 0 for the first foci, which are the towns with ``seeds``, and NaN for never.
    Each season starts afresh, with mosquitoes and infectious people in the foci alone. A town
    that ends it with at least one infectious person is a focus from then on.
    """
    focus_season = np.where(seeds > 0, 0, np.nan)
    for season in range(1, seasons + 1):
        is_focus = ~np.isnan(focus_season)
        mosquitoes = is_focus * _MOSQUITO_SHARE * network.capacity
        start = seeded_state(network, is_focus * seeds.max(), mosquitoes)
        infectious_at_end = simulate(network, start, [0, days])[-1, HI]
        is_new_focus = ~is_focus & (infectious_at_end >= 1)
        focus_season[is_new_focus] = season
    return focus_season, start
