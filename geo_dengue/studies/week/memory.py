"""An office's options are remembered, so that next week is the same command with a new file."""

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
    """Return the folder that holds an office's weeks and its ``office.json``."""
    return Path("data/processed", file_name(name)).absolute()


def _read_office(name: str) -> dict[str, Any]:
    """Return the stored ``options`` and ``last_week``, which are empty before the first run."""
    path = home_of(name) / "office.json"
    try:
        stored: dict[str, Any] = json.loads(path.read_bytes())
        is_later = stored["format"] > FORMAT
        stored = {"options": dict(stored["options"]), "last_week": stored["last_week"]}
    except FileNotFoundError:
        return {"options": {}, "last_week": None}
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(Message("weekly_runs.options_damaged", path=path)) from error
    if is_later:
        raise InputError(Message("weekly_runs.from_later_release", path=path))
    return stored


def recall(name: str, options: WeekOptions) -> WeekOptions:
    """Return the options with what was remembered wherever nothing is given.

    Unless others are given, the corrections of addresses are those of last week's folder.
    """
    stored = _read_office(name)
    remembered = {}
    is_moved = any(getattr(options, key) is not None for key in _LOCATION[:3])
    for key in {*_FILES, *_VALUES, "layers", "population"} & stored["options"].keys():
        given = getattr(options, key)
        is_left_out = given is None or (isinstance(given, bool | tuple | dict) and not given)
        if is_left_out and not (is_moved and key in _LOCATION):
            remembered[key] = stored["options"][key]
    if stored["last_week"] and options.corrections is None:
        review = Path(stored["last_week"], REVIEW)
        if review.exists():
            remembered["corrections"] = review
    return replace(options, **remembered)


def _absolute_path(file: object) -> str | None:
    """Return a file's whole path, or None for a table in memory."""
    if isinstance(file, str | os.PathLike):
        return str(Path(file).expanduser().absolute())
    return None


def remember(name: str, options: WeekOptions, folder: Path) -> None:
    """Store the options and the week's folder. Tables that were given in memory are left out."""
    values = {key: getattr(options, key) for key in _VALUES}
    values |= {key: _absolute_path(getattr(options, key)) for key in _FILES}
    layers = {kind: _absolute_path(file) for kind, file in (options.layers or {}).items()}
    values["layers"] = {kind: path for kind, path in layers.items() if path}
    people = options.population
    is_typed_number = isinstance(people, str) and not Path(people).exists()
    is_number = isinstance(people, int | float) or is_typed_number
    values["population"] = people if is_number else _absolute_path(people)
    stored = {
        "format": FORMAT,
        "options": {key: value for key, value in values.items() if value},
        "last_week": str(folder),
    }
    home = home_of(name)
    partial = home / ".office.partial"
    try:
        home.mkdir(parents=True, exist_ok=True)
        partial.write_text(json.dumps(stored, indent=2, ensure_ascii=False) + "\n", "utf-8")
        partial.replace(home / "office.json")
    except OSError as error:
        raise InputError(
            Message("weekly_runs.cannot_keep_options", home=home, reason=reason_of(error))
        ) from error
