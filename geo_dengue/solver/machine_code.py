"""This module has LLVM compile a program of `terms` into a loop of vector instructions.

An auto-vectoriser gives up on a loop that reads a dozen arrays and keeps running sums, so the
vectors are written out here, as wide as the processor's registers. Compiling takes some hundredths
of a second. That is little enough to do it again for each pattern of coefficients, and so to leave
out of the loop those that are zero, one, or the same in every cell.
"""

import functools
import json
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numba
from llvmlite import ir

from geo_dengue.solver.program import BASES, LINE_BYTES, ORDER_HEAD, ORDER_WORDS, WEIGHT_BASE
from geo_dengue.solver.stencil import WEIGHTS
from geo_dengue.solver.terms import fuse_products

Value = Any
"""An LLVM value, or a number that is known when compiling."""

_WORD = ir.IntType(64)
_INDEX = ir.IntType(32)
_BYTE = ir.IntType(8)
_INSTRUCTIONS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}


class Processor(NamedTuple):
    """This names a processor to compile for, in LLVM's terms."""

    triple: str
    name: str
    features: str

    @classmethod
    @functools.cache
    def here(cls) -> "Processor":
        """Return this processor, heeding ``NUMBA_CPU_NAME`` and ``NUMBA_CPU_FEATURES``."""
        name = numba.config.CPU_NAME
        features = numba.config.CPU_FEATURES
        return cls(
            llvm.get_process_triple(),
            name or llvm.get_host_cpu_name(),
            llvm.get_host_cpu_features().flatten() if features is None else features,
        )

    @property
    def register_bytes(self) -> int:
        """Return the width of its widest vector register."""
        features = self.features.split(",")
        if "+avx512f" in features:
            return 64
        return 32 if "+avx" in features else 16


def _write_loop(
    builder: Any,
    span: tuple[Value, Value, int],
    carried: Sequence[Value],
    body: Callable[..., Sequence[Value]],
) -> list[Value]:
    """Emit ``for at in range(*span): carried = body(at, *carried)``, and return ``carried``.

    The range must not be empty.
    """
    start, stop, step = span
    before = builder.block
    inside = builder.append_basic_block()
    builder.branch(inside)
    builder.position_at_end(inside)
    phis = [builder.phi(each.type) for each in (start, *carried)]
    at = phis[0]
    after = list(body(*phis))
    following = builder.add(at, _WORD(step))
    for phi, first, later in zip(phis, (start, *carried), (following, *after), strict=True):
        phi.add_incoming(first, before)
        phi.add_incoming(later, builder.block)
    has_more = builder.icmp_signed("<", following, stop)
    done = builder.append_basic_block()
    builder.cbranch(has_more, inside, done)
    builder.position_at_end(done)
    return after


def _is_constant(value: Value, number: float) -> bool:
    """Return whether the value is known, when compiling, to be this number."""
    return isinstance(value, float) and value == number


def _trivial_product(left: Value, right: Value) -> Value | None:
    """Return the product if a factor is known to be 0 or 1, and otherwise None."""
    if _is_constant(left, 0) or _is_constant(right, 0):
        return 0.0
    if _is_constant(left, 1):
        return right
    return left if _is_constant(right, 1) else None


