"""Finding a model by its name, or in the user's own file."""

import importlib.util
import sys
import traceback
from pathlib import Path

import cloudpickle

from geo_dengue.base.text import file_name
from geo_dengue.language.errors import InputError, require_choice
from geo_dengue.language.messages import Message
from geo_dengue.models.catalogue import MODELS
from geo_dengue.models.shape import Model
from geo_dengue.sources.folders import require_file


def _from_file(path: Path) -> Model:
    require_file(path)
    name = f"geo_dengue_user_{file_name(str(path))}".replace("-", "_")
    specification = importlib.util.spec_from_file_location(name, path)
    assert specification
    assert specification.loader
    module = sys.modules[name] = importlib.util.module_from_spec(specification)
    try:
        specification.loader.exec_module(module)
    except Exception as error:  # it is the user's code, and may raise anything
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
        ]
        place = Message("model_runs.line", lines=lines[-1]) if lines else ""
        raise InputError(
            Message(
                "model_runs.path", path=path, place=place, name=type(error).__name__, error=error
            )
        ) from error
    cloudpickle.register_pickle_by_value(module)  # workers do not have the file
    found = [value for value in vars(module).values() if isinstance(value, Model)]
    found = [model for model in found if model not in MODELS.values()]
    if len(found) != 1:
        raise InputError(Message("model_runs.must_define_one_geo", path=path, count=len(found)))
    return found[0]


def find_model(name: str) -> Model:
    if name.endswith(".py"):
        return _from_file(Path(name).expanduser().resolve())
    require_choice(Message("model_runs.model"), name := name.lower().replace("_", "-"), MODELS)
    return MODELS[name]


def reference_to(name: str, shipped: str) -> str:
    """How a scenario file finds the model again: by its file's full path, or as ``shipped``."""
    return str(Path(name).expanduser().resolve()) if name.endswith(".py") else shipped


def parameter_rows(model: Model) -> list[list[str]]:
    """Name, symbol, default, unit, status and meaning."""
    values, rows = model.values({}), []
    for name, each in model.parameters.items():
        default = each.shown(values[name])
        meaning = each.meaning + (f" ({', '.join(each.choices)})" if each.choices else "")
        shown = default if isinstance(default, str) else f"{default:.6g}"
        rows.append(
            [name, each.symbol, shown, each.unit, "" if each.choices else each.status, meaning]
        )
    return rows
