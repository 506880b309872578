"""The options of `risk`."""

from dataclasses import dataclass
from typing import Annotated

from geo_dengue.inputs.options.declaring import Option, Scheduler
from geo_dengue.inputs.options.office import OutbreakOptions


@dataclass(frozen=True, kw_only=True)
class RiskOptions(OutbreakOptions):
    """What `risk` takes."""

    backtest: Annotated[
        bool, Option("Also score it, and the rules of thumb, on the past seasons.")
    ] = False
    scheduler: Scheduler = None
