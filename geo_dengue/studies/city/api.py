"""The public call of the neighbourhood study."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from geo_dengue.cluster import connected
from geo_dengue.errors import InputError
from geo_dengue.language import Language
from geo_dengue.notices import collecting
from geo_dengue.scenarios.neighbourhood import load_city_scenario
from geo_dengue.studies.calls import PathLike, Progress, absolute, no_progress, output_folder

if TYPE_CHECKING:
    from geo_dengue.studies.city.result import CityResult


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
    checkpoint_every: float = 60,
    tile: int | None = None,
    out: PathLike | None = None,
    lang: str = "pt",
    scheduler: str | None = None,
    offline: bool = False,
    progress: Progress | None = None,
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
    if not checkpoint_every >= 0 or (tile is not None and tile < 16):
        raise InputError("--checkpoint-every cannot be negative, nor --tile under 16 cells.")
    options = {
        "days": days,
        "save_every": save_every,
        "area": {
            "place": place,
            "center": center,
            "size": size,
            "boundary": absolute(boundary),
            "osm": absolute(osm),
            "source": "schematic" if schematic else None,
        },
        "layers": [{"kind": kind, "file": absolute(file)} for kind, file in (layers or {}).items()],
        "solver": {"resolution": resolution, "scheme": scheme, "precision": precision},
        "start": {"established": True} if established else None,
    }
    with collecting() as notices, connected(scheduler):
        scenario = load_city_scenario(name if isinstance(name, str) else Path(name), options)
        # Imported only now, so that a faulty scenario is refused at once.
        from geo_dengue.studies.city.result import CityResult
        from geo_dengue.studies.city.study import run_study

        folder = output_folder(out, scenario.name)
        run_study(
            scenario,
            folder,
            language,
            notices,
            progress or no_progress,
            offline=offline,
            checkpoint_every=checkpoint_every,
            tile=tile,
        )
    return CityResult(folder)
