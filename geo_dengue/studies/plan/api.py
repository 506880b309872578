"""The public call of the planner."""

import inspect
from collections.abc import Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from geo_dengue.studies.calls import PathLike, absolute
from geo_dengue.studies.city.api import city, run_call

if TYPE_CHECKING:
    from geo_dengue.studies.plan.result import PlanResult


def plan(
    name: PathLike,
    *,
    budget_km: float | None = None,
    budget_litres: float | None = None,
    budget_money: float | None = None,
    depot: tuple[float, float] | None = None,
    trucks: int | None = None,
    shift_hours: float | None = None,
    interval: float | None = None,
    avoid: PathLike | Sequence[PathLike] = (),
    larvicide: bool = False,
    **options: Any,
) -> "PlanResult":
    """Choose the streets to fog and the days, route the trucks, and write it all to ``out``.

    Give one of the budgets, unless the scenario has one. ``depot`` is (latitude, longitude),
    ``interval`` the least days between two passes, and ``avoid`` layers never to be sprayed. With
    ``larvicide``, visits to blocks share the budget. ``name`` and ``options`` are those of `city`.

    Raises `GeoDengueError` for anything that the user can remedy, leaving earlier results whole.
    """
    call = inspect.signature(city).bind(name, **options)
    call.apply_defaults()
    files = avoid if isinstance(avoid, list | tuple) else [avoid]
    table = {
        "budget_km": budget_km,
        "budget_litres": budget_litres,
        "budget_money": budget_money,
        "depot": depot,
        "trucks": trucks,
        "shift_hours": shift_hours,
        "interval": interval,
        "avoid": [{"file": absolute(file)} for file in files] or None,  # type: ignore[arg-type]
        "larvicide": larvicide or None,
    }
    folder = run_call(SimpleNamespace(**call.arguments), _study, table)
    from geo_dengue.studies.plan.result import PlanResult

    return PlanResult(folder)


def _study() -> Any:
    from geo_dengue.studies.plan.study import PlanStudy

    return PlanStudy
