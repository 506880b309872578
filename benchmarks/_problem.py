"""A real `city` run, and all that another solver needs to repeat its stepping."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np

import geo_dengue
from geo_dengue.neighbourhood import patch
from geo_dengue.solver.engine import Engine
from geo_dengue.solver.stencil import fill_stencil

CELL = 5.0
_CENTRE = -21.7612, -43.3497
_DENGUE = f"""
preset = "field"
start_date = 2024-01-01
area = {{center = {list(_CENTRE)}, source = "schematic", schematic = "grid"}}
life.warm_up_days = 1
dengue.cases = "cases.csv"
"""


@dataclass
class Problem:
    """The grid of streets and blocks, with the thesis's model or with dengue."""

    side: int
    days: int
    has_dengue: bool = False
    calls: list = field(default_factory=list)
    """Of the engine: the passes, and the numbers that were the same in every cell."""

    def __str__(self) -> str:
        return f"{'dengue' if self.has_dengue else 'published'}, {self.side}²"

    def run(self) -> dict:
        """The solver's part of the run's summary."""
        options = {"size": CELL * self.side, "resolution": CELL, "days": self.days}
        options |= {"save_every": self.days, "write": False, "established": True}
        if not self.has_dengue:
            return geo_dengue.city("grid", scheme="published", **options).summary["solver"]
        with tempfile.TemporaryDirectory() as folder:
            places = _CENTRE + np.random.default_rng(0).uniform(-1, 1, (200, 2)) * self.side * 2e-5
            rows = [f"2023-12-31,{latitude},{longitude}" for latitude, longitude in places]
            Path(folder, "cases.csv").write_text("\n".join(["onset,latitude,longitude", *rows]))
            scenario = Path(folder, "dengue.toml")
            scenario.write_text(_DENGUE)
            return geo_dengue.city(scenario, **options).summary["solver"]

    def record(self) -> "Problem":
        """Run it once, keeping the weights, the coefficients, and the first and last densities."""
        problem = self
        make_patch = patch.Patch.__init__

        class Watched(Engine):
            def __init__(self, medium, reaction, winds, **options):
                problem.weights = np.zeros((5, *medium.land.shape), np.float32)
                is_fitted = options["scheme"] == "fitted"
                fill_stencil(problem.weights, medium, winds["day"], fitted=is_fitted)
                problem.pace = 1 if options["per_capita"] else 1 / medium.support
                problem.reaction = reaction
                self.values = {}
                super().__init__(medium, reaction, winds, **options)

            def set(self, **coefficients):
                self.values |= {
                    name: value if np.ptp(value) else float(np.max(value))
                    for name, value in coefficients.items()
                }
                super().set(**coefficients)

            def take(self, passes, wind):
                if not self.updates:
                    problem.start = self._now.values.copy()
                    problem.calls = []
                problem.varying = {k: v for k, v in self.values.items() if np.ndim(v)}
                same = {k: v for k, v in self.values.items() if not np.ndim(v)}
                problem.calls.append((passes, same | dict(self.reaction.parameters)))
                super().take(passes, wind)
                problem.end = self._now.values

        with mock.patch.object(patch.Patch, "__init__", lambda *given: make_patch(*given, Watched)):
            self.updates = self.run()["updates"]
        return self

    def rates(self, **values) -> list:
        """Of each field. A number that never changes goes in as it is, so that zeros drop out."""
        rates = self.reaction.rates(SimpleNamespace(**self.calls[0][1] | values))
        return [rates[name] for name in self.reaction.fields]

    @property
    def changing(self) -> list[str]:
        first = self.calls[0][1]
        return [name for name in first if any(same[name] != first[name] for _, same in self.calls)]
