"""This module advances densities on a grid in time, with a ledger of every individual."""

import itertools
import time
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from geo_dengue.base.arrays import Reals
from geo_dengue.computing.cluster import usable_threads
from geo_dengue.language.errors import GeoDengueWarning
from geo_dengue.language.notices import notify
from geo_dengue.solver.plain import PlainTeam
from geo_dengue.solver.planes import (
    Coefficient,
    CoefficientLayout,
    Grids,
    Planes,
    Stencil,
    sum_of_products,
)
from geo_dengue.solver.reaction import FLOWS, Reaction
from geo_dengue.solver.stencil import Medium
from geo_dengue.solver.stepping import Pass, Scheme, passes_within, require_finite, spans
from geo_dengue.solver.tiles import share_tiles

if TYPE_CHECKING:
    from geo_dengue.solver.teamwork import Team

SQUARE_METRES_PER_HECTARE = 1e4
_NO_TAPE = (0, 0, 0)


def _sea_beside_land(medium: Medium) -> NDArray[np.bool_]:
    """Return which cells are sea and share a face with land."""
    land = np.pad(medium.land, 1)
    touches_land = land[:-2, 1:-1] | land[2:, 1:-1] | land[1:-1, :-2] | land[1:-1, 2:]
    return medium.sea & touches_land


