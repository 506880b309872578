"""This module simulates choices, and finds each treatment's benefit by the adjoint."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from geo_dengue.control.trucks.choices import Benefit, Choice, empty_choice
from geo_dengue.control.trucks.interventions import Intervention
from geo_dengue.domain.area import Grid
from geo_dengue.domain.control import Application
from geo_dengue.domain.coverage import coverage
from geo_dengue.domain.shapes import Shapes
from geo_dengue.neighbourhood.coarse import CoarseModel


def applications_of(interventions: Sequence[Intervention], choice: Choice) -> list[Application]:
    """Return the doses that a choice applies, as the simulation takes them."""
    applications = []
    for intervention, chosen in zip(interventions, choice, strict=True):
        applications += intervention.applications(chosen)
    return applications


def _cells_between(low: float, high: float, cell_size: float, count: int) -> slice:
    """Return those of ``count`` cells along an axis that lie between two distances in metres."""
    return slice(max(int(low // cell_size), 0), min(math.ceil(high / cell_size), count))


def _footprints(shapes: Shapes, grid: Grid) -> Any:
    """Return a sparse matrix of the share of each cell (column) that each shape (row) covers."""
    matrix = sparse.lil_array((len(shapes), grid.cells), dtype=np.float32)
    numbers = np.arange(grid.cells).reshape(grid.shape)
    height, width = grid.shape
    for row, shape in enumerate(shapes):
        west, south, east, north = shape.bounds
        rows = _cells_between(grid.north - north, grid.north - south, grid.cell_size, height)
        columns = _cells_between(west - grid.west, east - grid.west, grid.cell_size, width)
        cells = numbers[rows, columns]
        if cells.size:
            covered = coverage(shapely.get_parts(shape), grid.part(rows, columns))
            matrix[[row], cells.ravel()] = covered.ravel()
    return matrix.tocsr()


class AdjointEvaluator:
    """The evaluator scores choices on a coarse model of the district.

    ``coarse`` must be cut at the interventions' times, and have slopes by their kinds.
    """

    def __init__(self, coarse: CoarseModel, interventions: Sequence[Intervention]) -> None:
        self._coarse = coarse
        self._interventions = interventions
        self._footprints = [
            _footprints(intervention.shapes, coarse.grid) for intervention in interventions
        ]
        self._yields = [1.0] * len(interventions)
        if len(interventions) > 1:
            self._yields = self._measure_yields()

    def _measure_yields(self) -> list[float]:
        """Return the share of the slope's promise that a whole dose of each kind keeps.

        It differs between kinds of work. So that they compete fairly, the best treatment of each is
        simulated.
        """
        all_slots = [intervention.slots for intervention in self._interventions]
        baseline, benefit = self.benefit(empty_choice(all_slots))
        yields = [1.0] * len(all_slots)
        for kind, promised in enumerate(benefit):
            if promised.max(initial=0) > 0:
                choice = empty_choice(all_slots)
                choice[kind].flat[promised.argmax()] = True
                yields[kind] = max((baseline - self.burden(choice)) / promised.max(), 1e-3)
        return yields

    def burden(self, choice: Choice) -> float:
        """Return the burden that is left under a choice."""
        return self._coarse.burden(applications_of(self._interventions, choice))

    def benefit(self, choice: Choice) -> tuple[float, Benefit]:
        """Return the burden under a choice, and what each further treatment would avert."""
        burden = self._coarse.burden(applications_of(self._interventions, choice), record=True)
        benefit = [np.zeros(chosen.shape) for chosen in choice]
        for period, slopes in self._coarse.slopes():
            for kind, intervention in enumerate(self._interventions):
                age = (period.begin + period.end) / 2 - intervention.slots.times
                is_acting = (age > 0) & (age < intervention.duration)
                if is_acting.any():
                    by_site = self._footprints[kind] @ slopes[intervention.kind].ravel()
                    benefit[kind][is_acting] -= self._yields[kind] * intervention.rate * by_site
        return burden, benefit
