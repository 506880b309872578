"""This module checks Buzo (2023), who prints no numbers, against her descriptions.

A run named ``published`` follows her programs, and one named ``corrected`` puts their slips right.
"""

import functools

import numpy as np
from scipy.signal import find_peaks

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.export.plots import Plot, over
from geo_dengue.models.catalogue import MODELS
from geo_dengue.models.running import solve
from geo_dengue.papers.checks import Chart, Check, Claim, Findings

_PER_DAY = 20  # samples, to place each peak within a tenth of a day
_DAYS = np.arange(3650 * _PER_DAY + 1) / _PER_DAY
_YEAR_10 = slice(3285 * _PER_DAY, 3650 * _PER_DAY)
_RELEASE_DAY = MODELS["wolbachia"].values({}).release_day
_yearly_check = functools.partial(Check, rel=1e-3)


class _Run:
    """Ten years of one model, which can make checks and plots of itself."""

    def __init__(self, name: str, label: str = "", **settings: float) -> None:
        is_published = settings.get("as_published")
        self.label = f"{name}{label}, as published" if is_published else f"{name}{label}"
        self.series = solve(MODELS[name], settings, _DAYS).series
        self.states = list(MODELS[name].states)
        if is_published and name.endswith("delay"):  # her delay models have no such classes
            self.states = [state for state in self.states if "incubating" not in state]

    def __getitem__(self, name: str) -> Floats:
        return self.series[name]

    def check_state(self, day: int, expected: str) -> Check:
        """Return a check of the first states on ``day``, as many as ``expected`` gives."""
        names = self.states[: len(expected.split())]
        values = [self[name][day * _PER_DAY] for name in names]
        return Check(
            f"{self.label}: the state on day {day}", values, expected, rel=1e-5, within=0.002
        )

    def check_points(
        self,
        what: str,
        name: str,
        index: list[np.intp] | Integers,
        expected: str,
        claim: Claim | None = None,
    ) -> Check:
        """Return a check of a column at ``index``: heights to 0.01%, each with its day to 0.1."""
        values = np.column_stack([self[name][index], _DAYS[index]])
        within = np.column_stack([1e-4 * abs(values[:, 0]), np.full(len(values), 0.1)]).ravel()
        quantity = f"{self.label}: {what} {name.replace('_', ' ')}, and the day"
        return Check(quantity, values.ravel(), expected, claim, within=within)

    def check_peak(self, name: str, expected: str, claim: Claim | None = None) -> Check:
        """Return a check of a column's highest value and its day."""
        return self.check_points("peak", name, [self[name].argmax()], expected, claim)

    def year_10(self, name: str) -> list[float]:
        """Return a column's least, mean and greatest value in the tenth year."""
        return [float(each(self[name][_YEAR_10])) for each in (np.min, np.mean, np.max)]

    def plot(self, *names: str) -> Plot:
        """Return a plot of the columns ``names``, day by day."""
        curves = {name.replace("_", " "): self[name][::_PER_DAY] for name in names}
        return over(self.label, "days", _DAYS[::_PER_DAY], curves)

    def plot_cycle(self, x: str, y: str) -> Plot:
        """Return a plot of one column against another, once the first epidemic is over."""
        later = slice(200 * _PER_DAY, None, _PER_DAY)
        title = f"A cycle: {y}".replace("_", " ")
        return Plot(title, x.replace("_", " "), {"": (self[x][later], self[y][later])})


