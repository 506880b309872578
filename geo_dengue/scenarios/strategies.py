"""The keys of control strategies."""

import datetime
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geo_dengue.language.messages import Message
from geo_dengue.scenarios.files import Count, Name, NonNegative, Number, Positive, Share, Table
from geo_dengue.scenarios.zones import Zone

BASELINE = "baseline"
TREATMENTS = ("fogging", "larvicide", "removal")
RELEASES = ("wolbachia", "sterile_males")
MAX_REMOVAL = 0.95
MAX_RATE = 1000.0
_KERB_REACH = 5.0  # metres (Yamashita 2018)


class Scheduled(Zone):
    """On ``days`` or ``dates``; each of them repeated, if asked, ``every`` so many days."""

    reach: Annotated[NonNegative, Field(le=1000)] | None = None
    """How much wider than the zone: by default 5 m beyond each kerb of a street, and else 0."""
    days: Annotated[list[NonNegative], Field(min_length=1)] | None = None
    """When it is applied. A day begins at 06:00."""
    dates: Annotated[list[datetime.date], Field(min_length=1)] | None = None
    """Or the dates, if the run has a start date."""
    every: Annotated[Number, Field(ge=0.5)] | None = None
    """The days between repeats."""
    times: Annotated[Count, Field(le=1000)] | None = None
    """How many times in all, for each of the days."""

    @property
    def is_timed(self) -> bool:
        return bool(self.days or self.dates)

    def occasions(self, start: datetime.date | None) -> list[float]:
        """In days from ``start``, which dates need."""
        firsts = self.days or [(date - start).days for date in self.dates or [] if start]
        return [day + n * (self.every or 0) for day in firsts for n in range(self.times or 1)]

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        if self.reach is None:
            self._settle(reach=_KERB_REACH if self.follows_streets else 0.0)
        if self.days and self.dates:
            raise ValueError(Message("scenario.give_only_one_days"))
        if (self.every or self.times) and not (self.every and self.times and self.is_timed):
            raise ValueError(Message("scenario.every_times_go_together"))
        return self


class Release(Scheduled):
    """``number`` is for each occasion, spread evenly over the zone."""

    number: Annotated[Positive, Field(le=1e10)]
    """Carrier females, with as many males; or sterile males."""

    @model_validator(mode="after")
    def _timed(self) -> Self:
        if not self.is_timed:
            raise ValueError(Message("scenario.release_needs_days_dates"))
        return self


class Treatment(Scheduled):
    """Continuous, unless it is timed. Each application then acts in full for ``duration`` days,
    after which it stops, or halves every ``half_life`` days."""

    duration: NonNegative | None = None
    """By default 1, or 0 with a half-life."""
    half_life: Annotated[Number, Field(ge=0.001)] | None = None
    """The days in which its strength then halves."""

    @model_validator(mode="after")
    def _fill_in(self) -> Self:
        if not self.is_timed:
            if self.duration is not None or self.half_life is not None:
                raise ValueError(Message("scenario.duration_half_life_need"))
        elif self.duration is None:
            self._settle(duration=0.0 if self.half_life else 1.0)
        elif self.duration == 0 and not self.half_life:
            raise ValueError(Message("scenario.duration_needs_half_life"))
        return self


class Insecticide(Treatment):
    rate: Annotated[Positive, Field(le=MAX_RATE)] | None = None
    """Extra deaths per day."""


class Fogging(Insecticide):
    houses: Literal["open", "shut"] = "open"
    """Less fog enters those that are shut."""


class Removal(Treatment):
    share: Annotated[Positive, Field(le=MAX_REMOVAL)]
    """Of the breeding sites."""


class Strategy(Table):
    name: Name
    """As the page shows it."""
    same_dose_as: str | None = None
    """Another strategy, whose dose this one's rates are scaled to spend."""
    fogging: list[Fogging] = Field(default_factory=list)
    larvicide: list[Insecticide] = Field(default_factory=list)
    removal: list[Removal] = Field(default_factory=list)
    wolbachia: list[Release] | None = None
    sterile_males: list[Release] | None = None

    @property
    def parts(self) -> list[tuple[str, int, Scheduled]]:
        """Each treatment and release, with its kind and its number among that kind."""
        return [
            (kind, number, part)
            for kind in (*TREATMENTS, *RELEASES)
            for number, part in enumerate(getattr(self, kind) or [], 1)
        ]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        insecticides = [*self.fogging, *self.larvicide]
        if self.name.casefold() == BASELINE:
            raise ValueError(Message("scenario.run_without_control", baseline=BASELINE))
        if not self.parts:
            raise ValueError(Message("scenario.needs_least_one_fogging"))
        if self.same_dose_as is None and any(each.rate is None for each in insecticides):
            raise ValueError(Message("scenario.each_fogging_larvicide_needs"))
        if self.same_dose_as is not None and not insecticides:
            raise ValueError(Message("scenario.same_dose_needs_fogging"))
        return self


class Houses(Table):
    shut_penetration: Share
    """The share of the fog that enters a shut house."""
    unmapped_built_share: Share
    """The share under roofs of a block with no mapped buildings."""


class Price(Table):
    per_hectare: NonNegative
    """For each application."""
    per_dose: NonNegative = 0.0
    """For each unit of dose."""


class ReleasePrice(Table):
    per_hectare: NonNegative
    """For each release."""
    per_thousand: NonNegative
    """For each thousand released."""


class Costs(Table):
    currency: Name
    """As the page shows it."""
    fogging: Price
    larvicide: Price
    removal: Price
    wolbachia: ReleasePrice | None = None
    sterile_males: ReleasePrice | None = None


def check_together(strategies: Sequence[Strategy]) -> None:
    names = [strategy.name for strategy in strategies]
    dosed = [s.name for s in strategies if s.same_dose_as is None and (s.fogging or s.larvicide)]
    for strategy in strategies:
        if names.count(strategy.name) > 1:
            raise ValueError(Message("scenario.two_strategies_named", name=strategy.name))
        if strategy.same_dose_as not in (None, *dosed):
            raise ValueError(
                Message(
                    "scenario.same_dose_must_name",
                    name=strategy.name,
                    dosed=", ".join(dosed) or Message("scenario.none"),
                )
            )
