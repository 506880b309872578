"""What an office's first run remembers, so that next week is the same command with a new file."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from geo_dengue.base.text import file_name
from geo_dengue.export.geocode import REVIEW
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, reason_of
from geo_dengue.studies.week.options import WeekOptions

FORMAT = 1
_FILES = ("addresses", "faces", "osm", "boundary", "areas", "people")
_VALUES = (
    "town",
    "place",
    "center",
    "size",
    "no_osm",
    "crews",
    "agents",
    "shifts",
    "limit",
    "column",
)
_LOCATION = ("place", "center", "boundary", "size")


def home_of(name: str) -> Path:
    return Path("data/processed", file_name(name)).absolute()


def _stored(name: str) -> dict[str, Any]:
    path = home_of(name) / "office.json"
    try:
        stored: dict[str, Any] = json.loads(path.read_bytes())
        is_later = stored["format"] > FORMAT
        stored = {"options": dict(stored["options"]), "last_week": stored["last_week"]}
    except FileNotFoundError:
        return {"options": {}, "last_week": None}
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(Message("week_study.damaged_delete", path=path)) from error
    if is_later:
        raise InputError(Message("week_study.written_later_release", path=path))
    return stored


def recalled(name: str, options: WeekOptions) -> WeekOptions:
    """With what was remembered wherever nothing is given, and last week's corrections."""
    stored, values = _stored(name), {}
    is_moved = any(getattr(options, key) is not None for key in _LOCATION[:3])
    for key in {*_FILES, *_VALUES, "layers", "population"} & stored["options"].keys():
        given = getattr(options, key)
        is_left_out = given is None or (isinstance(given, bool | tuple | dict) and not given)
        if is_left_out and not (is_moved and key in _LOCATION):
            values[key] = stored["options"][key]
    if (
        (last := stored["last_week"])
        and options.corrections is None
        and Path(last, REVIEW).exists()
    ):
        values["corrections"] = Path(last, REVIEW)
    return replace(options, **values)


def remember(name: str, options: WeekOptions, folder: Path) -> None:
    """Tables that were given in memory are not remembered."""

    def whole(file: object) -> str | None:
        return (
            str(Path(file).expanduser().absolute()) if isinstance(file, str | os.PathLike) else None
        )

    values = {key: getattr(options, key) for key in _VALUES}
    values |= {key: whole(getattr(options, key)) for key in _FILES}
    values["layers"] = {
        kind: path for kind, file in (options.layers or {}).items() if (path := whole(file))
    }
    people = options.population
    is_number = isinstance(people, int | float) or (
        isinstance(people, str) and not Path(people).exists()
    )
    values["population"] = people if is_number else whole(people)
    stored = {
        "format": FORMAT,
        "options": {k: v for k, v in values.items() if v},
        "last_week": str(folder),
    }
    home = home_of(name)
    try:
        home.mkdir(parents=True, exist_ok=True)
        (partial := home / ".office.partial").write_text(
            json.dumps(stored, indent=2, ensure_ascii=False) + "\n", "utf-8"
        )
        partial.replace(home / "office.json")
    except OSError as error:
        raise InputError(
            Message("week_study.options_cannot_kept", home=home, reason=reason_of(error))
        ) from error
