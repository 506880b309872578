"""These tests check the vector instructions that a reaction compiles to."""

import re

import numpy as np
import pytest

from geo_dengue.solver import planes
from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.field import DengueRates, FieldAedes, ReleaseRates
from geo_dengue.solver.machine_code import Processor, assembly
from geo_dengue.solver.program import stage_program
from geo_dengue.solver.stencil import Medium

EVERYTHING = FieldAedes(
    0.1, 4, 0.1, 0.02, 0.01, ReleaseRates(1, 0.2, 0.1, 0.7, 0.4, 0.25), DengueRates(*[0.2] * 6)
)


@pytest.mark.parametrize("reaction", [Aedes(), EVERYTHING], ids=["thesis", "field"])
@pytest.mark.parametrize(
    ("processor", "vector", "scalar"),
    [
        (("aarch64-linux-gnu", "cortex-a76", "+neon"), r"fml[as]\s+v\d+\.4s", r"fm\w+\s+s\d"),
        (("x86_64-linux-gnu", "x86-64", ""), r"mulps.*xmm", "mulss"),
        (("x86_64-pc-windows-msvc", "haswell", "+avx,+avx2,+fma"), r"vfn?madd\d+ps.*ymm", "mulss"),
        (("x86_64-linux-gnu", "skylake-avx512", "+avx,+avx512f"), r"vfn?madd\d+ps.*zmm", "mulss"),
    ],
    ids=["ARM", "SSE2", "AVX2", "AVX-512"],
)
def test_every_processor_gets_its_widest_vectors(reaction, processor, vector, scalar):
    pattern = "v" * (2 + len(reaction.coefficients))
    code = assembly(stage_program(reaction), pattern, 4, Processor(*processor))
    loop = code[re.search("prefetch|prfm", code).start() :]
    assert len(re.findall(vector, loop)) >= 4 * reaction.mobile  # one for each neighbour
    assert not re.search(scalar, loop)


@pytest.mark.parametrize("reaction", [Aedes(), EVERYTHING], ids=["thesis", "field"])
def test_leaving_out_zeros_and_ones_changes_no_digit(reaction, monkeypatch):
    random = np.random.default_rng(0)
    land = np.ones((40, 70), bool)
    medium = Medium(5.0, 1.0 * land, random.uniform(5, 50, (2, *land.shape)), land, ~land)
    start = random.uniform(0.5, 1, (len(reaction.fields), *land.shape))
    start[0] += 20

    def solve():
        with Engine(medium, reaction, {"": 0 * medium.diffusion}) as engine:
            engine.start(start)
            engine.advance(1, "")
        return [engine.density(field) for field in reaction.fields]

    short = solve()
    monkeypatch.setattr(planes.CoefficientLayout, "letter", "s")
    assert np.array_equal(short, solve())
