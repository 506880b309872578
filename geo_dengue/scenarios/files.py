"""Reading scenario files, whatever their schema."""

import re
import reprlib
import tomllib
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    SerializationInfo,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails

from geo_dengue.base.text import LEGACY_ENCODING, closest, decode, printable
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, joined, reason_of
from geo_dengue.language.notices import notify
from geo_dengue.scenarios.memory_table import MemoryTable, Source

FORMAT = 1
MAX_BYTES = 5_000_000


def _beside_the_scenario(value: object, info: ValidationInfo) -> Source:
    if isinstance(value, MemoryTable):
        return value
    if not isinstance(value, str | Path):
        raise ValueError(Message("scenario.should_path_file"))
    folder: Path = (info.context or {}).get("folder", Path())
    return (folder / Path(value).expanduser()).resolve()


def _as_path(source: Source, info: SerializationInfo) -> str:
    """Tables in memory are added to the context's list, for the writer to save."""
    if isinstance(source, Path):
        return str(source)
    (info.context or {}).get("tables", []).append(source)
    return source.saved_as


def _one_line(name: str) -> str:
    if printable(name) != name or not name.strip():
        raise ValueError(Message("scenario.must_one_line_text"))
    return name


FilePath = Annotated[
    Source,
    PlainValidator(_beside_the_scenario),
    PlainSerializer(_as_path, when_used="json"),
]
Name = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
# Strict, or pydantic would take `true` for 1 and "1.250" for a number.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, Field(strict=True, ge=1)]


class Table(BaseModel):
    """A TOML table that knows its keys. It is frozen: `changed` makes a copy with other values."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def _settle(self, **values: object) -> None:
        """For validators, where one key's default depends on the others."""
        vars(self).update(values)

    @model_validator(mode="before")
    @classmethod
    def _name_the_valid_keys(cls, values: object) -> object:
        if not isinstance(values, dict):
            return values
        for key in values:
            if key not in cls.model_fields:
                guess = joined(
                    "",
                    (
                        Message("scenario.did_mean", key=k)
                        for k in closest(key, cls.model_fields, 1)
                    ),
                )
                raise ValueError(
                    Message(
                        "scenario.unknown_key",
                        key=key,
                        guess=guess,
                        model_fields=", ".join(cls.model_fields),
                    )
                )
            annotation = cls.model_fields[key].annotation
            for choice in get_args(annotation) if get_origin(annotation) is Literal else ():
                if str(values[key]).casefold() == choice.casefold():
                    values = values | {key: choice}
        return values


Schema = TypeVar("Schema", bound=Table)


def packaged(name: str) -> dict[str, Any]:
    """A TOML file that ships in this package, by its path without the suffix."""
    return tomllib.loads((resources.files(__package__) / f"{name}.toml").read_text("utf-8"))


def shipped_names(command: str) -> list[str]:
    folder = resources.files(__package__) / command
    return sorted(file.name.removesuffix(".toml") for file in folder.iterdir())


def _parsed(text: str) -> dict[str, object]:
    """Text that is not TOML gets a second chance, as pasted from a word processor or a chat."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        plain = text.translate(str.maketrans("\xa0“”", ' ""'))
        return tomllib.loads(re.sub(r"(?m)^```\w*$", "", plain))


def read_document(path: Path) -> dict[str, Any]:
    """A user's TOML file, in any usual encoding."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(Message("scenario.over_mb", path=path, max_bytes=MAX_BYTES // 10**6))
        text, encoding = decode(path.read_bytes())
        document = _parsed(re.sub(r"\r+\n?", "\n", text).rstrip("\x1a"))
    except OSError as error:
        raise InputError(
            Message("scenario.cannot_read", path=path, reason=reason_of(error))
        ) from error
    except RecursionError:
        raise InputError(Message("scenario.brackets_nested_too_deeply", path=path)) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(Message("scenario.not_valid_toml", path=path, error=error)) from error
    if not document:
        raise InputError(Message("scenario.empty_scenario", path=path))
    if (version := document.get("format", FORMAT)) != FORMAT:
        raise InputError(
            Message("scenario.format_release", path=path, version=version, format=FORMAT)
        )
    if encoding == LEGACY_ENCODING:
        notify("legacy_encoding", file=path.name)
    return document


