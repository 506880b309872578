"""This test checks the adjoint's gradient against finite differences."""

from dataclasses import replace

import numpy as np
import pytest

from geo_dengue.solver.adjoint import Recorder
from geo_dengue.solver.aedes import Aedes
from geo_dengue.solver.field import DengueRates, FieldAedes, ReleaseRates
from geo_dengue.solver.stencil import Medium
from geo_dengue.solver.stepping import Pass

WILD = FieldAedes(0.1, 3.7, 0.1, 0.01, 0.08)
EVERYTHING = replace(
    WILD,
    releases=ReleaseRates(0.9, 0.2, 0.1, 0.7, 0.4, 0.25),
    dengue=DengueRates(0.15, 0.16, 0.12, 0.18, 0.2, 0.3),
)
PASSES = [Pass(2, 8, 0.01, 1 / 8), Pass(1, 16, 0.01, 1 / 16), Pass(1, 5, 0.01, 0.0)]


@pytest.mark.parametrize(
    ("reaction", "shape"), [(Aedes(), (230, 300)), (EVERYTHING, (21, 37))], ids=["thesis", "field"]
)
def test_the_adjoint_matches_finite_differences(reaction, shape):
    random = np.random.default_rng(3)
    by = ["adulticide", "aquatic_crowding"]
    kind = random.choice(3, shape, p=(0.9, 0.05, 0.05))
    support = random.uniform(0.3, 1, shape)
    diffusion = random.uniform(5, 50, (2, *shape))
    medium = Medium(5.0, support, diffusion, kind == 0, kind == 1)
    winds = {name: random.uniform(-20, 20, (2, *shape)) for name in ("day", "night")}
    point = {field: random.uniform(1, 3, shape) for field in reaction.fields}
    point["adults"] += 15
    point |= {name: random.uniform(0.005, 0.02, shape) for name in by}
    weight, share = random.uniform(0, 1, (2, *shape))
    last = reaction.fields[-1]
    options = {"by": by, "dtype": "f8", "per_capita": reaction is EVERYTHING, "threads": 2}

    def result(engine, values):
        engine.reaction = reaction
        engine.start([values[field] for field in reaction.fields])
        engine.set(**{name: 0.01 for name in reaction.coefficients if "laying" not in name})
        engine.set(**{name: values[name] for name in by})
        engine.take(PASSES, "day")
        engine.empty_the_sea()
        engine.mark("midway")
        midway = engine.total("adults", weight)
        engine.kill("aquatic", share / 2, into=last if last != "aquatic" else None)
        engine.set(larvicide=share)
        engine.reaction = replace(reaction, adult_mortality=0.3)
        engine.take(PASSES, "night")
        engine.mark("end")
        return midway + engine.total(last, weight)

    with Recorder(medium, reaction, winds, **options) as engine:
        engine.record()
        result(engine, point)
        for label in engine.retrace():
            engine.count("adults" if label == "midway" else last, weight)
        slopes = {name: engine.slope(name).copy() for name in point}
        for name, slope in slopes.items():
            step = 1e-3 * point[name] * random.uniform(0, 1, shape)
            up, down = (result(engine, point | {name: point[name] + s}) for s in (step, -step))
            assert (slope * step).sum() == pytest.approx((up - down) / 2, rel=1e-5), name
            assert slope.any()