def _one_serotype() -> Findings:
    """Check SIR, SEIR and the seasonal model, with and without delays."""
    for name, expected in {"sir": "5115.657 65.57", "seir": "2954.977 134.40"}.items():
        run = _Run(name)
        yield run.check_peak("infectious", expected)
        yield Check(f"{name}: never infected", run["susceptible"][-1], "5337.770", rel=1e-5)
    run = _Run("seasonal")
    yield run.check_peak(
        "infectious",
        "5360.495 113.86",
        Claim("between days 100 and 200", lambda _, day: 100 < day < 200),
    )
    yield run.check_points(
        "lowest", "susceptible", [run["susceptible"].argmin()], "4295.145 153.58"
    )
    yield run.check_peak("infectious_mosquitoes", "3326.791 123.98")
    yield run.check_state(
        365, "11050.468 800.473 1058.211 35616.717 11479.507 346.851 949.917 2421.401"
    )
    yield run.check_state(3650, "10655.675 861.046 1165.875 36793.660 11341.284 374.512 1060.479")
    yield _yearly_check(
        "seasonal: year 10's least, mean and most infectious; mosquitoes",
        run.year_10("infectious") + run.year_10("mosquitoes"),
        "395.36 718.25 1166.33 8438.37 11159.44 12777.03",
        Claim(
            "a yearly cycle",
            lambda least, _, most, *__: [
                most > 2 * least,
                np.isclose(run["infectious"][_YEAR_10.start], run["infectious"][-1], 0.01),
            ],
        ),
    )

    published = _Run("seasonal-delay", as_published=1)
    corrected = _Run("seasonal-delay")
    yield published.check_peak(
        "infectious",
        "8220.276 106.94",
        Claim(
            "little changed by the delay",
            lambda *peak: np.isclose(
                peak, [run["infectious"].max(), _DAYS[run["infectious"].argmax()]], 0.1
            ),
            "the first peak is 53% higher",
        ),
    )
    yield _yearly_check(
        f"{published.label}: year 10's infectious",
        published.year_10("infectious"),
        "532.98 779.16 1217.09",
    )
    yield published.check_state(365, "6459.947 1250.847 40722.991 11089.924 1686.351")
    harsher = _Run("seasonal-delay", as_published=1, to_people=1, mortality=1 / 28000)
    yield Check(
        f"{published.label}: the lowest state with βvh = 1",
        min(harsher[name].min() for name in harsher.states),
        "-1095",
        Claim(
            "counts of people",
            lambda lowest: lowest >= 0,
            "those who incubate can be infected again, so a count goes negative",
        ),
        within=1,
    )
    yield corrected.check_peak("infectious", "4927.999 134.50")
    yield _yearly_check(
        f"{corrected.label}: year 10's infectious",
        corrected.year_10("infectious"),
        "373.27 708.58 1159.18",
    )
    yield corrected.check_state(
        365, "12004.559 683.142 877.958 34975.233 11697.495 332.830 745.950"
    )
    cycles = [
        run.plot_cycle("susceptible", "infectious"),
        run.plot_cycle("infectious", "infectious_mosquitoes"),
        run.plot_cycle("susceptible_mosquitoes", "recovered"),
    ]
    yield Chart(
        "One serotype (Figs 12, 18), and its yearly cycles (Fig 24).",
        [
            *(
                each.plot("susceptible", "infectious", "recovered")
                for each in (run, published, corrected)
            ),
            *cycles,
        ],
    )


def _wolbachia() -> Findings:
    """Check what a release of *Wolbachia* carriers does."""
    run = _Run("wolbachia")
    without = _Run("wolbachia", released=0)
    yield run.check_peak("infectious", "3920.702 129.54")
    yield Check(
        "wolbachia: the day when carriers pass 1000",
        _DAYS[(run["carriers"] > 1000).argmax()],
        "1565.1",
        Claim("none until the release", lambda day: day > _RELEASE_DAY),
        within=0.1,
    )
    least_without, mean_without, most_without = without.year_10("infectious")
    least, mean, most = run.year_10("infectious")
    has_smaller_swings = most - least < most_without - least_without
    yield _yearly_check(
        "wolbachia: year 10's infectious, without and with the release",
        [least_without, mean_without, most_without, least, mean, most],
        "69.03 606.47 1664.48 196.98 617.52 1089.85",
        Claim(
            "smaller swings, no eradication",
            lambda *_: [has_smaller_swings, least > 1, mean <= mean_without],
            "but the mean rises 2%",
        ),
    )
    _, wild_without, _ = without.year_10("mosquitoes")
    _, wild, _ = run.year_10("mosquitoes")
    _, carriers, _ = run.year_10("carriers")
    yield _yearly_check(
        "wolbachia: year 10's wild adults, without and with; carriers",
        [wild_without, wild, carriers],
        "7446.22 5110.84 5245.56",
        Claim(
            "the wild fall more than cases",
            lambda before, after, _: after / before < mean / mean_without,
        ),
    )
    yield run.check_state(
        3650, "19639.139 619.881 784.800 28567.079 4125.503 88.742 233.676 8530.414 177.928 408.503"
    )
    published = _Run("wolbachia-delay", as_published=1)
    corrected = _Run("wolbachia-delay")
    yield published.check_peak("infectious", "6298.888 118.40")
    unreleased = _Run("wolbachia-delay", as_published=1, released=0)
    highs = [max(each.year_10("infectious")) for each in (unreleased, published)]
    yield _yearly_check(
        f"{published.label}: year 10's peak, without and with the release",
        highs,
        "2309.67 1452.46",
        Claim("the same pattern", lambda before, after: 1 < after < before),
    )
    yield published.check_state(
        3650, "14756.013 1307.977 33470.686 3953.702 494.219 8226.578 890.267"
    )
    yield corrected.check_peak("infectious", "3137.663 151.11")
    yield corrected.check_state(
        3650, "20535.571 553.132 684.690 27848.170 4161.883 89.687 196.351 8598.118 181.725 337.003"
    )
    finals = [_Run("wolbachia", incompatibility=1, released=count) for count in (1000, 2000)]
    shares = [
        each["carriers"][-1] / (each["carriers"][-1] + each["mosquitoes"][-1]) for each in finals
    ]
    yield Check(
        "With incompatibility: the final share of carriers after releasing 1000, 2000",
        shares,
        "0.00 1.00",
        Claim(
            "two carriers are enough",
            lambda *shares: [run["carriers"][-1] > 1000, min(shares) > 0.5],
            "only because her births leave incompatibility out",
        ),
    )
    yield Chart(
        "Wolbachia (Figs 13 to 15, 19 to 21).",
        [each.plot("infectious", "mosquitoes", "carriers") for each in (run, published, corrected)],
    )


