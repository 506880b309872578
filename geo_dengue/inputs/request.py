"""What a user has said about a place, in options and in a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, Self

from geo_dengue.base.progress import Progress, no_progress
from geo_dengue.scenarios.field import Addresses, People
from geo_dengue.scenarios.neighbourhood import Area, Buildings, CityScenario, Classes, Layer, Widths
from geo_dengue.sources.tables.headings import Choices


class MapOptions(Protocol):
    """The options that say how maps are to be fetched."""

    @property
    def offline(self) -> bool: ...

    @property
    def refresh(self) -> bool: ...

    @property
    def report(self) -> Progress: ...


@dataclass(frozen=True, kw_only=True)
class PlaceRequest:
    """The fields are those of a scenario, but for the last three."""

    name: str
    area: Area
    layers: Sequence[Layer]
    addresses: Addresses
    people: People | None
    columns: Choices
    widths: Widths
    buildings: Buildings
    classes: Classes
    offline: bool = False
    refresh: bool = False
    progress: Progress = no_progress

    @classmethod
    def from_scenario(cls, scenario: CityScenario, options: MapOptions) -> Self:
        """Take from a scenario what concerns its place."""
        return cls(
            name=scenario.name,
            area=scenario.area,
            layers=scenario.layers,
            addresses=scenario.addresses or Addresses(),
            people=scenario.people,
            columns=scenario.columns,
            widths=scenario.widths,
            buildings=scenario.buildings,
            classes=scenario.classes,
            offline=options.offline,
            refresh=options.refresh,
            progress=options.report,
        )

    @property
    def wants_best_maps(self) -> bool:
        """Whether IBGE's maps are to be looked for. A run's own scenario names those it used."""
        is_unsettled = self.area.source == "ibge" and not self.area.faces
        return self.area.source.startswith("real") or is_unsettled

    def has_own(self, *kinds: str) -> bool:
        """Say whether the user has given a layer of any of these kinds."""
        return any(layer.kind in kinds for layer in self.layers)
