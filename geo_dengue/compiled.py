"""numba compilation that is cached where it can be."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def jitable(function: Function) -> Function:
    """Leave the function as it is for Python, and let kernels compile it into themselves."""
    register_jitable(function)
    return function


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile without the GIL, keeping the machine code on disk if any cache is writable."""
    options = {"nogil": True, "error_model": "numpy"}
    kernel: Callable[..., Any]
    try:
        kernel = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found no folder that it may write to
        kernel = numba.njit(**options)(function)
    return kernel
