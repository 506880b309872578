"""These tests check the tables of `model`, `inspect` and `forecast` on small, known cases."""

import pandas as pd

import geo_dengue

SUNDAYS = pd.date_range("2024-01-07", periods=8, freq="7D")


def test_where_mosquitoes_can_persist_only_the_infested_equilibrium_is_stable():
    equilibria = geo_dengue.model("life-cycle", days=1, write=False).tables["equilibria"]
    stable = equilibria.set_index("equilibrium")["stable"]
    assert stable.to_dict() == {"no mosquitoes": False, "infested": True}


def test_inspected_cases_are_by_town_in_the_files_order_and_then_by_date():
    table = pd.DataFrame(
        {
            "ibge_code": [3550308, 3136702, 3550308, 3136702],
            "week_start": SUNDAYS[[1, 1, 0, 0]],
            "cases": [2, 4, 1, 3],
        }
    )
    assert geo_dengue.inspect(table)["cases"].tolist() == [1, 2, 3, 4]


def test_a_forecast_starts_at_the_dropped_weeks_and_a_short_series_has_no_scores():
    table = pd.DataFrame({"date": SUNDAYS, "cases": range(20, 28)})
    result = geo_dengue.forecast(table, drop_last=2, backtest=True, write=False)
    assert result.table["week_start"][0] == SUNDAYS[-2].date()
    assert result.scores is None
