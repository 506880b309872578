"""The keys of control strategies."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geo_dengue.scenarios.files import Name, NonNegative, Number, Positive, Share, Table
from geo_dengue.scenarios.zones import Zone

BASELINE = "baseline"
MAX_REMOVAL = 0.95
MAX_RATE = 1000.0
_KERB_REACH = 5.0  # metres (Yamashita 2018)


class Treatment(Zone):
    """Continuous, unless ``days`` are given. Each application then acts in full for
    ``duration`` days, after which it stops, or halves every ``half_life`` days."""

    reach: Annotated[NonNegative, Field(le=1000)] | None = None
    days: Annotated[list[NonNegative], Field(min_length=1)] | None = None
    duration: NonNegative | None = None
    half_life: Annotated[Number, Field(ge=0.001)] | None = None

    @model_validator(mode="after")
    def _fill_in(self) -> Self:
        if self.reach is None:
            self.reach = _KERB_REACH if self.follows_streets else 0.0
        if self.days is None:
            if self.duration is not None or self.half_life is not None:
                raise ValueError("duration and half_life need days, such as days = [0]")
        elif self.duration is None:
            self.duration = 0.0 if self.half_life else 1.0
        elif self.duration == 0 and not self.half_life:
            raise ValueError("a duration of 0 needs a half_life")
        return self


class Insecticide(Treatment):
    rate: Annotated[Positive, Field(le=MAX_RATE)] | None = None


class Fogging(Insecticide):
    houses: Literal["open", "shut"] = "open"


class Removal(Treatment):
    share: Annotated[Positive, Field(le=MAX_REMOVAL)]


class Strategy(Table):
    name: Name
    same_dose_as: str | None = None
    fogging: list[Fogging] = Field(default_factory=list)
    larvicide: list[Insecticide] = Field(default_factory=list)
    removal: list[Removal] = Field(default_factory=list)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        insecticides = [*self.fogging, *self.larvicide]
        if self.name.casefold() == BASELINE:
            raise ValueError(f"{BASELINE!r} is the run without control; choose another name")
        if not insecticides and not self.removal:
            raise ValueError("needs at least one fogging, larvicide or removal table")
        if self.same_dose_as is None and any(each.rate is None for each in insecticides):
            raise ValueError("each fogging and larvicide needs a rate, unless same_dose_as is set")
        if self.same_dose_as is not None and not insecticides:
            raise ValueError("same_dose_as needs a fogging or larvicide whose rate it can set")
        return self


class Houses(Table):
    shut_penetration: Share
    unmapped_built_share: Share


class Price(Table):
    per_hectare: NonNegative
    per_dose: NonNegative = 0.0


class Costs(Table):
    currency: Name
    fogging: Price
    larvicide: Price
    removal: Price


def check_together(strategies: Sequence[Strategy]) -> None:
    names = [strategy.name for strategy in strategies]
    dosed = [s.name for s in strategies if s.same_dose_as is None and (s.fogging or s.larvicide)]
    for strategy in strategies:
        if names.count(strategy.name) > 1:
            raise ValueError(f"two strategies are named {strategy.name!r}; rename one")
        if strategy.same_dose_as not in (None, *dosed):
            raise ValueError(
                f"same_dose_as of {strategy.name!r} must name a strategy with an insecticide "
                f"dose of its own: {', '.join(dosed) or 'there is none'}"
            )
