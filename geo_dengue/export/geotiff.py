"""This module writes cloud-optimised GeoTIFFs a band at a time, and reads their bands back."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import rasterio
import rasterio.shutil
from numpy.typing import NDArray
from rasterio.enums import Resampling

_TILE = 512  # cells
_SAMPLE = 5_000  # cells of a band, from which its 99th percentile is estimated


class Georeference(NamedTuple):
    """A raster lies on the ground by its affine transform, its CRS, and its rows and columns."""

    transform: Any
    crs: Any
    shape: tuple[int, int]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Return the west, south, east and north edges, in the units of the CRS."""
        west, south, east, north = rasterio.transform.array_bounds(*self.shape, self.transform)
        return west, south, east, north


class Peak(NamedTuple):
    """A raster's greatest magnitudes set the top of its colour scale."""

    common: float
    """The highest 99th percentile of any band."""
    highest: float


def small_cache() -> Any:
    """Return a context with a small GDAL cache, which would else take up to 5% of the memory."""
    return rasterio.Env(GDAL_CACHEMAX=32 * 2**20, GDAL_PAM_ENABLED="NO")


class GeoTiffWriter:
    """This writer takes bands one by one, and stores them as float32 with NaN for no data.

    Bands go to a plain draft, which is compressed on exit: a cloud-optimised layout does not
    survive being edited, so it is written once.
    """

    def __init__(
        self, path: Path, where: Georeference, descriptions: Sequence[str], units: Sequence[str]
    ) -> None:
        path.parent.mkdir(exist_ok=True)
        self._path = path
        self._draft_path = path.with_suffix(".draft.tif")
        # A small raster is a single tile, with no padding to compress.
        tile = 256 if max(where.shape) > _TILE else 16 * math.ceil(max(where.shape) / 16)
        self._layout = {"tiled": True, "blockxsize": tile, "blockysize": tile, "interleave": "band"}
        self._draft = rasterio.open(
            self._draft_path,
            "w",
            height=where.shape[0],
            width=where.shape[1],
            count=len(descriptions),
            dtype="float32",
            nodata=np.nan,
            crs=where.crs,
            transform=where.transform,
            bigtiff="if_safer",
            **self._layout,
        )
        self._draft.descriptions = tuple(descriptions)
        self._draft.units = tuple(units)
        self._bands = 0
        self.peak = Peak(0.0, 0.0)
        """The greatest magnitudes written so far."""

    def __enter__(self) -> Self:
        return self

    def append(self, values: Any, **tags: object) -> float:
        """Write the next band, with its statistics and ``tags``, and return its largest magnitude.

        ``values`` have NaN for no data, and are read a strip of rows at a time.
        """
        self._bands += 1
        rows, columns = self._draft.shape
        stride = 1 + rows * columns // _SAMPLE
        count = 0
        total = 0.0
        squares = 0.0
        low = math.inf
        high = -math.inf
        samples = []
        for top in range(0, rows, _TILE):
            strip = np.asarray(values[top : top + _TILE], np.float32)
            self._draft.write(strip, self._bands, window=((top, top + len(strip)), (0, columns)))
            known = strip[~np.isnan(strip)] if np.isnan(strip.min()) else strip.ravel()
            if known.size:
                count += known.size
                total += known.sum(dtype=float)
                squares += np.einsum("i,i", known, known, dtype=float)
                low = min(low, float(known.min()))
                high = max(high, float(known.max()))
                samples.append(abs(known[::stride]).astype(float))

        common = float(np.quantile(np.concatenate(samples), 0.99))
        highest = max(high, -low)
        self.peak = Peak(max(self.peak.common, common), max(self.peak.highest, highest))
        mean = total / count
        variance = max(squares / count - mean**2, 0)
        self._draft.update_tags(
            self._bands,
            STATISTICS_MINIMUM=low,
            STATISTICS_MAXIMUM=high,
            STATISTICS_MEAN=mean,
            STATISTICS_STDDEV=math.sqrt(variance),
            STATISTICS_VALID_PERCENT=100 * count / (rows * columns),
            **tags,
        )
        return highest

    def __exit__(self, error: object, *_: object) -> None:
        with self._draft as draft:
            if error is None:
                factors = [2**n for n in range(1, 16) if max(draft.shape) > _TILE * 2 ** (n - 1)]
                draft.build_overviews(factors, Resampling.average)
        if error is None:
            rasterio.shutil.copy(
                self._draft_path,
                self._path,
                driver="GTiff",  # GDAL's COG driver would interleave every day in each tile
                copy_src_overviews=True,
                compress="deflate",
                zlevel=1,
                predictor=3,
                num_threads="all_cpus",
                bigtiff="if_safer",
                **self._layout,
            )
        self._draft_path.unlink()


def read_band(path: Path, band: int, shape: tuple[int, int] | None = None) -> NDArray[np.float32]:
    """Return one band, counted from 1, and averaged down to ``shape`` if that is given."""
    with rasterio.open(path) as raster:
        return np.asarray(raster.read(band, out_shape=shape, resampling=Resampling.average))
