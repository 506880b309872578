"""This module reruns the four examples of Yamashita (2018), chapter 4, on schematic districts."""

import numpy as np

from geo_dengue.base.arrays import Floats
from geo_dengue.export.plots import Picture, Plot
from geo_dengue.export.scales import MAP_COLOURS, Scale
from geo_dengue.papers.checks import Chart, Check, Claim, Findings, printed
from geo_dengue.results.city import CityResult
from geo_dengue.solver.aedes import Aedes
from geo_dengue.studies.city.api import city

_HECTARES = 25
_SCALE = Scale.linear(24, "YlOrBr", clear_zero=True)
_PUBLISHED_SCHEME = {
    "baseline": "6.7635 35.6775 18.8641 80.5436 20.7829 84.9130",
    "one_street": "5.1792 28.3886 17.5301 77.4207 20.1502 84.3863",
    "all_streets": "3.6253 25.4105 14.5612 75.5192 17.9027 84.2917",
}


def _mean_densities(result: CityResult, strategy: str, days: list[int]) -> Floats:
    """Return the adults and the aquatic stage per hectare, with a row for each of ``days``."""
    totals = result.totals[result.totals["strategy"] == strategy].set_index("day")
    return np.array(totals.loc[days, ["adults", "aquatic"]] / _HECTARES, float)


def _adults_picture(
    title: str, result: CityResult, day: int, strategy: str = "baseline"
) -> Picture:
    """Return a map of the adults on one day."""
    classes = _SCALE.classify(result.raster("adults", strategy=strategy, day=day).values)
    return Picture(f"{title}, day {day}", classes, [*_SCALE.colours, MAP_COLOURS["sea"]])


def _run_city(name: str, scheme: str, days: int | None = None) -> CityResult:
    """Run a shipped scenario on its schematic district, in memory."""
    return city(name, schematic=True, scheme=scheme, days=days, save_every=7, write=False)


def findings() -> Findings:
    """Yield this work's checks and charts, in the order of the report."""
    yield Check("Uniform equilibrium M, A", Aedes().equilibrium(), "23.7762 97.1401")
    grid = _run_city("grid", "published")
    park = _run_city("juizdefora", "published")
    beach = _run_city("copacabana", "published")
    for strategy, expected in _PUBLISHED_SCHEME.items():
        yield Check(
            f"Example 3, {strategy}: mean ψM, ψA on days 7, 14, 42",
            _mean_densities(park, strategy, [7, 14, 42]).ravel(),
            expected,
            rel=1e-3,
        )
    why = "these rates cannot do that once the area is infested; only the order holds"
    for strategy, expected, published in (
        ("one_street", "3.0 0.6", "25.23, 11.92"),
        ("all_streets", "13.9 0.7", "87.56, 74.09"),
    ):
        changes = park.summary["strategies"][strategy]["final_change_percent"]
        falls = [-change for change in changes.values()]
        yield Check(
            f"Example 3, {strategy}: % fewer adults, aquatic on day 42",
            falls,
            expected,
            printed(published, why),
            within=0.1,  # as the means are to 0.1%
        )
    infested = [np.nanmin(each.raster("aquatic").values) > 1 for each in (grid, park)]
    yield Check(
        "Examples 1, 2: every cell is infested on day 42",
        infested,
        "1 1",
        Claim("yes", lambda *infested: infested),
    )
    fine = _run_city("juizdefora", "fitted", days=14)
    coarse_adults = _mean_densities(park, "baseline", [7, 14])[:, 0]
    yield Check(
        "Example 2, default scheme: mean ψM on days 7, 14",
        _mean_densities(fine, "baseline", [7, 14])[:, 0],
        "4.960 16.716",
        Claim(
            "5 m cells are enough",
            lambda *finer: np.isclose(coarse_adults, finer, rtol=0.15),
            "they are thicker than the front, and give 6.76 on day 7; the limit is 4.73",
        ),
        rel=0.005,
    )
    days = list(range(43))
    curves = {name: (days, _mean_densities(park, name, days)[:, 0]) for name in _PUBLISHED_SCHEME}
    examples = {"Example 1": grid, "Example 2": park, "Example 4": beach}
    pictures = []
    for day in (7, 14):
        pictures += [_adults_picture(title, result, day) for title, result in examples.items()]
    for strategy in ("one_street", "all_streets"):
        pictures.append(_adults_picture(f"Example 3, {strategy}", park, 42, strategy))
    yield Chart(
        "Adults per hectare under the published scheme, from none (white) to 24 (brown), on "
        "schematic districts.",
        [*pictures, Plot("Example 3: mean ψM", "days", curves)],
    )
