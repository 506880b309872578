"""This module defines a ``model`` scenario: a model's name and the values to run it with."""

import datetime
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from geo_dengue.scenarios import files
from geo_dengue.scenarios.files import Count, FilePath, Name, Number, Table

MAX_DAYS = 50_000


class ModelScenario(Table):
    """These are the keys of a ``model`` scenario."""

    format: int = files.FORMAT
    """The version of this file's layout."""
    columns: dict[str, str] | None = None
    """Headings by quantity, as for --column."""
    model: Name
    """A shipped model, or a Python file."""
    days: Annotated[Count, Field(le=MAX_DAYS)] | None = None
    """The run's length."""
    weather: FilePath | None = None
    """A table of weather."""
    start_date: datetime.date | None = None
    """Of the weather; by default its first day."""
    fill_gaps: bool | None = None
    """Whether to fill its long gaps from other years."""
    network: dict[str, Number] | None = None
    """From a fit: the keys that ``network --parameters`` takes."""
    parameters: dict[str, bool | int | float | str] = Field(default_factory=dict)
    """Values by name, starting values included."""


def load_model_scenario(name: str, options: Mapping[str, Any]) -> ModelScenario:
    """Return the scenario of a TOML file or of a model's name, with ``options`` laid over it."""
    path = Path(name)
    document = {"model": name}
    if path.suffix.lower() == ".toml":
        document = files.read_document(path)
        if str(document.get("model")).endswith(".py"):
            document["model"] = str(path.parent / document["model"])
    return files.validated(ModelScenario, files.merged(document, options), name, path.parent)
