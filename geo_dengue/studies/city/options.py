"""`city` has the options of any simulation, and one of its own."""

from dataclasses import dataclass
from typing import Annotated

from geo_dengue.inputs.options.declaring import Option
from geo_dengue.inputs.options.simulation import CityOptions


@dataclass(frozen=True, kw_only=True)
class ComparisonOptions(CityOptions):
    """What `city` takes."""

    compare: Annotated[
        bool,
        Option("Run a new place under the usual controls too, as the command does.", flag=False),
    ] = False
