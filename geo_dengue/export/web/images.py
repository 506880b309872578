"""This module turns rasters into pictures that a web map can lay in the right place."""

import io
import math

import numpy as np
import pyproj
from affine import Affine
from matplotlib.colors import to_rgba_array
from PIL import Image
from rasterio.warp import reproject, transform_bounds

from geo_dengue.base.arrays import Reals
from geo_dengue.export.geotiff import Georeference
from geo_dengue.export.scales import CLEAR, Scale
from geo_dengue.export.web.page import png_address

_WEB_MERCATOR = "EPSG:3857"
_MOST_PIXELS = 2048  # a side
_PIXEL = 0.9  # metres


class MercatorView:
    """This view warps the rasters of one grid to a web map's projection.

    Stretching would not do, since a UTM grid is turned against a web map's by up to 3°.
    """

    def __init__(self, where: Georeference) -> None:
        rows, columns = where.shape
        shrink = math.ceil(max(where.shape) / _MOST_PIXELS)
        self.shape = (math.ceil(rows / shrink), math.ceil(columns / shrink))
        """The shape at which to read the rasters."""
        transform = where.transform @ Affine.scale(columns / self.shape[1], rows / self.shape[0])

        west, south, east, north = transform_bounds(where.crs, _WEB_MERCATOR, *where.bounds)
        to_degrees = pyproj.Transformer.from_crs(_WEB_MERCATOR, 4326)
        self.corners = [to_degrees.transform(west, south), to_degrees.transform(east, north)]
        """South-west and north-east, as latitude and longitude."""
        stretch = 1 / math.cos(math.radians(self.corners[0][0]))
        pixel = min(_PIXEL, where.transform.a) * stretch
        pixel = max(pixel, max(east - west, north - south) / _MOST_PIXELS)
        width = math.ceil((east - west) / pixel)
        height = math.ceil((north - south) / pixel)

        # Warping the cells' numbers once turns every later warp into a look-up.
        cells = math.prod(self.shape)
        self._cell_of_pixel = np.full((height, width), cells, np.int32)
        reproject(
            np.arange(cells, dtype=np.int32).reshape(self.shape),
            self._cell_of_pixel,
            src_transform=transform,
            src_crs=where.crs,
            dst_transform=Affine(
                (east - west) / width, 0, west, 0, (south - north) / height, north
            ),
            dst_crs=_WEB_MERCATOR,
            dst_nodata=cells,
        )

    def image(self, values: Reals, scale: Scale) -> str:
        """Return the ``data:`` address of a picture of ``values``, which have this view's shape."""
        classes = np.append(scale.classify(values), np.uint8(len(scale.colours)))
        picture = Image.fromarray(classes.take(self._cell_of_pixel))
        palette = np.rint(255 * to_rgba_array([*scale.colours, CLEAR])).astype(np.uint8)
        picture.putpalette(palette.tobytes(), "RGBA")
        buffer = io.BytesIO()
        picture.save(buffer, "png", compress_level=4)
        return png_address(buffer.getvalue())
