"""This module holds a finished plan: who goes where, and when."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import pandas as pd

from geo_dengue.control.gain import Gain
from geo_dengue.neighbourhood.run import CityRun
from geo_dengue.scenarios.planning import Plan


@dataclass(frozen=True)
class Schedule:
    """A schedule is the trucks' legs and the larvicide visits, with what they achieve."""

    rules: Plan
    budget_km: float
    spent_km: float
    """With larvicide counted at the kilometres of fogging that cost the same."""
    legs: gpd.GeoDataFrame
    """In the order driven. A ``shift`` is one truck's tour."""
    visits: gpd.GeoDataFrame
    """Blocks to be given larvicide, with the ``day``."""
    depot: gpd.GeoDataFrame
    roads: gpd.GeoSeries
    """All that the trucks could drive on."""
    spared: gpd.GeoDataFrame
    on_foot: gpd.GeoDataFrame
    curve: pd.DataFrame
    cell_size: float
    """Of the search, and so of the curve."""
    averted: dict[str, float]
    """The per cent that the plan and every rival avert, on the search's cells."""
    gain: Gain | None

    @cached_property
    def shifts(self) -> pd.DataFrame:
        """Return a row for each truck's tour, with its km, hours and litres."""
        legs = self.legs
        km = self.legs["metres"] / 1000
        table = legs.groupby("shift")[["day", "date", "start", "truck"]].first()
        table["fogged_km"] = (km * legs["fogging"]).groupby(legs["shift"]).sum()
        table["idle_km"] = (km * ~legs["fogging"]).groupby(legs["shift"]).sum()
        rules = self.rules
        hours = table["fogged_km"] / rules.fogging_speed + table["idle_km"] / rules.driving_speed
        litres = table["fogged_km"] * rules.litres_per_km
        return table.assign(hours=hours, litres=litres).reset_index()

    @property
    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        """Return the plan's map layers by name."""
        return {
            "routes": self.legs,
            "depot": self.depot,
            "never_spray": self.spared,
            "on_foot": self.on_foot,
            "larvicide_visits": self.visits,
        }

    @property
    def roads_in_view(self) -> gpd.GeoSeries:
        """Return the roads that come within 100 m of the routes' bounding box."""
        view = self.legs.union_all().envelope.buffer(100)
        return gpd.GeoSeries(self.roads[self.roads.intersects(view)])

    @property
    def spared_on_land(self) -> gpd.GeoDataFrame:
        """Return the spared places to draw, which are all but the sea."""
        return self.spared[self.spared["kind"] != "sea"]

    @property
    def fogged_km(self) -> float:
        """Return the km driven with the fog on."""
        return float(self.shifts["fogged_km"].sum())

    @property
    def idle_share(self) -> float:
        """Return the share of the distance that is driven with the fog off."""
        idle = float(self.shifts["idle_km"].sum())
        return idle / (idle + self.fogged_km) if idle else 0.0

    @property
    def idle_share_on_site(self) -> float:
        """Return the `idle_share` without the ways from the depot and back to it."""
        legs = self.legs
        has_begun = legs["fogging"].groupby(legs["shift"]).cummax()
        has_more = legs["fogging"][::-1].groupby(legs["shift"]).cummax()
        on_site = legs[has_begun & has_more]
        return float(on_site["metres"][~on_site["fogging"]].sum() / max(on_site["metres"].sum(), 1))

    def gains(self, run: CityRun) -> dict[str, float | None]:
        """Return what the plan averts over what each rival does, or None if that averts nothing."""
        planned, *rivals = run.outcomes[1:]
        return {
            each.name: run.averted(planned) / run.averted(each) if run.averted(each) > 0 else None
            for each in rivals
        }

    def summary(self, run: CityRun) -> dict[str, object]:
        """Return the figures for ``summary.json``."""
        depot = self.depot.to_crs(4326).geometry.iloc[0].centroid
        return {
            "budget_km": self.budget_km,
            "spent_km": self.spent_km,
            "fogged_km": self.fogged_km,
            "litres": float(self.shifts["litres"].sum()),
            "shifts": len(self.shifts),
            "idle_share": self.idle_share,
            "idle_share_on_site": self.idle_share_on_site,
            "larvicide_visits": len(self.visits),
            "on_foot_km": float(self.on_foot.length.sum()) / 1000,
            "depot": [round(depot.y, 7), round(depot.x, 7)],
            "gain_over": self.gains(run),
            "averted_percent": self.averted,
            "gain_over_best": self.gain and self.gain.summary(),
            "search_resolution": self.cell_size,
        }
