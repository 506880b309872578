"""This module finds a model by its name, or in the user's own Python file."""

import importlib.util
import sys
import traceback
from pathlib import Path
from types import ModuleType

import cloudpickle

from geo_dengue.base.text import file_name
from geo_dengue.language.errors import InputError, require_choice
from geo_dengue.language.messages import Message
from geo_dengue.models.catalogue import MODELS
from geo_dengue.models.shape import Model
from geo_dengue.sources.folders import require_file


def _import_file(path: Path) -> ModuleType:
    """Run the user's file as a module. If it fails, the message gives the line."""
    require_file(path)
    name = f"geo_dengue_user_{file_name(str(path))}".replace("-", "_")
    specification = importlib.util.spec_from_file_location(name, path)
    assert specification
    assert specification.loader
    module = importlib.util.module_from_spec(specification)
    sys.modules[name] = module
    try:
        specification.loader.exec_module(module)
    except Exception as error:  # it is the user's code, and may raise anything
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = Message("model_runs.at_line", lines=lines[-1]) if lines else ""
        raise InputError(
            Message(
                "model_runs.error_in_file",
                path=path,
                place=place,
                name=type(error).__name__,
                error=error,
            )
        ) from error
    cloudpickle.register_pickle_by_value(module)  # workers do not have the file
    return module


def _model_from_file(path: Path) -> Model:
    """Return the one model that a file defines. Shipped models that it imports do not count."""
    module = _import_file(path)
    models = [value for value in vars(module).values() if isinstance(value, Model)]
    own = [model for model in models if model not in MODELS.values()]
    if len(own) != 1:
        raise InputError(Message("model_runs.not_one_model", path=path, count=len(own)))
    return own[0]


def find_model(name: str) -> Model:
    """Return the shipped model of this name, or the model in the file if it ends in ``.py``."""
    if name.endswith(".py"):
        return _model_from_file(Path(name).expanduser().resolve())
    name = name.lower().replace("_", "-")
    require_choice(Message("model_runs.model"), name, MODELS)
    return MODELS[name]


def reference_to(name: str, shipped: str) -> str:
    """Return how a scenario finds the model again: by its file's full path, or as ``shipped``."""
    return str(Path(name).expanduser().resolve()) if name.endswith(".py") else shipped


def parameter_rows(model: Model) -> list[list[str]]:
    """Return each parameter's name, symbol, default, unit, status and meaning, as text."""
    defaults = model.values({})
    rows = []
    for name, parameter in model.parameters.items():
        default = parameter.shown(defaults[name])
        if not isinstance(default, str):
            default = f"{default:.6g}"
        status: str = parameter.status
        meaning = parameter.meaning
        if parameter.choices:
            status = ""
            meaning += f" ({', '.join(parameter.choices)})"
        rows.append([name, parameter.symbol, default, parameter.unit, status, meaning])
    return rows