def _two_serotypes() -> Findings:
    """Check the models of two serotypes, and what the slips in her programs do."""
    first = "first_infection_1"
    second = "first_infection_2"
    published = _Run("serotypes", as_published=1)
    corrected = _Run("serotypes")
    yield published.check_peak(first, "5307.018 47.04")
    yield Check(
        f"{published.label}: the largest gap between the serotypes",
        abs(published[first] - published[second]).max(),
        "0.000",
        Claim("the curves coincide", lambda gap: gap < 1),
    )
    for name, expected in (
        (first, "139.873 774.43"),
        ("infectious_mosquitoes_1", "272.548 789.88"),
    ):
        later = find_peaks(published[name])[0][1:]
        largest = later[published[name][later].argmax()]
        yield published.check_points(
            "largest later peak of",
            name,
            [largest],
            expected,
            Claim("near day 800", lambda _, day: abs(day - 800) < 30),
        )
    yield Check(
        f"{published.label}: the most people",
        published["people"].max(),
        "50488.12",
        Claim(
            "a capacity of 50,000",
            lambda most: most <= 50_001,
            "a slip in the program creates people",
        ),
        rel=1e-4,
    )
    yield published.check_state(
        365,
        "5309.243 12.788 12.788 46.485 46.485 17402.879 17402.879 12.415 12.415 9524.794 12727.465 "
        "24.405 24.405",
    )
    yield corrected.check_points(
        "first three peaks of",
        first,
        find_peaks(corrected[first])[0][:3],
        "4875.678 45.03 166.479 365.97 89.558 849.01",
        Claim(
            "an outbreak near day 800",
            lambda *peaks: any(abs(day - 800) < 30 for day in peaks[1::2]),
            "it needs the program's ω1 = 1/30, not the table's 1/90",
        ),
    )
    yield corrected.check_state(
        365,
        "4891.588 166.462 166.462 2058.364 2058.364 15617.710 15617.710 149.623 149.623 8000.669 "
        "12141.556 317.360 317.360",
    )

    delayed = _Run("serotypes-delay", as_published=1)
    corrected_delayed = _Run("serotypes-delay")
    mended = _Run(
        "serotypes-delay",
        " without its slips",
        as_published=1,
        slips=0,
        cross_waning=1 / 90,
        mortality=1 / 28000,
    )
    yield delayed.check_peak(first, "4380.257 101.67")
    yield delayed.check_peak(
        second,
        "4014.283 100.62",
        Claim(
            "the serotypes compete",
            lambda *_: abs(mended[first] - mended[second]).max() > 1,
            "they differ only by a slip in one equation",
        ),
    )
    yield delayed.check_state(
        365,
        "2607.377 1.798 2.597 14.185 16.918 17509.344 19532.035 6.059 3.761 10263.039 12760.734 "
        "6.280 9.263",
    )
    yield mended.check_peak(first, "4158.522 97.82")
    yield mended.check_peak(second, "4158.522 97.82")
    yield corrected_delayed.check_peak(first, "2541.342 122.44")
    yield corrected_delayed.check_state(
        365,
        "5689.181 21.789 21.789 1904.454 1904.454 17501.029 17501.029 19.683 19.683 4284.676 "
        "12680.019 34.988 34.988 58.936 26.280",
    )
    yield Chart(
        "Two serotypes (Figs 16, 17, 22, 23).",
        [each.plot(first, second) for each in (published, corrected, delayed, corrected_delayed)],
    )


def findings() -> Findings:
    """Yield this work's checks and charts, in the order of the report."""
    yield from _one_serotype()
    yield from _wolbachia()
    yield from _two_serotypes()
