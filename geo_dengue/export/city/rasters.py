"""This module writes the GeoTIFFs and NetCDF files of a neighbourhood run."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geo_dengue.base.arrays import Plane
from geo_dengue.computing.cluster import usable_threads
from geo_dengue.export.city.run import SERIES_FILE, Band, georeference
from geo_dengue.export.geotiff import Georeference, GeoTiffWriter, Peak, small_cache
from geo_dengue.export.netcdf import NetcdfWriter
from geo_dengue.export.scales import Scale
from geo_dengue.neighbourhood.run import FIELDS_FOLDER, CityRun, Outcome
from geo_dengue.scenarios.controls import CONTROLS

# The long name, and the units for a GeoTIFF and for CF.
MAPS = {
    "adults": ("adult females per hectare", "1/ha", "ha-1"),
    "aquatic": ("aquatic stage per hectare", "1/ha", "ha-1"),
    "reproduction": ("local reproduction number of dengue", "1", "1"),
    "wolbachia": ("share of adult females that carry Wolbachia", "%", "percent"),
}
_MOST_WRITERS = 4
# The description, the unit and the colours of the fields that only some runs have.
_SURVEYED = {
    "capacity": ("breeding capacity, relative to the mean", "1", "YlGn"),
    "people": ("residents", "1/ha", "PuBu"),
}


class Rasters(NamedTuple):
    """It says what was written, in the fields that a `WrittenRun` takes over."""

    field_bands: list[Band]
    control_bands: dict[str, list[Band]]
    peaks: dict[str, Peak]


@dataclass(frozen=True)
class _Writer:
    folder: Path
    where: Georeference

    def _write(self, name: str, bands: Sequence[tuple[str, str, Plane]]) -> tuple[str, list[float]]:
        """Write each (description, unit, values) as a band of a file among the fields.

        Return the file's path within the run's folder, and each band's largest magnitude.
        """
        file = f"{FIELDS_FOLDER}/{name}.tif"
        descriptions, units, arrays = zip(*bands, strict=True)
        with GeoTiffWriter(self.folder / file, self.where, descriptions, units) as writer:
            return file, [writer.append(values) for values in arrays]

    def write_fields(self, fields: Mapping[str, Sequence[Plane]], is_isotropic: bool) -> list[Band]:
        """Write the fields, each with its components as bands, and return the bands to show."""
        (support,) = fields["support"]
        diffusion = fields["diffusion"]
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
        drifts = {}
        for regime, wind in regimes.items():
            for towards, drift in zip(("east", "north"), wind, strict=True):
                description = f"drift to the {towards} by {regime}"
                drifts[f"wind_{regime}_{towards}"] = (description, "m/day", drift)
        file, peaks = self._write("wind", list(drifts.values()))
        peak = max(peaks)
        shown = list(drifts)[: 2 * len(winds) if peak else 1]
        return bands + [Band(key, file, i + 1, Scale.signed(peak)) for i, key in enumerate(shown)]

    def write_control(self, strategy: str, fields: Mapping[str, Plane]) -> dict[str, float]:
        """Write a strategy's treatments, one to a band, and return the peak of each."""
        bands = []
        for kind, values in fields.items():
            control = CONTROLS[kind]
            bands.append((control.style.band or control.style.label, control.dosing.unit, values))
        _, peaks = self._write(f"insecticide_{strategy}", bands)
        return dict(zip(fields, peaks, strict=True))

    def write_frames(self, run: CityRun, outcome: Outcome) -> dict[str, Peak]:
        """Stream a strategy's saved days to its GeoTIFFs and NetCDF file; return the peaks."""
        folder = self.folder / outcome.folder
        days = run.frame_days
        maps = outcome.frames
        descriptions = [f"day {day}" for day in days]
        variables = {name: (MAPS[name][0], MAPS[name][2]) for name in maps}
        with contextlib.ExitStack() as files:
            rasters = {}
            for name in maps:
                units = [MAPS[name][1]] * len(days)
                writer = GeoTiffWriter(folder / f"{name}.tif", self.where, descriptions, units)
                rasters[name] = files.enter_context(writer)
            start = run.scenario.start_date
            series = files.enter_context(
                NetcdfWriter(folder / SERIES_FILE, self.where, days, start, variables)
            )
            for day in days:
                series.append({name: maps[name][day] for name in maps})
                for name, raster in rasters.items():
                    raster.append(maps[name][day], day=day)
        return {name: raster.peak for name, raster in rasters.items()}


def _control_bands(
    strategy: str, own: Mapping[str, float], peaks: Sequence[Mapping[str, float]]
) -> list[Band]:
    """Return a strategy's band for each treatment that any strategy uses, on a common scale."""
    bands = []
    for number, kind in enumerate(own, 1):
        peak = max(each[kind] for each in peaks)
        if peak:
            scale = Scale.linear(peak, CONTROLS[kind].style.ramp, clear_zero=True)
            file = f"{FIELDS_FOLDER}/insecticide_{strategy}.tif"
            bands.append(Band(kind, file, number, scale, is_blank=not own[kind]))
    return bands


def write_rasters(run: CityRun, folder: Path) -> Rasters:
    """Write all of a run's rasters, several files at a time."""
    writer = _Writer(folder, georeference(run))
    is_isotropic = all(len(set(each.diffusion)) == 1 for _, each in run.scenario.classes)

    def in_small_cache(write: Callable[..., Any], *arguments: object) -> Any:
        with small_cache():  # it is set for each thread
            return write(*arguments)

    def submit(*job: Any) -> Future[Any]:
        return pool.submit(in_small_cache, *job)

    with small_cache(), ThreadPoolExecutor(min(usable_threads(), _MOST_WRITERS)) as pool:
        framing = [submit(writer.write_frames, run, each) for each in run.outcomes]
        field_bands = submit(writer.write_fields, run.fields, is_isotropic)
        treating = [submit(writer.write_control, o.folder, o.controls) for o in run.outcomes]
        try:
            control_peaks = [job.result() for job in treating]
            frame_peaks = [job.result() for job in framing]
        finally:
            pool.shutdown(cancel_futures=True)
    control_bands = {
        outcome.name: _control_bands(outcome.folder, own, control_peaks)
        for outcome, own in zip(run.outcomes, control_peaks, strict=True)
    }
    peaks = {}
    for name in run.district.maps:
        over_strategies = np.max([each[name] for each in frame_peaks], axis=0)
        peaks[name] = Peak(*over_strategies.tolist())
    return Rasters(field_bands.result(), control_bands, peaks)


def planes_by_file(run: CityRun) -> dict[str, list[Plane]]:
    """Return the bands of each GeoTIFF by its path, whether or not it is written."""
    fields = {k: v for k, v in run.fields.items() if k not in ("support", "day", "night")}
    day = run.fields["day"]
    night = run.fields.get("night", day)
    fields |= {"psi": run.fields["support"], "wind": day + night}
    frames: dict[str, list[Plane]] = {}
    for each in run.outcomes:
        fields[f"insecticide_{each.folder}"] = list(each.controls.values())
        frames |= {f"{each.folder}/{k}.tif": list(days.values()) for k, days in each.frames.items()}
    return frames | {f"{FIELDS_FOLDER}/{name}.tif": planes for name, planes in fields.items()}
