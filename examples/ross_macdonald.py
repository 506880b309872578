"""A model of your own: geo-dengue model examples/ross_macdonald.py --set bites=0.4"""

from typing import Any

from geo_dengue import Model, Parameter


def rates(day: float, state: Any, p: Any) -> tuple[float, float]:
    """x′ = a b m y (1 − x) − r x and y′ = a c x (1 − y) − μ y, for the infected shares."""
    people, mosquitoes = state
    return (
        p.bites * p.to_people * p.density * mosquitoes * (1 - people) - p.recovery * people,
        p.bites * p.to_mosquitoes * people * (1 - mosquitoes) - p.mortality * mosquitoes,
    )


def thresholds(p: Any) -> dict[str, float]:
    gains = p.bites**2 * p.to_people * p.to_mosquitoes * p.density
    return {"R0": gains / (p.recovery * p.mortality)}


MODEL = Model(
    "ross-macdonald",
    "Ross and Macdonald's model",
    parameters={
        "bites": Parameter(0.3, "1/day", "by each mosquito", symbol="a", high=10),
        "to_people": Parameter(0.5, "", "chance for each bite", symbol="b", high=1),
        "to_mosquitoes": Parameter(0.5, "", "chance for each bite", symbol="c", high=1),
        "density": Parameter(2, "", "mosquitoes for each person", symbol="m"),
        "recovery": Parameter(0.2, "1/day", symbol="r", low=1e-3),
        "mortality": Parameter(0.1, "1/day", symbol="mu", low=1e-3),
    },
    states={"people": 0.001, "mosquitoes": 0},
    rates=rates,
    thresholds=thresholds,
)