class _Writer:
    """This writes ``void rows(orders, count, numbers, sums)`` into its LLVM ``module``.

    `program` describes the orders. ``numbers`` holds each coefficient's peak and then the given
    numbers, and the flows are added to ``sums``.
    """

    def __init__(self, program: str, pattern: str, item_bytes: int, register_bytes: int) -> None:
        self._steps = fuse_products(json.loads(program))
        self._pattern = pattern
        self._item_bytes = item_bytes
        self._register_bytes = register_bytes
        self._real = ir.FloatType() if item_bytes == 4 else ir.DoubleType()
        self._vector = ir.VectorType(self._real, register_bytes // item_bytes)
        self.module = ir.Module()
        function = ir.Function(self.module, ir.FunctionType(ir.VoidType(), [_WORD] * 4), "rows")
        # A register that is spilled across two cache lines is reloaded several times slower.
        function.attributes.add("nounwind")  # llvmlite prints no alignment without an attribute
        function.attributes.alignstack = LINE_BYTES
        self._orders, count, self._numbers, sums = function.args
        # What is the same in every cell is worked out once, in a block before the loops.
        self._setup = ir.IRBuilder(function.append_basic_block())
        self._code = ir.IRBuilder(function.append_basic_block())
        self._number = functools.cache(self._broadcast_number)
        self._zeros = [self._vector(0.0) for step in self._steps if step[0] == "sum"]
        code = self._code
        wide = ir.VectorType(ir.DoubleType(), self._vector.count)
        totals = _write_loop(code, (_WORD(0), count, 1), self._zeros, self._write_row)
        for flow, total in enumerate(totals):
            place = self._pointer(code, wide, sums, 2 * LINE_BYTES * flow)
            total = code.fpext(total, wide) if item_bytes == 4 else total
            code.store(code.fadd(code.load(place, align=8), total), place, align=8)
        code.ret_void()
        self._setup.branch(function.blocks[1])

    def _pointer(self, builder: Any, kind: Any, base: Value, *offsets: Value) -> Value:
        """Emit a pointer to a ``kind``, at the address ``base`` plus ``offsets`` in bytes."""
        pointer = builder.inttoptr(base, _BYTE.as_pointer())
        for offset in offsets:
            pointer = builder.gep(pointer, [_WORD(offset) if isinstance(offset, int) else offset])
        return builder.bitcast(pointer, kind.as_pointer())

    def _call(self, builder: Any, name: str, result: Any, *values: Value) -> Value:
        """Emit a call to one of LLVM's own functions, declaring it on first use."""
        kind = ir.FunctionType(result, [value.type for value in values])
        function = self.module.globals.get(name) or ir.Function(self.module, kind, name)
        return builder.call(function, values)

    def _broadcast_number(self, index: int) -> Value:
        """Emit, before the loops, a vector with ``numbers[index]`` in every lane."""
        setup = self._setup
        blank = self._vector(ir.Undefined)
        number = setup.load(
            self._pointer(setup, self._real, self._numbers, index * self._item_bytes)
        )
        first = setup.insert_element(blank, number, _INDEX(0))
        return setup.shuffle_vector(first, blank, ir.VectorType(_INDEX, self._vector.count)(None))

    def _write_row(self, number: Value, *totals: Value) -> list[Value]:
        """Emit the work of one order, a part and a cache line at a time; return the new totals."""
        code = self._code

        def word(base: Value, *offsets: Value) -> Value:
            return code.load(self._pointer(code, _WORD, base, *offsets))

        order = code.add(self._orders, code.mul(number, _WORD(8 * ORDER_WORDS)))
        used = ORDER_HEAD + BASES + self._pattern.count("v")
        edges, parts, counted, ahead, *bases = (word(order, 8 * n) for n in range(used))

        def line(at: Value, *sums: Value) -> Sequence[Value]:
            read = _INDEX(0)
            second_level = _INDEX(2)
            data = _INDEX(1)
            wanted = self._pointer(code, _BYTE, ahead, at), read, second_level, data
            self._call(code, "llvm.prefetch.p0", ir.VoidType(), *wanted)
            own = [0.0] * len(sums)  # added once a line, since a sum may have to wait in memory
            for offset in range(0, LINE_BYTES, self._register_bytes):
                own = self._write_cells(bases, at, offset, own)
            return [self._arithmetic("+", *pair) for pair in zip(sums, own, strict=True)]

        def part(index: Value, *totals: Value) -> list[Value]:
            start, stop = (word(edges, code.mul(index, _WORD(8)), n) for n in (0, 8))
            sums = _write_loop(code, (start, stop, LINE_BYTES), self._zeros, line)
            counts = code.icmp_signed("==", index, counted)
            pairs = zip(totals, sums, strict=True)
            return [code.select(counts, code.fadd(total, own), total) for total, own in pairs]

        return _write_loop(code, (_WORD(0), parts, 1), totals, part)

    def _write_cells(
        self, bases: Sequence[Value], at: Value, offset: int, running: Sequence[Value]
    ) -> list[Value]:
        """Emit the program for one register's worth of cells; return the new running sums."""
        code = self._code
        pattern = self._pattern
        values = list[Value]()

        def place(base: int, size: int = 0, cells: int = 0) -> Value:
            along = code.mul(at, _WORD(WEIGHTS)) if base == WEIGHT_BASE else at
            shift = offset + size + cells * self._item_bytes
            return self._pointer(code, self._vector, bases[base], along, shift)

        def coefficient(index: int) -> Value:
            if pattern[index] == "v":
                return code.load(place(BASES + pattern[:index].count("v")), align=4)
            return self._number(index) if pattern[index] == "s" else float(pattern[index])

        actions: dict[str, Callable[..., Value]] = {
            "given": lambda index: self._number(len(pattern) + index),
            "coefficient": coefficient,
            "running": running.__getitem__,
            "load": lambda *where: code.load(place(*where), align=4),
            "store": lambda *to: code.store(self._as_vector(to[3]), place(*to[:3]), align=4),
            "sum": lambda value: value,
        }
        for operation, *operands in self._steps:
            known = [values[each[0]] if isinstance(each, list) else each for each in operands]
            act = actions.get(operation) or functools.partial(self._arithmetic, operation)
            values.append(act(*known))
        return [value for value, step in zip(values, self._steps, strict=True) if step[0] == "sum"]

    def _as_vector(self, value: Value) -> Value:
        """Return the value, with a known number turned into a constant vector."""
        return self._vector(float(value)) if isinstance(value, int | float) else value

    def _arithmetic(self, operation: str, *operands: Value) -> Value:
        """Emit an operation, leaving out zeros and ones. Each shortcut changes no digit."""
        left, right, *rest = (float(x) if isinstance(x, int) else x for x in operands)
        product = _trivial_product(left, right) if "*" in operation else None
        if product is not None:
            if operation == "*":
                return product
            pair = (rest[0], product) if operation == "-*" else (product, rest[0])
            return self._arithmetic(operation.replace("*", ""), *pair)
        if operation in ("*+", "*-") and _is_constant(rest[0], 0):
            return self._arithmetic("*", left, right)
        if operation in ("+", "-") and _is_constant(right, 0):
            return left
        if operation == "+" and _is_constant(left, 0):
            return right

        vectors = [self._as_vector(each) for each in (left, right, *rest)]
        setup = self._setup.block
        is_uniform = all(getattr(vector, "parent", setup) is setup for vector in vectors)
        builder = self._setup if is_uniform else self._code
        if operation in _INSTRUCTIONS:
            return getattr(builder, _INSTRUCTIONS[operation])(*vectors)
        if operation == "-*":  # c − ab = (−a)b + c
            vectors[0] = builder.fneg(vectors[0])
        elif operation == "*-":  # ab − c = ab + (−c)
            vectors[2] = builder.fneg(vectors[2])
        name = f"llvm.fmuladd.v{self._vector.count}f{8 * self._item_bytes}"
        return self._call(builder, name, self._vector, *vectors)


def _module_and_machine(
    program: str, pattern: str, item_bytes: int, processor: Processor
) -> tuple[Any, Any]:
    """Return the program as a parsed LLVM module, and the target machine that compiles it."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(processor.triple).create_target_machine(
        processor.name, processor.features, opt=3, jit=True
    )
    text = str(_Writer(program, pattern, item_bytes, processor.register_bytes).module)
    module = llvm.parse_assembly(text, llvm.create_context())
    module.triple = processor.triple
    return module, machine


def assembly(program: str, pattern: str, item_bytes: int, processor: Processor) -> str:
    """Return the program's assembly text, for any processor that this LLVM knows."""
    module, machine = _module_and_machine(program, pattern, item_bytes, processor)
    return str(machine.emit_assembly(module))


_compilers: list[Any] = []
"""Machine code lives as long as its compiler."""


@functools.cache
def address_of(program: str, pattern: str, item_bytes: int) -> int:
    """Compile the program for this processor, and return the function's address.

    ``pattern`` has a letter for each coefficient: 0, 1, s for the same in every cell, or v for
    varying.
    """
    module, machine = _module_and_machine(program, pattern, item_bytes, Processor.here())
    compiler = llvm.create_mcjit_compiler(module, machine)
    compiler.finalize_object()
    _compilers.append(compiler)
    return int(compiler.get_function_address("rows"))
