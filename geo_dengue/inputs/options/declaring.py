"""Options, declared once.

A study lists its options as the fields of a frozen dataclass, each annotated with an `Option`. The
public function's signature and documentation, the command's flags and the changes to the scenario
are all derived from that list.
"""

import dataclasses
import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, ParamSpec, TypeAlias, TypeVar, get_args

from geo_dengue.base.progress import Progress, no_progress
from geo_dengue.language.wording import Language
from geo_dengue.scenarios.memory_table import PathLike, source_of

Arguments = ParamSpec("Arguments")
Options = TypeVar("Options")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Option:
    help: str
    unit: str | None = None
    """What the value is, as ``--help`` shows it: METRES, DAYS, FILE."""
    _: KW_ONLY
    default: str | None = None
    """What leaving it out means, where the default value does not say."""
    key: str | None = None
    """The scenario key that it overrides, such as ``area.size``."""
    as_key: Callable[[Any], object] | None = None
    """Turns the value into that key's, where they differ."""
    flag: str | Literal[False] | None = None
    """The command's flag if it is not the field's name, or False for Python alone."""
    may_be_left_out: bool = False
    """Of a positional one, at the command line."""


class Declared(NamedTuple):
    field: dataclasses.Field[object]
    kind: object
    option: Option

    @property
    def default(self) -> str | None:
        """In words."""
        value = self.field.default
        is_telling = isinstance(value, str | int | float | tuple) and value != ()
        if self.option.default or not is_telling or value is False:
            return self.option.default
        return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)


def declared(options: object) -> Iterator[Declared]:
    """Of a class of options or an instance: the positional ones, its own, and the shared ones."""
    assert dataclasses.is_dataclass(options)
    shared = {field.name for field in dataclasses.fields(OutputOptions)}
    for field in sorted(dataclasses.fields(options), key=lambda f: (f.kw_only, f.name in shared)):
        yield Declared(field, *get_args(field.type))


def scenario_changes(options: object) -> dict[str, Any]:
    """The options that were given, shaped like a scenario file."""
    changes: dict[str, Any] = {}
    for field, _, option in declared(options):
        value = getattr(options, field.name)
        is_empty = isinstance(value, tuple | list | dict) and not value
        if option.key is None or value is None or value is False or is_empty:
            continue
        if option.as_key:
            value = option.as_key(value)
        elif option.unit == "FILE":
            value = source_of(value, field.name)
        *tables, key = option.key.split(".")
        functools.reduce(lambda table, name: table.setdefault(name, {}), tables, changes)[key] = (
            value
        )
    return changes


def _documented(each: Declared) -> str:
    unit = each.option.unit and each.option.unit.lower().replace("file", "file or DataFrame")
    default = each.default or repr(each.field.default)
    is_required = each.field.default is dataclasses.MISSING
    facts = ", ".join(filter(None, [unit, "required" if is_required else f"default: {default}"]))
    return f"{each.field.name} : {facts}\n" + textwrap.indent(
        textwrap.fill(each.option.help), "    "
    )


def takes(
    options: Callable[Arguments, Options],
) -> Callable[[Callable[[Options], Result]], Callable[Arguments, Result]]:
    """Make a function of one value of ``options`` into a public one of that class's fields."""

    def decorate(study: Callable[[Options], Result]) -> Callable[Arguments, Result]:
        @functools.wraps(study)
        def public(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            return study(options(*arguments, **keywords))

        parameters, fields = inspect.signature(options).parameters, list(declared(options))
        vars(public)["__signature__"] = inspect.signature(study).replace(
            parameters=[parameters[f.field.name].replace(annotation=f.kind) for f in fields]
        )
        listing = "\n".join(map(_documented, fields))
        public.__doc__ = f"{inspect.getdoc(study)}\n\nParameters\n----------\n{listing}"
        return public

    return decorate


def choices_of(column: Sequence[str] | str | Mapping[str, str] | None) -> dict[str, str]:
    """Headings by quantity.

    >>> choices_of(["weather.rain_mm = chuva (in)", "casos"])
    {'weather.rain_mm': 'chuva (in)', '': 'casos'}
    """
    if isinstance(column, Mapping):
        return dict(column)
    texts = [column] if isinstance(column, str) else column or []
    found = (re.fullmatch(r"(?s)(?: *([a-z0-9_.]+) *=)? *(.*)", text) for text in texts)
    return {match[1] or "": match[2] for match in found if match and match[2]}


def named(name: PathLike) -> str | Path:
    """Text may be a shipped scenario's name or a new one, but a path is always a file."""
    return name if isinstance(name, str) else Path(name)


Offline: TypeAlias = Annotated[bool, Option("Download nothing (or GEO_DENGUE_OFFLINE=1).")]
Columns: TypeAlias = Annotated[
    Sequence[str] | str | Mapping[str, str] | None,
    Option(
        "The column that holds a quantity, if that is unclear; a unit may follow in brackets. "
        "A heading alone is that of the counts.",
        "QUANTITY=HEADING",
        key="columns",
        as_key=lambda column: choices_of(column),
    ),
]
Scheduler: TypeAlias = Annotated[
    str | None, Option("A Dask scheduler, whose workers do the runs.", "ADDRESS")
]
Watcher: TypeAlias = Annotated[
    Progress | None, Option("Called with what is being done and the share complete.", flag=False)
]


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """Those of every study that writes a folder."""

    out: Annotated[
        PathLike | None, Option("Where to write.", "DIR", default="data/processed/NAME")
    ] = None
    write: Annotated[
        bool, Option("If false, the result stays in memory until its `save`.", flag=False)
    ] = True
    lang: Annotated[
        Literal["pt", "en"] | str,
        Option("Language of the pages, figures and projects. If given, of the terminal too."),
    ] = "pt"
    progress: Watcher = None

    def __post_init__(self) -> None:
        Language(self.lang)

    @property
    def language(self) -> Language:
        return Language(self.lang)

    @property
    def folder_given(self) -> Path | None:
        return Path(self.out).expanduser() if self.out else None

    @property
    def report(self) -> Progress:
        return self.progress or no_progress
