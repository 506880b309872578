"""This module writes one Euler stage as a list of steps, and sets the sizes both kernels share.

Besides arithmetic, a step is one of:

- ``coefficient n``: the pace, the ledger's weight, and then the reaction's own;
- ``given n``: the stage's length in days, and then the reaction's parameters;
- ``load base bytes cells``, ``store base bytes cells value``: so far past one of a row's addresses;
- ``running n``, ``sum value``: a flow's sum before these cells, and after them.

The compiled program works through orders, one for each row. An order is whole numbers: where to
find the edges of the row's parts, how many parts there are, which of them the ledger counts, an
address to prefetch from, the `BASES`, and the address of each coefficient that varies.
"""

from types import SimpleNamespace

from geo_dengue.solver.reaction import FLOWS, Reaction
from geo_dengue.solver.stencil import OUTFLOW, WEIGHTS
from geo_dengue.solver.terms import Term, listing

LINE_BYTES = 64
"""A cache line, and the widest register. Rows are padded to whole lines."""
MAX_STAGES = 16
"""Per pass. Also the halo's width in columns: whole lines in either precision."""
TILE_BYTES = 2048
"""The widest tile."""
ROW = TILE_BYTES + 5 * LINE_BYTES  # with both halos, and an odd number of cache lines

BASES = 5
"""An order has this many row addresses: of the fields that stay put; of those that fly, in the
rows above, here and below; and of the stencil's weights."""
STILL, ABOVE, HERE, BELOW, WEIGHT_BASE = range(BASES)
ORDER_HEAD = 4
ORDER_WORDS = 40


def stage_program(reaction: Reaction) -> str:
    """Return the listing of one Euler stage, u ← u + days · (transport + pace · R).

    A field that flies is written over the row above, and any other in place.
    """
    coefficients = [Term("coefficient", n) for n in range(2 + len(reaction.coefficients))]
    days, *parameters = (Term("given", n) for n in range(1 + len(reaction.parameters)))
    pace, ledger_weight, *own = coefficients
    weight = [Term("load", WEIGHT_BASE, side * LINE_BYTES, 0) for side in range(WEIGHTS)]
    state = [
        Term("load", HERE if index < reaction.mobile else STILL, index * ROW, 0)
        for index in range(len(reaction.fields))
    ]
    names = *reaction.fields, *reaction.coefficients, *reaction.parameters
    terms = dict(zip(names, [*state, *own, *parameters], strict=True))
    rates = reaction.rates(SimpleNamespace(**terms))

    steps = []
    for index, field in enumerate(reaction.fields):
        change = pace * rates[field]
        row = index * ROW
        target = STILL
        if index < reaction.mobile:
            neighbours = (ABOVE, 0), (BELOW, 0), (HERE, -1), (HERE, 1)
            inflow = sum(
                weight[side] * Term("load", base, row, cells)
                for side, (base, cells) in enumerate(neighbours)
            )
            change = (inflow - weight[OUTFLOW] * state[index]) + change
            target = ABOVE
        steps.append(Term("store", target, row, 0, state[index] + days * change))
    for number, flow in enumerate(FLOWS):
        steps.append(Term("sum", Term("running", number) + ledger_weight * rates.get(flow, 0)))
    return listing(steps)


def blend_program() -> str:
    """Return the listing of later + kept·(earlier − later), from bases 0 and 1 to 2 and 3."""
    earlier = Term("load", 0, 0, 0)
    later = Term("load", 1, 0, 0)
    value = later + Term("given", 0) * (earlier - later)
    return listing([Term("store", base, 0, 0, value) for base in (2, 3)])
