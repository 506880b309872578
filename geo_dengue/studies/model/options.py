"""This module declares the options of `model`."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated, Union

from geo_dengue.inputs.options.declaring import Columns, Option, OutputOptions, Scheduler
from geo_dengue.scenarios.memory_table import PathLike, TableLike

if TYPE_CHECKING:
    from geo_dengue.models.shape import Model


@dataclass(frozen=True)
class ModelOptions(OutputOptions):
    """These are the options of `model`."""

    name: Annotated[
        Union[PathLike, "Model"],
        Option(
            "A shipped model, a `Model`, a Python file that defines one, or a TOML scenario.",
            may_be_left_out=True,
        ),
    ]
    settings: Annotated[
        Mapping[str, object] | None,
        Option("A parameter or a starting value.", "NAME=VALUE", flag="--set"),
    ] = None
    _: KW_ONLY
    days: Annotated[
        int | None, Option("How long to simulate.", "DAYS", default="the model's", key="days")
    ] = None
    weather: Annotated[
        TableLike | None,
        Option("Rain and temperature, from the file's first day.", "FILE", key="weather"),
    ] = None
    column: Columns = None
    fill_gaps: Annotated[bool, Option("Fill its long gaps from other years.", key="fill_gaps")] = (
        False
    )
    sweep: Annotated[
        Mapping[str, Sequence[object]] | None,
        Option(
            "Values to try, or NAME=A,B,C. Two parameters give every combination.",
            "NAME=LOW:HIGH:COUNT",
        ),
    ] = None
    sensitivity: Annotated[bool, Option("How each result answers to each parameter.")] = False
    phase: Annotated[
        tuple[str, str] | None, Option("Also plot one column against another.", "X,Y")
    ] = None
    scheduler: Scheduler = None
