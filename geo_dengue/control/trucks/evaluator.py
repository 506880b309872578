"""Simulating choices, and the benefit of every site at every time by the adjoint."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from geo_dengue.control.trucks.choices import Benefit, Choice, nothing
from geo_dengue.control.trucks.interventions import Intervention
from geo_dengue.domain.area import Grid
from geo_dengue.domain.control import Application
from geo_dengue.domain.coverage import coverage
from geo_dengue.domain.shapes import Shapes
from geo_dengue.neighbourhood.coarse import CoarseModel


def applications_of(interventions: Sequence[Intervention], choice: Choice) -> list[Application]:
    return [
        each
        for intervention, c in zip(interventions, choice, strict=True)
        for each in intervention.applications(c)
    ]


def _footprints(shapes: Shapes, grid: Grid) -> Any:
    """The share of each cell (column) that each shape (row) covers."""
    matrix = sparse.lil_array((len(shapes), grid.cells), dtype=np.float32)
    numbers = np.arange(grid.cells).reshape(grid.shape)
    for row, shape in enumerate(shapes):
        west, south, east, north = shape.bounds
        spans = (grid.north - north, grid.north - south), (west - grid.west, east - grid.west)
        window = [
            slice(max(int(low // grid.cell_size), 0), min(math.ceil(high / grid.cell_size), count))
            for (low, high), count in zip(spans, grid.shape, strict=True)
        ]
        if (cells := numbers[*window]).size:
            matrix[[row], cells.ravel()] = coverage(
                shapely.get_parts(shape), grid.part(*window)
            ).ravel()
    return matrix.tocsr()


class AdjointEvaluator:
    """``coarse`` must be cut at the interventions' times, and have slopes by their kinds."""

    def __init__(self, coarse: CoarseModel, interventions: Sequence[Intervention]) -> None:
        self._coarse, self._interventions = coarse, interventions
        self._footprints = [
            _footprints(intervention.shapes, coarse.grid) for intervention in interventions
        ]
        self._yields = [1.0] * len(interventions)
        if len(interventions) > 1:
            self._yields = self._measured_yields()

    def _measured_yields(self) -> list[float]:
        """A whole dose does less than the slope promises, and not alike for each kind of work.
        So that kinds compete fairly, the best treatment of each is simulated."""
        all_slots = [intervention.slots for intervention in self._interventions]
        baseline, benefit = self.benefit(nothing(all_slots))
        yields = [1.0] * len(all_slots)
        for kind, promised in enumerate(benefit):
            if promised.max(initial=0) > 0:
                choice = nothing(all_slots)
                choice[kind].flat[promised.argmax()] = True
                yields[kind] = max((baseline - self.burden(choice)) / promised.max(), 1e-3)
        return yields

    def burden(self, choice: Choice) -> float:
        return self._coarse.burden(applications_of(self._interventions, choice))

    def benefit(self, choice: Choice) -> tuple[float, Benefit]:
        burden = self._coarse.burden(applications_of(self._interventions, choice), record=True)
        benefit = [np.zeros(chosen.shape) for chosen in choice]
        for period, slopes in self._coarse.slopes():
            for kind, intervention in enumerate(self._interventions):
                age = (period.begin + period.end) / 2 - intervention.slots.times
                if (is_acting := (age > 0) & (age < intervention.duration)).any():
                    by_site = self._footprints[kind] @ slopes[intervention.kind].ravel()
                    benefit[kind][is_acting] -= self._yields[kind] * intervention.rate * by_site
        return burden, benefit
