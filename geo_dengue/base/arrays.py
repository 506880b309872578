"""This module names the kinds of array, and has two small tools for tables and groups."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
Reals = NDArray[np.floating[Any]]
"""Floating-point numbers in either precision."""
Integers = NDArray[np.integer[Any]]
Days = NDArray[np.datetime64]
Mask = NDArray[np.bool_]
Part = slice | tuple[slice, ...]


class Plane(Protocol):
    """A plane is an array that may be on disk, and so is read and written a part at a time."""

    def __getitem__(self, part: Part, /) -> Reals: ...

    def __setitem__(self, part: Part, values: Reals, /) -> None: ...


def rows_of(table: "pd.DataFrame") -> Iterator[Any]:
    """Return a table's rows as named tuples, whose fields' types only the caller knows."""
    return iter(table.itertuples())


def groups_of(firsts: Integers, seconds: Integers, count: int) -> Integers:
    """Return a group number for each of ``count`` things, of which some are paired.

    ``firsts[i]`` is paired with ``seconds[i]``. Things that a chain of pairs joins share a group.

    >>> groups_of(np.array([0, 3]), np.array([3, 4]), 5).tolist()
    [0, 1, 2, 0, 0]
    """
    from scipy import sparse  # it loads slowly, and every command imports this module

    links = sparse.coo_array((np.ones(len(firsts), bool), (firsts, seconds)), (count, count))
    _, groups = sparse.csgraph.connected_components(links, directed=False)
    return groups
