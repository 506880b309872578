"""The public surface of whichever geo_dengue is imported, as a set of one-line promises."""

import inspect

import click
import geopandas as gpd
import pandas as pd
import rasterio

import geo_dengue
from geo_dengue.app.server import listening
from geo_dengue.cli import main


def _arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:  # `plan` hands these to `city`
            yield from (p for p in _arguments(name, geo_dengue.city) if "position" not in p)
            continue
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({each.name}) at position {place}"
        yield f"{name}({each.name})"
        if isinstance(each.default, str | int | float | tuple | None):
            yield f"{name}({each.name}={each.default!r})"


def _members(name, value):
    if issubclass(value, Exception):
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:])
        return
    yield from _arguments(name, value)
    for member in {*dir(value), *getattr(value, "__dataclass_fields__", ())}:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            method = getattr(value, member, None)
            if inspect.isfunction(method):
                yield from _arguments(f"{name}.{member}", method)


def _flags(name, command):
    for place, each in enumerate(p for p in command.params if isinstance(p, click.Argument)):
        yield f"geo-dengue {name}: argument {place} takes {each.nargs}"
    for each in (p for p in command.params if isinstance(p, click.Option)):
        flag = f"geo-dengue {name} {each.opts[0]}"
        yield f"{flag} {'alone' if each.is_flag else 'with a value'}"
        yield from [f"{flag} may be repeated"] * each.multiple
        yield from [f"{flag} may be left out"] * (not each.required)
        for choice in getattr(each.type, "choices", ()):
            yield f"{flag} {choice}"


def _routes():
    server, address = listening(0, "en")
    server.close()
    secret = address.split("/")[-2]
    # The server wraps the page's application, to clear the headers of proxies.
    application = inspect.getclosurevars(server.application).nonlocals["app"]
    for rule in application.url_map.iter_rules():
        for method in rule.methods & {"GET", "POST"}:
            yield f"app: {method} {rule.rule.replace(secret, 'SECRET')}"


def of_the_code():
    promises = set(_routes())
    for name in geo_dengue.__all__:
        value = getattr(geo_dengue, name, None)
        if value is None:
            continue
        promises.add(name)
        if inspect.isclass(value):
            promises.update(_members(name, value))
        elif callable(value):
            promises.update(_arguments(name, value))
    for name, command in main.commands.items():
        promises.update(_flags(name, command))
    return promises


def keys_of(value, path=""):
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield f"{path}{key}"
        yield from keys_of(inner, f"{path}{key}.")


def of_a_folder(folder, summary):
    """Its files, with their columns and bands, and the keys of its summary."""
    promises = {f"summary.json: {key}" for key in keys_of(summary)}
    for name in summary["files"]:
        parts = []
        if name.endswith(".csv"):
            parts = pd.read_csv(folder / name).columns
        elif name.endswith(".xlsx"):
            sheets = pd.read_excel(folder / name, sheet_name=None, header=1, engine="openpyxl")
            for sheet, table in sheets.items():
                parts += [f"{sheet}.{column}" for column in table]
        elif name.endswith(".tif"):
            with rasterio.open(folder / name) as raster:
                parts = raster.descriptions
        elif name.endswith(".gpkg"):
            for layer in gpd.list_layers(folder / name)["name"]:
                parts += [f"{layer}.{c}" for c in gpd.read_file(folder / name, layer=layer)]
        promises |= {name, *(f"{name}: {part}" for part in parts)}
    return promises
