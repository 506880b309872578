"""The GeoTIFFs and NetCDF files of a neighbourhood run."""

import contextlib
import datetime
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Self

from geo_dengue.export.city.run import SERIES_FILE, Band
from geo_dengue.export.geotiff import Georeference, GeoTiffWriter, Peak
from geo_dengue.export.netcdf import NetcdfWriter
from geo_dengue.export.scales import Scale

FIELDS_FOLDER = "fields"
# The long name, and the units for a GeoTIFF and for CF.
_MAPS = {
    "adults": ("adult females per hectare", "1/ha", "ha-1"),
    "aquatic": ("aquatic stage per hectare", "1/ha", "ha-1"),
    "reproduction": ("local reproduction number of dengue", "1", "1"),
    "wolbachia": ("share of adult females that carry Wolbachia", "%", "percent"),
}
_SURVEYED = {
    "capacity": ("breeding capacity, relative to the mean", "1", "YlGn"),
    "people": ("residents", "1/ha", "PuBu"),
}
_CONTROLS = {
    "fogging": ("h1, extra death rate of adults at full strength", "1/day"),
    "larvicide": ("h2, extra death rate of the aquatic stage at full strength", "1/day"),
    "removal": ("share of breeding sites removed at full strength", "1"),
}


class CityRasters:
    """Writes into ``folder``, from arrays with NaN off the land that may be on disk."""

    def __init__(self, folder: Path, where: Georeference) -> None:
        self.folder, self.where = folder, where

    def _write(self, name: str, bands: Sequence[tuple[str, str, Any]]) -> tuple[str, list[float]]:
        """The file's path, and each band's largest magnitude."""
        file = f"{FIELDS_FOLDER}/{name}.tif"
        descriptions, units, arrays = zip(*bands, strict=True)
        with GeoTiffWriter(self.folder / file, self.where, descriptions, units) as writer:
            return file, [writer.append(values) for values in arrays]

    def write_fields(self, fields: Mapping[str, Sequence[Any]], is_isotropic: bool) -> list[Band]:
        """``fields`` holds each one's components."""
        (support,), diffusion = fields["support"], fields["diffusion"]
        winds = {regime: fields[regime] for regime in ("day", "night") if regime in fields}
        file, _ = self._write("psi", [("psi, support for mosquitoes", "1", support)])
        bands = [Band("support", file, 1, Scale.linear(1, "Greens", classes=10))]
        for key, (description, unit, ramp) in _SURVEYED.items():
            if key in fields:
                file, (peak,) = self._write(key, [(description, unit, fields[key][0])])
                bands.append(Band(key, file, 1, Scale.linear(peak, ramp, clear_zero=True)))

        axes = ("Dx, east-west diffusion", "Dy, north-south diffusion")
        file, peaks = self._write("diffusion", [(axes[i], "m2/day", diffusion[i]) for i in (0, 1)])
        keys = ["diffusion"] if is_isotropic else ["diffusion_x", "diffusion_y"]
        bands += [
            Band(key, file, i + 1, Scale.linear(max(peaks), "Purples"))
            for i, key in enumerate(keys)
        ]

        regimes = {"day": winds["day"], "night": winds.get("night", winds["day"])}
        drifts = {
            f"wind_{regime}_{towards}": (f"drift to the {towards} by {regime}", "m/day", wind[axis])
            for regime, wind in regimes.items()
            for axis, towards in enumerate(("east", "north"))
        }
        file, peaks = self._write("wind", list(drifts.values()))
        peak = max(peaks)
        shown = list(drifts)[: 2 * len(winds) if peak else 1]
        return bands + [Band(key, file, i + 1, Scale.signed(peak)) for i, key in enumerate(shown)]

    def write_control(self, strategy: str, fields: Mapping[str, Any]) -> dict[str, float]:
        """Returns each kind's peak, for `control_bands`."""
        bands = [(*_CONTROLS[kind], fields[kind]) for kind in _CONTROLS]
        return dict(zip(_CONTROLS, self._write(f"insecticide_{strategy}", bands)[1], strict=True))


def control_bands(
    strategy: str, own: Mapping[str, float], peaks: Sequence[Mapping[str, float]]
) -> list[Band]:
    """A strategy's band for each kind of control that any strategy uses, on a common scale."""
    bands = []
    for number, kind in enumerate(_CONTROLS, 1):
        if peak := max(each[kind] for each in peaks):
            scale = Scale.linear(peak, "BuPu", clear_zero=True)
            file = f"{FIELDS_FOLDER}/insecticide_{strategy}.tif"
            bands.append(Band(kind, file, number, scale, is_blank=not own[kind]))
    return bands


class FrameWriter:
    """Streams one strategy's saved days to its GeoTIFFs and its NetCDF file."""

    def __init__(
        self,
        rasters: CityRasters,
        strategy: str,
        maps: Sequence[str],
        days: Sequence[int],
        start: datetime.date | None,
    ) -> None:
        folder = rasters.folder / strategy
        descriptions = [f"day {day}" for day in days]
        variables = {name: (_MAPS[name][0], _MAPS[name][2]) for name in maps}
        with contextlib.ExitStack() as files:
            self._rasters = {
                stage: files.enter_context(
                    GeoTiffWriter(
                        folder / f"{stage}.tif",
                        rasters.where,
                        descriptions,
                        [_MAPS[stage][1]] * len(days),
                    )
                )
                for stage in maps
            }
            self._series = files.enter_context(
                NetcdfWriter(folder / SERIES_FILE, rasters.where, days, start, variables)
            )
            self._helper = files.enter_context(ThreadPoolExecutor(1))
            self._files = files.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self._files.__exit__(*error)

    def append(self, day: int, populations: Mapping[str, Any]) -> None:
        series = self._helper.submit(self._series.append, populations)
        for stage, raster in self._rasters.items():
            raster.append(populations[stage], day=day)
        series.result()

    @property
    def peaks(self) -> dict[str, Peak]:
        return {stage: raster.peak for stage, raster in self._rasters.items()}
