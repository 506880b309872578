"""This module gives the sweep the processor instructions that numba does not offer."""

import platform
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending
from numba.core import cgutils
from numba.core import types as numba_types

# numba's extension API is untyped.
types: Any = numba_types
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic

_FLUSH_SUBNORMALS = 0x8040  # the FTZ and DAZ bits of x86's MXCSR register
_IS_X86 = platform.machine().lower() in {"x86_64", "amd64"}
_INT32 = ir.IntType(32)
_WORD = ir.IntType(64)


@intrinsic
def call(_: Any, address: Any, arguments: Any) -> Any:
    """Call the C function at ``address`` with a tuple of 64-bit integers."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        words = cgutils.unpack_tuple(builder, values[1])
        kind = ir.FunctionType(ir.VoidType(), [_WORD] * len(words))
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), words)
        return context.get_dummy_value()

    return types.void(types.int64, arguments), generate


def _atomic(operation: str) -> Callable[..., Any]:
    """Return a function that applies LLVM's atomic ``operation`` to the integer at an address."""

    @intrinsic
    def change(_: Any, address: Any, value: Any) -> Any:
        def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
            place = builder.inttoptr(values[0], _WORD.as_pointer())
            return builder.atomic_rmw(operation, place, values[1], "seq_cst")

        return types.int64(types.int64, types.int64), generate

    return change


atomic_add = _atomic("add")
atomic_max = _atomic("max")
"""Each of these two changes the integer at an address, and returns what it was."""


def _call_mxcsr(builder: Any, name: str, slot: Any) -> None:
    """Emit a store (``stmxcsr``) or a load (``ldmxcsr``) of x86's floating-point mode."""
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{name}")
    builder.call(function, [builder.bitcast(slot, cgutils.voidptr_t)])


@intrinsic
def flush_subnormals(_: Any) -> Any:
    """Make this thread treat subnormal numbers as zero, and return its earlier mode.

    A front's tail decays into subnormals, which x86 processors handle many times slower.
    """

    def generate(_: Any, builder: Any, *__: Any) -> Any:
        if not _IS_X86:
            return _INT32(0)
        slot = cgutils.alloca_once(builder, _INT32)
        _call_mxcsr(builder, "stmxcsr", slot)
        earlier = builder.load(slot)
        builder.store(builder.or_(earlier, _INT32(_FLUSH_SUBNORMALS)), slot)
        _call_mxcsr(builder, "ldmxcsr", slot)
        return earlier

    return types.uint32(), generate


@intrinsic
def restore_float_mode(_: Any, mode: Any) -> Any:
    """Undo `flush_subnormals`."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        if _IS_X86:
            _call_mxcsr(builder, "ldmxcsr", cgutils.alloca_once_value(builder, values[0]))
        return context.get_dummy_value()

    return types.void(types.uint32), generate
