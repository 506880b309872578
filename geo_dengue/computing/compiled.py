"""This module compiles functions with numba, and caches the machine code where it can."""

import hashlib
import inspect
import logging
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import register_jitable

from geo_dengue.language.messages import Message

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}


class _Announcer(event.Listener):  # type: ignore[misc]
    """This tells the user when numba really compiles, as against loading from its cache."""

    def on_start(self, _: object) -> None:
        """Say that compiling has begun."""
        logging.getLogger(__name__).info(Message("computing.compiling"))

    def on_end(self, _: object) -> None:
        """Say nothing, since the next step of the run replaces the line."""


event.register("numba:compile", _Announcer())


def jitable(function: Function) -> Function:
    """Leave the function as it is for Python, and let kernels compile it into themselves."""
    register_jitable(forceinline=True, error_model="numpy")(function)
    return function


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile without the GIL, keeping the machine code on disk if any cache is writable."""
    kernel: Callable[..., Any]
    try:
        kernel = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # numba found no folder that it may write to
        kernel = numba.njit(**_OPTIONS)(function)
    return kernel


def _source_digest(inlined: Sequence[Any]) -> str:
    """Return a digest of these objects' modules, and of ours whose functions those import."""
    modules: list[Any] = [inspect.getmodule(each) for each in inlined]
    for module in filter(None, modules.copy()):
        for value in vars(module).values():
            if inspect.isfunction(value) and value.__module__.startswith("geo_dengue."):
                modules.append(inspect.getmodule(value))
    sources = [inspect.getsource(module) for module in dict.fromkeys(modules)]
    return hashlib.sha256("".join(sources).encode()).hexdigest()[:12]


def compiled_with(kernel: Callable[..., Any], *inlined: Any) -> Callable[..., Any]:
    """Compile, as `compiled` does, a kernel that inlines the functions or modules ``inlined``.

    numba notices edits to the kernel's own file only, so the name gains a digest of theirs. A
    wrapper names the function inside it with the attribute ``inlines``.
    """
    wrapped = [each.inlines for each in inlined if hasattr(each, "inlines")]
    inlined = (*wrapped, *inlined)
    try:
        digest = _source_digest(inlined)
    except (OSError, TypeError):  # typed at a prompt, so there is nothing to cache it under
        uncached: Callable[..., Any] = numba.njit(**_OPTIONS)(kernel)
        return uncached
    kernel.__qualname__ = f"{kernel.__name__}_{inlined[0].__name__}_{digest}"
    return compiled(kernel)