class Engine:
    """The engine solves, for densities u per hectare, in metres and days::

        ∂(ψu)/∂t = −∇·(v u) + ∇·(D ∇u) + R(u)        (ψ·R(u) if ``per_capita``)

    with no flux through the grid's edge, and u = 0 at the sea's. Fields that do not fly have
    the last term only. ``winds`` maps the name of each regime to v, shaped like the diffusion.
    Where the grid is a part of a larger one, only the cells that it ``owns`` are counted.
    """

    _is_transposed = False

    def __init__(
        self,
        medium: Medium,
        reaction: Reaction,
        winds: Mapping[str, NDArray[Any]],
        *,
        scheme: Scheme = "fitted",
        per_capita: bool = False,
        dtype: DTypeLike = np.float32,
        threads: int | None = None,
        owns: tuple[slice, slice] = (slice(None), slice(None)),
    ) -> None:
        self.reaction = reaction
        """May be replaced by one that differs in its parameters alone."""
        self.updates = 0
        """Cells times stages computed so far, not counting halos or ground that was skipped."""
        self.seconds = 0.0
        """Time spent stepping."""

        self._scheme = scheme
        self._real: Any = np.dtype(dtype).type
        self._shape = medium.land.shape
        rows, columns = self._shape
        self._land = medium.land
        self._owned = owns
        is_owned = np.zeros(self._shape, bool)
        is_owned[owns] = True
        # Only the sea beside the land ever holds anything.
        shore = _sea_beside_land(medium)
        self._sea = np.nonzero(shore)
        self._owned_sea = np.nonzero(shore & is_owned)
        self._hectares = medium.cell_size**2 / SQUARE_METRES_PER_HECTARE
        self._support = np.where(medium.land, medium.support, 0).astype(dtype)
        self._stencils = {
            name: Stencil(
                medium, wind, dtype, fitted=scheme == "fitted", transposed=self._is_transposed
            )
            for name, wind in winds.items()
        }

        # The pace turns R into a change of u, and the ledger's weight turns it into individuals.
        on_land = medium.land.astype(dtype)
        pace = on_land if per_capita else on_land / np.where(medium.land, self._support, 1)
        self._pace = Coefficient(pace, self._shape, dtype)
        counted = (self._support if per_capita else on_land) * is_owned
        self._ledger_weight = Coefficient(counted, self._shape, dtype)
        self._coefficients = {
            name: Coefficient(value, self._shape, dtype)
            for name, value in reaction.coefficients.items()
        }

        fields = len(reaction.fields)
        self._now = Planes(fields, rows, columns, dtype)
        self._next = Planes(fields, rows, columns, dtype)
        item_bytes = np.dtype(dtype).itemsize
        self._shares = share_tiles(medium.land, item_bytes, threads or usable_threads(), fields)
        self._tape = _NO_TAPE
        self._cells = sum(
            is_owned[top:bottom, left:right].sum().item()
            for top, bottom, left, right in itertools.chain(*self._shares)
        )
        self._team = self._make_team()
        self.start([0.0] * fields)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop the threads. The densities and the ledger can still be read."""
        self._team.close()

    def start(self, densities: Sequence[NDArray[Any] | float]) -> None:
        """Begin a run from these densities, with fresh coefficients and an empty ledger."""
        for plane, density in zip(self._now.values, densities, strict=True):
            plane[...] = np.where(self._land, density, 0)
        self.set(**self.reaction.coefficients)
        self._flows = dict.fromkeys([*FLOWS, "released", "lost_to_sea"], 0.0)
        self._start_total = self._count_mosquitoes()

    def set(self, **coefficients: NDArray[Any] | float) -> None:
        """Change some of the reaction's coefficients from now on."""
        for name, value in coefficients.items():
            self._coefficients[name].assign(value)

    def density(self, field: str) -> Reals:
        """Return a view of u, valid until the next `advance`."""
        return np.asarray(self._now.values[self.reaction.fields.index(field)])

    def population(self, field: str) -> Reals:
        """Return ψu per hectare in the cells owned. It is zero off the land."""
        return np.asarray(self._support[self._owned] * self.density(field)[self._owned])

    def total(self, field: str, weight: Reals | float | None = None) -> float:
        """Return ∫ψu in individuals, each times the ``weight`` of its cell if there is one."""
        support = self._support[self._owned]
        density = self.density(field)[self._owned]
        if isinstance(weight, np.ndarray):
            return sum_of_products(support * weight[self._owned], density) * self._hectares
        individuals = sum_of_products(support, density) * self._hectares
        return individuals if weight is None else individuals * weight

    def kill(self, field: str, share: Reals | float, into: str | None = None) -> None:
        """Remove at once this share of a field in each cell, or move it ``into`` another."""
        if into:
            self.density(into)[...] += self.density(field) * share
        elif field in self.reaction.counted:
            self._flows["killed"] += self.total(field, share)
        self.density(field)[...] *= 1 - share

    def release(self, field: str, population: Reals) -> None:
        """Add at once so many individuals per hectare of land."""
        population = np.where(self._land, population, 0)
        self.density(field)[...] += population / np.where(self._land, self._support, 1)
        if field in self.reaction.counted:
            self._flows["released"] += self._count_individuals(population[self._owned])

    def ledger(self) -> dict[str, float]:
        """Return the individuals at the start and now, each flow, and what is unaccounted for."""
        end = self._count_mosquitoes()
        signs = {**FLOWS, "released": +1, "lost_to_sea": -1}
        expected = self._start_total + sum(signs[name] * self._flows[name] for name in signs)
        return {"start": self._start_total, **self._flows, "end": end, "residual": end - expected}

    def advance(self, days: float, wind: str) -> None:
        """Move on by ``days`` under one wind regime and the present coefficients."""
        for span in spans(days):
            passes = passes_within(span, self.reaction, [self.peaks(wind)], self._scheme)
            self.take(passes, wind)
            self.empty_the_sea()

    def peaks(self, wind: str) -> dict[str, float]:
        """Return the largest value of each quantity that limits the step."""
        started = time.perf_counter()
        peaks = {}
        for field in self.reaction.limiting:
            peaks[field] = float(self.density(field)[self._owned].max())
        peaks |= {name: coefficient.peak for name, coefficient in self._coefficients.items()}
        self.seconds += time.perf_counter() - started
        return peaks | {"outflow": self._stencils[wind].fastest_outflow, "pace": self._pace.peak}

    def take(self, passes: Sequence[Pass], wind: str) -> None:
        """Carry out these passes under one wind regime, and add their flows to the ledger.

        On a part of a larger grid, each stage spoils one more cell inward from the cut edges.
        """
        layouts = [self._pace.layout, self._ledger_weight.layout, *self._coefficient_layouts()]
        self._team.prepare("".join([each.letter for each in layouts]))
        started = time.perf_counter()
        stencil = self._stencils[wind].layout
        grids = Grids(self._now.layout, self._next.layout, self._tape, stencil, layouts)
        flows = self._team.take(passes, grids, list(self.reaction.parameters.values()))
        for name, amount in zip(FLOWS, flows.tolist(), strict=True):
            self._flows[name] += amount * self._hectares
        require_finite(flows)
        if len(passes) % 2:  # each pass writes into the other set of planes
            self._now, self._next = self._next, self._now
        self.updates += sum(step.steps * step.stages for step in passes) * self._cells
        self.seconds += time.perf_counter() - started

    def empty_the_sea(self) -> None:
        """Remove what has flown into the sea, and enter it in the ledger."""
        if not self._sea[0].size:
            return
        for field in self.reaction.fields[: self.reaction.mobile]:
            plane = self.density(field)
            if field in self.reaction.counted:
                self._flows["lost_to_sea"] += self._count_individuals(plane[self._owned_sea])
            plane[self._sea] = 0

    def _make_team(self) -> "Team | PlainTeam":
        """Return the compiled kernel, or with a warning the NumPy one if compiling fails."""
        arguments = self.reaction, self._shape, self._real, self._shares
        try:
            from geo_dengue.solver.teamwork import Team

            return Team(*arguments)
        except MemoryError:
            raise
        except Exception as error:  # a change in numba or llvmlite may raise anything
            notify("plain_kernel", GeoDengueWarning, cause=type(error).__name__)
            return PlainTeam(*arguments)

    def _count_mosquitoes(self) -> float:
        return sum(map(self.total, self.reaction.counted))

    def _count_individuals(self, population: Reals) -> float:
        """Return the individuals in cells that hold so many per hectare."""
        return float(population.sum(dtype=np.float64)) * self._hectares

    def _coefficient_layouts(self) -> list[CoefficientLayout]:
        """Return where the kernel finds each of the reaction's coefficients."""
        return [coefficient.layout for coefficient in self._coefficients.values()]
