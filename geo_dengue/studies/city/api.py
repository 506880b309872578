"""The public call of the neighbourhood study."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from geo_dengue.errors import InputError
from geo_dengue.language import Language
from geo_dengue.notices import collecting
from geo_dengue.scenarios.neighbourhood import load_city_scenario
from geo_dengue.text import file_name

if TYPE_CHECKING:
    from geo_dengue.studies.city.result import CityResult

PathLike = str | os.PathLike[str]


def _absolute(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path).expanduser().absolute()


def city(
    name: PathLike,
    *,
    place: str | None = None,
    center: tuple[float, float] | None = None,
    size: float | None = None,
    boundary: PathLike | None = None,
    osm: PathLike | None = None,
    layers: Mapping[str, PathLike] | None = None,
    schematic: bool = False,
    resolution: float | None = None,
    days: int | None = None,
    save_every: int | None = None,
    scheme: str | None = None,
    precision: str | None = None,
    established: bool = False,
    out: PathLike | None = None,
    lang: str = "pt",
    offline: bool = False,
    progress: Callable[[str, float], None] | None = None,
) -> "CityResult":
    """Simulate a neighbourhood under each of its strategies, and write the results to ``out``.

    ``name`` is a shipped scenario, a TOML file, or a new name with a location. The options are
    those of ``geo-dengue city`` and override the scenario: ``center`` is (latitude, longitude),
    lengths are in metres, and ``layers`` maps a kind, such as ``"buildings"``, to a file.
    ``progress`` is called with what is being done and the share complete.

    Raises `GeoDengueError` for anything that the user can remedy, leaving earlier results whole.
    """
    language = Language(lang)
    if schematic and osm:
        raise InputError("--schematic and --osm exclude each other. Leave one out.")
    options = {
        "days": days,
        "save_every": save_every,
        "area": {
            "place": place,
            "center": center,
            "size": size,
            "boundary": _absolute(boundary),
            "osm": _absolute(osm),
            "source": "schematic" if schematic else None,
        },
        "layers": [
            {"kind": kind, "file": _absolute(file)} for kind, file in (layers or {}).items()
        ],
        "solver": {"resolution": resolution, "scheme": scheme, "precision": precision},
        "start": {"established": True} if established else None,
    }
    with collecting() as notices:
        scenario = load_city_scenario(name if isinstance(name, str) else Path(name), options)
        # Imported only now, so that a faulty scenario is refused at once.
        from geo_dengue.studies.city.result import CityResult
        from geo_dengue.studies.city.study import run_study

        folder = _absolute(out) or Path("data/processed", file_name(scenario.name)).absolute()
        run_study(
            scenario, folder, language, notices, progress or (lambda *_: None), offline=offline
        )
    return CityResult(folder)
