"""A GIS toolkit for dengue control. The names in ``__all__`` are its whole public API."""

import importlib
from typing import TYPE_CHECKING, Any

from geo_dengue.errors import (
    DataWarning,
    DownloadError,
    GeoDengueError,
    GeoDengueWarning,
    InputError,
    ResolutionWarning,
    SchematicWarning,
)
from geo_dengue.version import __version__

if TYPE_CHECKING:
    from geo_dengue.studies.city.api import city
    from geo_dengue.studies.city.result import CityResult
    from geo_dengue.studies.network.api import backtest, network
    from geo_dengue.studies.network.result import NetworkResult

__all__ = [
    "CityResult",
    "DataWarning",
    "DownloadError",
    "GeoDengueError",
    "GeoDengueWarning",
    "InputError",
    "NetworkResult",
    "ResolutionWarning",
    "SchematicWarning",
    "__version__",
    "backtest",
    "city",
    "network",
]

# Loaded on first use, so that `geo-dengue --help` need not wait for numba and GDAL.
_STUDIES = {
    "city": "city.api",
    "CityResult": "city.result",
    "network": "network.api",
    "backtest": "network.api",
    "NetworkResult": "network.result",
}


def __getattr__(name: str) -> Any:
    if name not in _STUDIES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.studies.{_STUDIES[name]}"), name)
