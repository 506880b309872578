"""numba compilation that is cached where it can be."""

import hashlib
import inspect
import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

from geo_dengue.language.messages import Message

Function = TypeVar("Function", bound=Callable[..., Any])


class _Announcer(event.Listener):  # type: ignore[misc]
    """numba says when it really compiles, as against loading from its cache."""

    def on_start(self, _: object) -> None:
        logging.getLogger(__name__).info(Message("computing.compiling_processor_only_once"))

    def on_end(self, _: object) -> None:
        """The next step of the run replaces the line."""


event.register("numba:compile", _Announcer())


def jitable(function: Function) -> Function:
    """Leave the function as it is for Python, and let kernels compile it into themselves."""
    register_jitable(forceinline=True, error_model="numpy")(function)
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


def compiled_with(kernel: Callable[..., Any], *inlined: Any) -> Callable[..., Any]:
    """`compiled`, for a closure over the functions or modules ``inlined``.

    numba notices edits to the kernel's own file only, so the name gains a digest of theirs. A
    wrapper names the function inside it with the attribute ``inlines``.
    """
    inlined = (*(each.inlines for each in inlined if hasattr(each, "inlines")), *inlined)
    modules = [inspect.getmodule(each) for each in inlined]
    # Those modules may in turn inline functions from others of this package.
    modules += [
        inspect.getmodule(value)
        for module in filter(None, modules)
        for value in vars(module).values()
        if inspect.isfunction(value) and value.__module__.startswith(f"{__package__}.")
    ]
    try:
        sources = [inspect.getsource(module) for module in dict.fromkeys(modules)]  # type: ignore[arg-type]
    except (OSError, TypeError):  # typed at a prompt, so there is nothing to cache it under
        uncached: Callable[..., Any] = numba.njit(nogil=True, error_model="numpy")(kernel)
        return uncached
    digest = hashlib.sha256("".join(sources).encode()).hexdigest()[:12]
    kernel.__qualname__ = f"{kernel.__name__}_{inlined[0].__name__}_{digest}"
    return compiled(kernel)
