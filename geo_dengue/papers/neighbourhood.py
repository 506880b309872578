"""Yamashita (2018), chapter 4: the four examples, on schematic districts."""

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


def _means(result: CityResult, strategy: str, days: list[int]) -> Floats:
    totals = result.totals[result.totals["strategy"] == strategy].set_index("day")
    return np.array(totals.loc[days, ["adults", "aquatic"]] / _HECTARES, float)


def _picture(title: str, result: CityResult, day: int, strategy: str = "baseline") -> Picture:
    classes = _SCALE.classify(result.raster("adults", strategy=strategy, day=day).values)
    return Picture(f"{title}, day {day}", classes, [*_SCALE.colours, MAP_COLOURS["sea"]])


def findings() -> Findings:
    def run(name: str, scheme: str, days: int | None = None) -> CityResult:
        return city(name, schematic=True, scheme=scheme, days=days, save_every=7, write=False)

    yield Check("Uniform equilibrium M, A", Aedes().equilibrium(), "23.7762 97.1401")
    grid, park, beach = (run(name, "published") for name in ("grid", "juizdefora", "copacabana"))
    for strategy, expected in _PUBLISHED_SCHEME.items():
        yield Check(
            f"Example 3, {strategy}: mean ψM, ψA on days 7, 14, 42",
            _means(park, strategy, [7, 14, 42]).ravel(),
            expected,
            rel=1e-3,
        )
    why = "these rates cannot do that once the area is infested; only the order holds"
    for strategy, expected, published in (
        ("one_street", "3.0 0.6", "25.23, 11.92"),
        ("all_streets", "13.9 0.7", "87.56, 74.09"),
    ):
        falls = -np.array([*park.summary["strategies"][strategy]["final_change_percent"].values()])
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
    fine = run("juizdefora", "fitted", days=14)
    yield Check(
        "Example 2, default scheme: mean ψM on days 7, 14",
        _means(fine, "baseline", [7, 14])[:, 0],
        "4.960 16.716",
        Claim(
            "5 m cells are enough",
            lambda *finer: np.isclose(_means(park, "baseline", [7, 14])[:, 0], finer, 0.15),
            "they are thicker than the front, and give 6.76 on day 7; the limit is 4.73",
        ),
        rel=0.005,
    )
    days = list(range(43))
    curves = {name: (days, _means(park, name, days)[:, 0]) for name in _PUBLISHED_SCHEME}
    yield Chart(
        "Adults per hectare under the published scheme, from none (white) to 24 (brown), on "
        "schematic districts.",
        [
            *(
                _picture(title, each, day)
                for day in (7, 14)
                for title, each in (("Example 1", grid), ("Example 2", park), ("Example 4", beach))
            ),
            *(
                _picture(f"Example 3, {name}", park, 42, name)
                for name in ("one_street", "all_streets")
            ),
            Plot("Example 3: mean ψM", "days", curves),
        ],
    )
