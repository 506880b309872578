"""The public call of the neighbourhood study."""

import datetime
from collections.abc import Callable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from geo_dengue.cluster import connected
from geo_dengue.errors import InputError
from geo_dengue.language import Language
from geo_dengue.notices import collecting
from geo_dengue.scenarios.neighbourhood import load_city_scenario
from geo_dengue.studies.calls import (
    PathLike,
    Progress,
    absolute,
    as_date,
    no_progress,
    output_folder,
)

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
    preset: str | None = None,
    start_date: datetime.date | str | None = None,
    weather: PathLike | None = None,
    fill_gaps: bool = False,
    traps: PathLike | None = None,
    larvae: PathLike | None = None,
    larvae_areas: PathLike | None = None,
    people: PathLike | None = None,
    cases: PathLike | None = None,
    runs: int | None = None,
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
    folder = run_call(SimpleNamespace(**locals()), _study)
    from geo_dengue.studies.city.result import CityResult

    return CityResult(folder)


def _as_scenario(call: SimpleNamespace) -> dict[str, Any]:
    """The arguments of `city`, shaped like a scenario file."""
    layers = [{"kind": kind, "file": absolute(file)} for kind, file in (call.layers or {}).items()]
    return {
        "days": call.days,
        "save_every": call.save_every,
        "preset": call.preset,
        "start_date": as_date(call.start_date, "--start-date"),
        "area": {
            "place": call.place,
            "center": call.center,
            "size": call.size,
            "boundary": absolute(call.boundary),
            "osm": absolute(call.osm),
            "source": "schematic" if call.schematic else None,
        },
        "layers": layers,
        "solver": {
            "resolution": call.resolution,
            "scheme": call.scheme,
            "precision": call.precision,
        },
        "start": {"established": call.established or None},
        "weather": {"file": absolute(call.weather), "fill_gaps": call.fill_gaps or None},
        "traps": {"file": absolute(call.traps)},
        "larvae": {"file": absolute(call.larvae), "areas": absolute(call.larvae_areas)},
        "people": {"file": absolute(call.people)},
        "dengue": {"cases": absolute(call.cases)},
        "uncertainty": {"runs": call.runs},
    }


def _study() -> Any:
    from geo_dengue.studies.city.study import CityStudy

    return CityStudy


def run_call(
    call: SimpleNamespace, load_study: Callable[[], Any], plan: Mapping[str, Any] | None = None
) -> Path:
    """Do what the arguments of `city` ask, with a ``plan`` table if that is the command.
    Returns the folder."""
    language = Language(call.lang)
    if call.schematic and call.osm:
        raise InputError("--schematic and --osm exclude each other. Leave one out.")
    if not call.checkpoint_every >= 0 or (call.tile is not None and call.tile < 16):
        raise InputError("--checkpoint-every cannot be negative, nor --tile under 16 cells.")
    name = call.name if isinstance(call.name, str) else Path(call.name)
    options = _as_scenario(call) | {"plan": plan}
    with collecting() as notices, connected(call.scheduler):
        scenario = load_city_scenario(name, options, is_plan=plan is not None)
        # Imported only now, so that a faulty scenario is refused at once.
        study = load_study()(scenario, language, notices, call.progress or no_progress)
        folder = output_folder(call.out, scenario.name)
        study.run(
            folder, offline=call.offline, checkpoint_every=call.checkpoint_every, tile=call.tile
        )
    return folder
