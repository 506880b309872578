"""This module makes the model's fields from the share of each cell that each class covers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geo_dengue.domain.area import Grid
from geo_dengue.domain.coverage import coverage
from geo_dengue.domain.land_use import LandUse
from geo_dengue.domain.wind import along_streets
from geo_dengue.scenarios.neighbourhood import Classes, Wind

Field = NDArray[np.float32]


@dataclass(frozen=True)
class Fields:
    """A cell's fields are the land classes' values, weighted by their shares of its dry land."""

    grid: Grid
    land: NDArray[np.bool_]
    """Cells that are at least half dry land inside the area."""
    sea: NDArray[np.bool_]
    dry_share: Field
    support: Field
    diffusion: Field
    """(Dx, Dy), in m²/day."""
    breeding: Field
    winds: dict[str, Field]
    """(east, north) in m/day, for ``day``, and for ``night`` if that differs."""
    hectares: dict[str, float]
    """Each class's area on the raster."""

    def share_in(self, shapes: Any) -> Field:
        """Return the share of each land cell inside ``shapes``, which must be disjoint and dry."""
        covered = coverage(shapes, self.grid)
        share = np.divide(covered, self.dry_share, out=np.zeros_like(covered), where=self.land)
        return np.asarray(np.clip(share, 0, 1))


def fields_from_land_use(
    land_use: LandUse,
    grid: Grid,
    classes: Classes,
    wind: Wind,
    counted: tuple[slice, slice] = (slice(None), slice(None)),
) -> Fields:
    """Return the support ψ, the diffusion D, the breeding and the wind v in each cell.

    The result's ``hectares`` are those of the rows and columns ``counted``.
    """
    sea_inside = coverage(land_use.cover["sea"], grid)
    dry = coverage([land_use.area.polygon], grid) - sea_inside
    land = dry >= 0.5
    # Sea just outside the area counts too, since a district's boundary often is its coast.
    sea = ~land & (coverage(land_use.sea, grid) >= (1 - dry) / 2)
    hectares = {"sea": float(sea_inside[counted].sum(dtype=float)) * grid.cell_hectares}

    sums = np.zeros((6, *grid.shape), np.float32)
    support, diffusion_x, diffusion_y, breeding, street_wind, open_wind = sums
    remaining = dry.copy()
    mapped_classes = [name for name in land_use.cover if name != "sea"]
    for name in [*mapped_classes, "block"]:
        if name == "block":
            share = np.where(remaining > 1e-6, remaining, np.float32(0))
        elif len(land_use.cover[name]):
            share = coverage(land_use.cover[name], grid)
        else:
            hectares[name] = 0.0
            continue
        remaining -= share
        hectares[name] = float(share[counted].sum(dtype=float)) * grid.cell_hectares
        values = getattr(classes, name)
        if name == "building":
            support += coverage(land_use.cover[name], grid, land_use.buildings["support"])
        else:
            support += share * values.support
        diffusion_x += share * values.diffusion[0]
        diffusion_y += share * values.diffusion[1]
        breeding += share * values.breeding
        if name == "street":
            street_wind += share * values.wind_share
        else:
            open_wind += share * values.wind_share
    if land_use.unbuilt is not None:
        difference = land_use.unbuilt["support"] - classes.block.support
        support += coverage(land_use.unbuilt.geometry.array, grid, difference)
    sums *= np.divide(1, dry, out=np.zeros_like(dry), where=land)
    np.minimum(support, 1, out=support)
    breeding[breeding > 1 - 1e-5] = 1

    winds = {}
    for regime, (east, north) in wind.regimes.items():
        winds[regime] = np.zeros((2, *grid.shape), np.float32)  # a calm takes no memory
        in_the_open = np.array([east, north], np.float32)[:, None, None]
        if not in_the_open.any():
            continue
        in_streets = in_the_open
        if wind.along_streets:
            in_streets = along_streets((east, north), land_use.streets, grid)
        winds[regime] += street_wind * in_streets + open_wind * in_the_open
    # Copies, so that the rest of the sums can be freed.
    return Fields(
        grid=grid,
        land=land,
        sea=sea,
        dry_share=dry,
        support=support.copy(),
        diffusion=np.stack([diffusion_x, diffusion_y]),
        breeding=breeding.copy(),
        winds=winds,
        hectares=hectares,
    )
