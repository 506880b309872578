"""A study's options as a command's arguments and flags."""

import dataclasses
import re
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeVar, get_args, get_origin

import click

from geo_dengue.cli.console import said
from geo_dengue.cli.help import Flag
from geo_dengue.inputs.options.declaring import Declared, declared
from geo_dengue.language.messages import Help, Message

Command = TypeVar("Command", bound=Callable[..., None])
Parser = Callable[[Any], object]
"""Takes a flag's text, or a repeated flag's texts. Raises `click.BadParameter` for a bad one."""

_DEGREES = r"\s*([-+]?\d+(?:[.,]\d+)?)\s*"


def parse_point(text: str) -> tuple[float, ...]:
    """
    >>> parse_point("-22.97, -43.18"), parse_point("-22,97;-43,18")
    ((-22.97, -43.18), (-22.97, -43.18))
    """
    plain = text.replace("−", "-").strip("()[] ")
    if not (match := re.fullmatch(f"{_DEGREES}[,; ]{_DEGREES}", plain)):
        raise click.BadParameter(said(Message("terminal.give_latitude_longitude_degrees")))
    return tuple(float(number.replace(",", ".")) for number in match.groups())


def _parse_layers(texts: Sequence[str]) -> dict[str, str]:
    layers = dict(text.partition("=")[::2] for text in texts)
    if len(layers) < len(texts) or not all(layers.values()):
        raise click.BadParameter(said(Message("terminal.give_each_kind_once")))
    return layers


def parse_settings(texts: tuple[str, ...]) -> dict[str, str]:
    pairs = [(text.partition("=")[0].strip(), text.partition("=")[2].strip()) for text in texts]
    if not all(map(all, pairs)):
        raise click.BadParameter(said(Message("terminal.give_name_value_recovery")))
    return dict(pairs)


_PARSERS: dict[str | None, Parser] = {
    "LAT,LON": parse_point,
    "KIND=FILE": _parse_layers,
    "NAME=VALUE": parse_settings,
}


def _alternatives(kind: object) -> list[object]:
    is_union = get_origin(kind) in (typing.Union, types.UnionType)
    return [each for each in (get_args(kind) if is_union else [kind]) if each is not type(None)]


def _parameter(each: Declared, parser: Parser | None) -> Callable[[Command], Command]:
    field, option, kinds = each.field, each.option, _alternatives(each.kind)
    is_required = field.default is dataclasses.MISSING
    if not field.kw_only and not option.flag:
        return click.argument(field.name, required=not option.may_be_left_out)
    is_repeated = any(get_origin(kind) in (Sequence, Mapping) for kind in kinds)
    first = get_args(kinds[0])[0] if get_origin(kinds[0]) is Sequence else kinds[0]
    settings: dict[str, Any] = {"required": True} if is_required else {}
    if first is bool:
        settings["is_flag"] = True
    elif get_origin(first) is Literal:
        settings["type"] = click.Choice(get_args(first), case_sensitive=False)
    elif first in (int, float):
        settings["type"] = first
    if not is_required and field.default is not None:
        settings["default"] = field.default
    if parser := parser or _PARSERS.get(option.unit):
        settings["callback"] = lambda _, __, text: None if text is None else parser(text)
    words = Help(option.help) + (Message("terminal.repeated") if is_repeated else "")
    if default := Help(option.default) if option.default else each.default:
        words += Message("terminal.default", default=default)
    flag = option.flag or f"--{field.name.replace('_', '-')}"
    return click.option(
        flag,
        field.name,
        metavar=option.unit,
        multiple=is_repeated,
        help=words,
        cls=Flag,
        **settings,
    )


def flags_of(options: type, **parsers: Parser) -> Callable[[Command], Command]:
    """``parsers`` are for the options, by name, whose text is not a plain number or word."""

    def decorate(command: Command) -> Command:
        for each in reversed(list(declared(options))):
            if each.option.flag is not False:
                command = _parameter(each, parsers.get(each.field.name))(command)
        return command

    return decorate
