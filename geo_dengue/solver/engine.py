"""The engine: densities on a grid, advanced in time, with a ledger of every individual."""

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
from geo_dengue.solver.stepping import Pass, Scheme, passes_within, spans
from geo_dengue.solver.tiles import share_tiles

if TYPE_CHECKING:
    from geo_dengue.solver.teamwork import Team

SQUARE_METRES_PER_HECTARE = 1e4
_NO_TAPE = (0, 0, 0)


class Engine:
    """Solves, for densities u per hectare, in metres and days::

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
        self._shape = rows, columns = medium.land.shape
        self._land, self._owned = medium.land, owns
        is_owned = np.zeros(self._shape, bool)
        is_owned[owns] = True
        # Only the sea beside the land ever holds anything.
        near = np.pad(medium.land, 1)
        shore = medium.sea & (near[:-2, 1:-1] | near[2:, 1:-1] | near[1:-1, :-2] | near[1:-1, 2:])
        self._sea, self._owned_sea = np.nonzero(shore), np.nonzero(shore & is_owned)
        self._hectares = medium.cell_size**2 / SQUARE_METRES_PER_HECTARE
        self._support = np.where(medium.land, medium.support, 0).astype(dtype)
        self._stencils = {
            name: Stencil(
                medium, wind, dtype, fitted=scheme == "fitted", transposed=self._is_transposed
            )
            for name, wind in winds.items()
        }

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
        self._now, self._next = (Planes(fields, rows, columns, dtype) for _ in range(2))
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
        self._team.close()

    def start(self, densities: Sequence[NDArray[Any] | float]) -> None:
        """Begin a run from these densities, with fresh coefficients and an empty ledger."""
        for plane, density in zip(self._now.values, densities, strict=True):
            plane[...] = np.where(self._land, density, 0)
        self.set(**self.reaction.coefficients)
        self._flows = dict.fromkeys([*FLOWS, "released", "lost_to_sea"], 0.0)
        self._start_total = self._mosquitoes()

    def set(self, **coefficients: NDArray[Any] | float) -> None:
        """Change some of the reaction's coefficients from now on."""
        for name, value in coefficients.items():
            self._coefficients[name].assign(value)

    def density(self, field: str) -> Reals:
        """A view of u, valid until the next `advance`."""
        return np.asarray(self._now.values[self.reaction.fields.index(field)])

    def population(self, field: str) -> Reals:
        """ψu per hectare in the cells owned; zero off the land."""
        return np.asarray(self._support[self._owned] * self.density(field)[self._owned])

    def total(self, field: str, weight: Reals | float | None = None) -> float:
        """∫ψu in individuals, each times the ``weight`` of its cell if there is one."""
        support, density = self._support[self._owned], self.density(field)[self._owned]
        if isinstance(weight, np.ndarray):
            return sum_of_products(support * weight[self._owned], density) * self._hectares
        return (
            sum_of_products(support, density) * self._hectares * (1 if weight is None else weight)
        )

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
            self._flows["released"] += self._count(population[self._owned])

    def ledger(self) -> dict[str, float]:
        """Individuals at the start and now, each flow between, and what is unaccounted for."""
        end = self._mosquitoes()
        signs = {**FLOWS, "released": +1, "lost_to_sea": -1}
        expected = self._start_total + sum(signs[name] * self._flows[name] for name in signs)
        return {"start": self._start_total, **self._flows, "end": end, "residual": end - expected}

    def advance(self, days: float, wind: str) -> None:
        """Move on by ``days`` under one wind regime and the present coefficients."""
        for span in spans(days):
            self.take(passes_within(span, self.reaction, [self.peaks(wind)], self._scheme), wind)
            self.empty_the_sea()

    def peaks(self, wind: str) -> dict[str, float]:
        """The largest of each quantity that limits the step."""
        started = time.perf_counter()
        peaks = {f: float(self.density(f)[self._owned].max()) for f in self.reaction.limiting}
        peaks |= {name: coefficient.peak for name, coefficient in self._coefficients.items()}
        self.seconds += time.perf_counter() - started
        return peaks | {"outflow": self._stencils[wind].fastest_outflow, "pace": self._pace.peak}

    def take(self, passes: Sequence[Pass], wind: str) -> None:
        """Each stage spoils one more cell inward from an edge that is not the real grid's."""
        layouts = [self._pace.layout, self._ledger_weight.layout, *self._coefficient_layouts()]
        self._team.prepare("".join([each.letter for each in layouts]))
        started, stencil = time.perf_counter(), self._stencils[wind].layout
        grids = Grids(self._now.layout, self._next.layout, self._tape, stencil, layouts)
        flows = self._team.take(passes, grids, list(self.reaction.parameters.values()))
        for name, amount in zip(FLOWS, flows.tolist(), strict=True):
            self._flows[name] += amount * self._hectares
        if not np.isfinite(flows).all():
            raise FloatingPointError("the densities are no longer finite")
        if len(passes) % 2:
            self._now, self._next = self._next, self._now
        self.updates += sum(step.steps * step.stages for step in passes) * self._cells
        self.seconds += time.perf_counter() - started

    def empty_the_sea(self) -> None:
        for field in self.reaction.fields[: self.reaction.mobile] if self._sea[0].size else ():
            plane = self.density(field)
            if field in self.reaction.counted:
                self._flows["lost_to_sea"] += self._count(plane[self._owned_sea])
            plane[self._sea] = 0

    def _make_team(self) -> "Team | PlainTeam":
        arguments = self.reaction, self._shape, self._real, self._shares
        try:
            from geo_dengue.solver.teamwork import Team

            return Team(*arguments)
        except MemoryError:
            raise
        except Exception as error:  # a change in numba or llvmlite may raise anything
            notify("plain_kernel", GeoDengueWarning, cause=type(error).__name__)
            return PlainTeam(*arguments)

    def _mosquitoes(self) -> float:
        return sum(map(self.total, self.reaction.counted))

    def _count(self, population: Reals) -> float:
        return float(population.sum(dtype=np.float64)) * self._hectares

    def _coefficient_layouts(self) -> list[CoefficientLayout]:
        return [coefficient.layout for coefficient in self._coefficients.values()]