def named_document(command: str, name: str | Path) -> tuple[dict[str, Any], Path]:
    """A shipped scenario, a TOML file or just a new name; and the folder that its paths are in."""
    path = Path(name)
    if isinstance(name, str) and name in shipped_names(command):
        return packaged(f"{command}/{name}"), Path(__file__).parent / command
    if isinstance(name, Path) or path.suffix.lower() == ".toml":
        return {"name": path.stem} | read_document(path), path.parent
    return {"name": name}, Path()


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``base`` with ``changes`` laid over it, table by table. ``None`` changes nothing.

    >>> merged({"a": {"x": 1, "y": 2}}, {"a": {"x": None, "y": 3}})
    {'a': {'x': 1, 'y': 3}}
    """
    result = dict(base)
    for key, value in changes.items():
        if not isinstance(value, Mapping):
            if value is not None:
                result[key] = value
        elif isinstance(inner := result.get(key, {}), Mapping):
            result[key] = merged(inner, value)
        else:
            result[key] = inner if not any(v is not None for v in value.values()) else value
    return result


def validated(
    schema: type[Schema], document: Mapping[str, Any], origin: str, folder: Path
) -> Schema:
    """The document as a ``schema``, with its paths taken from ``folder``."""
    try:
        return schema.model_validate(document, context={"folder": folder})
    except ValidationError as errors:
        error = errors.errors()[0]
        place = "".join(
            f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"]
        ).lstrip(".")
        cause = _cause_of(error)
        if error["type"] not in ("missing", "too_long") and not isinstance(error["input"], dict):
            cause += Message("scenario.got", value=reprlib.repr(error["input"]))
        raise InputError(joined(": ", filter(None, [origin, place, cause])) + ".") from None


def _cause_of(error: ErrorDetails) -> str:
    """pydantic's reason, as a message that can be translated."""
    facts, text = error.get("ctx", {}), error["msg"].replace("Input should", "should")
    if error["type"] == "value_error":
        return str(facts["error"])
    limit = text.rpartition(" ")[2]
    choices = joined(Message("words.or"), facts.get("expected", "").split(" or "))
    causes = {
        "missing": Message("scenario.required"),
        "greater_than": Message("scenario.should_greater_than", limit=limit),
        "greater_than_equal": Message("scenario.should_greater_than_equal", limit=limit),
        "less_than": Message("scenario.should_less_than", limit=limit),
        "less_than_equal": Message("scenario.should_less_than_equal", limit=limit),
        "literal_error": Message("scenario.should", choices=choices),
        "finite_number": Message("scenario.should_finite_number"),
        "too_long": Message("scenario.should_most_items", limit=facts.get("max_length")),
        "too_short": Message("scenario.should_least_item", limit=facts.get("min_length")),
        "float": Message("scenario.should_valid_number"),
        "int": Message("scenario.should_valid_integer"),
        "bool": Message("scenario.should_true_false"),
        "string_type": Message("scenario.should_text_quotes"),
        "date": Message("scenario.should_valid_date"),
        **dict.fromkeys(("list", "tuple"), Message("scenario.should_list_brackets")),
        **dict.fromkeys(("model", "dict"), Message("scenario.should_valid_dictionary_table")),
    }
    return causes.get(error["type"]) or causes.get(error["type"].split("_")[0], text)


def changed(table: Schema, changes: Mapping[str, object]) -> Schema:
    """A copy with other values at keys such as ``"area.osm"``. They are not validated again."""
    for path, value in changes.items():
        key, _, rest = path.partition(".")
        inner = changed(getattr(table, key), {rest: value}) if rest else value
        table = table.model_copy(update={key: inner})
    return table
