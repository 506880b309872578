"""This module declares the options of `reproduce`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

from geo_dengue.inputs.options.declaring import Option, OutputOptions


@dataclass(frozen=True)
class ReproduceOptions(OutputOptions):
    """What `reproduce` takes."""

    works: Annotated[
        str | Iterable[str] | None,
        Option(
            "Among waves, network, neighbourhood, life-cycle, salvador and seasonal.",
            default="all",
            flag=False,
        ),
    ] = None
