"""Time series of rasters as CF NetCDF, which QGIS plays as a mesh."""

import datetime
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Self

import h5netcdf
import h5py
import numpy as np
import pyproj
from isal import isal_zlib

from geo_dengue.base.arrays import Floats, Plane, Reals
from geo_dengue.base.version import __version__
from geo_dengue.export.geotiff import Georeference

if TYPE_CHECKING:
    import xarray

NOMINAL_START = datetime.date(2000, 1, 1)
"""CF times need an origin even when the scenario has no dates."""
_CHUNK = 512
_IN_HDF5 = threading.Lock()  # h5py's own lock does not cover the writing of raw chunks


def _deflated(values: Reals, shape: tuple[int, int]) -> bytes:
    """One chunk as HDF5's shuffle and deflate filters would store it, but sooner."""
    chunk = np.full(shape, np.nan, "<f4")
    chunk[: values.shape[0], : values.shape[1]] = values
    shuffled = np.empty((4, chunk.size), np.uint8)
    for byte, plane in enumerate(shuffled):
        plane[:] = chunk.view(np.uint8).ravel()[byte::4]
    return isal_zlib.compress(shuffled.data.cast("B"), 1)


def _set_attributes(target: h5netcdf.File | h5netcdf.Variable, **attributes: object) -> None:
    for name, value in attributes.items():  # older readers know only fixed-length text
        target.attrs[name] = np.bytes_(value.encode()) if isinstance(value, str) else value


def _centres(where: Georeference) -> dict[str, Floats]:
    transform, (rows, columns) = where.transform, where.shape
    return {
        "x": transform.c + transform.a * (np.arange(columns) + 0.5),
        "y": transform.f + transform.e * (np.arange(rows) + 0.5),
    }


def as_dataset(
    variables: Mapping[str, tuple[Reals, str, str]],
    where: Georeference,
    days: Sequence[int],
    start: str | None,
) -> "xarray.Dataset":
    """Each variable comes with its long name and units."""
    import xarray

    times = np.datetime64(start or str(NOMINAL_START), "ns") + np.array(days, "timedelta64[D]")
    crs = (), 0, pyproj.CRS(where.crs).to_cf("WKT1_GDAL")
    return xarray.Dataset(
        {
            name: (("time", "y", "x"), values, {"long_name": long_name, "units": units})
            for name, (values, long_name, units) in variables.items()
        },
        {"time": times, "day": ("time", list(days)), "spatial_ref": crs, **_centres(where)},
    )


def _create(
    path: Path,
    where: Georeference,
    days: Sequence[int],
    start: datetime.date | None,
    variables: Mapping[str, tuple[str, str]],
) -> None:
    """The file, with all but the values."""
    rows, columns = where.shape
    file = h5netcdf.File(path, "w")
    file.dimensions = {"time": len(days), "y": rows, "x": columns}
    _set_attributes(file, Conventions="CF-1.8", source=f"geo-dengue {__version__}")
    _set_attributes(
        file.create_variable("time", ("time",), data=np.asarray(days, float)),
        standard_name="time",
        axis="T",
        units=f"days since {start or NOMINAL_START} 00:00:00",
        calendar="standard",
        comment="The scenario's dates." if start else "The origin is nominal.",
    )
    for axis, centres in _centres(where).items():
        _set_attributes(
            file.create_variable(axis, (axis,), data=centres),
            standard_name=f"projection_{axis}_coordinate",
            axis=axis.upper(),
            units="m",
        )
    _set_attributes(file.create_variable("crs", (), "i4"), **where.crs.to_cf("WKT1_GDAL"))
    for name, (long_name, units) in variables.items():
        variable = file.create_variable(
            name,
            ("time", "y", "x"),
            "<f4",
            fillvalue=np.float32(np.nan),
            chunks=(1, min(rows, _CHUNK), min(columns, _CHUNK)),
            compression="gzip",
            compression_opts=1,
            shuffle=True,
        )
        _set_attributes(variable, long_name=long_name, units=units, grid_mapping="crs")
    file.close()


class NetcdfWriter:
    """Variables on (time, y, x). ``variables`` maps each name to its long name and units."""

    def __init__(
        self,
        path: Path,
        where: Georeference,
        days: Sequence[int],
        start: datetime.date | None,
        variables: Mapping[str, tuple[str, str]],
    ) -> None:
        self._frames, self._shape = 0, where.shape
        with _IN_HDF5:
            _create(path, where, days, start, variables)
            self._file = h5py.File(path, "r+")
            self._variables = {name: self._file[name].id for name in variables}

    def __enter__(self) -> Self:
        return self

    def append(self, frames: Mapping[str, Plane]) -> None:
        """Each frame, with NaN for no data, is read a strip of rows at a time."""
        (rows, columns), (height, width) = self._shape, (min(n, _CHUNK) for n in self._shape)
        for name, values in frames.items():
            for top in range(0, rows, height):
                strip = values[top : top + height]
                for left in range(0, columns, width):
                    chunk = _deflated(strip[:, left : left + width], (height, width))
                    with _IN_HDF5:
                        self._variables[name].write_direct_chunk((self._frames, top, left), chunk)
        self._frames += 1

    def __exit__(self, *_: object) -> None:
        with _IN_HDF5:
            self._file.close()
