"""Names for the kinds of array."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
Reals = NDArray[np.floating[Any]]
"""In either precision."""
Integers = NDArray[np.integer[Any]]
Days = NDArray[np.datetime64]
Mask = NDArray[np.bool_]
Part = slice | tuple[slice, ...]


class Plane(Protocol):
    """An array that may be on disk, and so is read and written a part at a time."""

    def __getitem__(self, part: Part, /) -> Reals: ...

    def __setitem__(self, part: Part, values: Reals, /) -> None: ...


def rows_of(table: "pd.DataFrame") -> Iterator[Any]:
    """As named tuples, whose fields' types only the caller knows."""
    return iter(table.itertuples())


def groups_of(firsts: Integers, seconds: Integers, count: int) -> Integers:
    """Number ``count`` things, so that the two of each pair, and so on in turn, are of one group.

    >>> groups_of(np.array([0, 3]), np.array([3, 4]), 5).tolist()
    [0, 1, 2, 0, 0]
    """
    from scipy import sparse  # it loads slowly, and every command imports this module

    links = sparse.coo_array((np.ones(len(firsts), bool), (firsts, seconds)), (count, count))
    return sparse.csgraph.connected_components(links, directed=False)[1]
