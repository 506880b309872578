"""This module records arithmetic as a graph instead of doing it.

A reaction's rates are plain Python. Run on `Term`s they leave a graph, which the sweep turns into
vector instructions and `pull_back` differentiates. So an equation is written once, and its
adjoint cannot fall out of step with it.
"""

import collections
import json
from collections.abc import Iterable, Sequence
from typing import Any


class Term:
    """A term is a node of the graph: one of ``+ - * /`` on two operands, or a value's source."""

    def __init__(self, operation: str, *operands: Any) -> None:
        self.operation = operation
        self.operands = operands

    def __add__(self, other: Any) -> "Term":
        return self if other == 0 else Term("+", self, other)

    def __sub__(self, other: Any) -> "Term":
        return self if other == 0 else Term("-", self, other)

    def __rsub__(self, other: Any) -> "Term":
        return Term("-", other, self)

    def __mul__(self, other: Any) -> Any:
        if other == 0:
            return 0
        return self if other == 1 else Term("*", self, other)

    def __truediv__(self, other: Any) -> "Term":
        return Term("/", self, other)

    def __rtruediv__(self, other: Any) -> "Term":
        return Term("/", other, self)

    __radd__ = __add__
    __rmul__ = __mul__


def _in_order(results: Iterable[Any]) -> list[Term]:
    """Return every term that the results need, each after its operands."""
    ordered: dict[Term, None] = {}

    def visit(term: Any) -> None:
        if isinstance(term, Term) and term not in ordered:
            for operand in term.operands:
                visit(operand)
            ordered[term] = None

    for result in results:
        visit(result)
    return list(ordered)


def pull_back(results: Sequence[Any], weights: Sequence[Any], inputs: Sequence[Term]) -> list[Any]:
    """Return Σ weight · ∂result/∂input for each input, by reverse-mode differentiation."""
    total = sum(weight * result for weight, result in zip(weights, results, strict=True))
    slopes: dict[Any, Any] = {total: 1}
    for term in reversed(_in_order([total])):
        if term.operation not in "+-*/":
            continue
        slope = slopes[term]
        left, right = term.operands
        by_left = by_right = slope
        if term.operation == "*":
            by_left = slope * right
            by_right = slope * left
        elif term.operation == "/":
            by_left = slope / right
            by_right = by_left * term
        slopes[left] = slopes.get(left, 0) + by_left
        so_far = slopes.get(right, 0)
        slopes[right] = so_far - by_right if term.operation in "-/" else so_far + by_right
    return [slopes.get(each, 0) for each in inputs]


def listing(results: Sequence[Term]) -> str:
    """Return the graph as JSON steps: an operation and operands, with ``[n]`` for step n's value.

    >>> x = Term("given", 0)
    >>> listing([1 - x * x])
    '[["given",0],["*",[0],[0]],["-",1,[1]]]'
    """
    numbers = {term: [number] for number, term in enumerate(_in_order(results))}
    steps = []
    for term in numbers:
        operands = [numbers.get(operand, operand) for operand in term.operands]
        steps.append([term.operation, *operands])
    return json.dumps(steps, separators=(",", ":"))


def fuse_products(steps: list[list[Any]]) -> list[list[Any]]:
    """Return a parsed `listing` with each product that only feeds a sum merged into that sum:
    ``*+`` is ab + c, ``*-`` is ab − c, and ``-*`` is c − ab. The products are left, unused.

    >>> fuse_products([["given", 0], ["*", [0], [0]], ["-", 1, [1]]])[-1]
    ['-*', [0], [0], 1]
    """
    uses = collections.Counter[int]()
    for _, *operands in steps:
        uses.update(operand[0] for operand in operands if isinstance(operand, list))

    def is_spare_product(operand: Any) -> bool:
        return isinstance(operand, list) and uses[operand[0]] == 1 and steps[operand[0]][0] == "*"

    def fuse(step: list[Any]) -> list[Any]:
        if step[0] not in ("+", "-"):
            return step
        sign, left, right = step
        if is_spare_product(right):
            factors = steps[right[0]][1:]
            return ["*+" if sign == "+" else "-*", *factors, left]
        if is_spare_product(left):
            factors = steps[left[0]][1:]
            return [f"*{sign}", *factors, right]
        return step

    return list(map(fuse, steps))
