"""Work orders for crews on foot."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pypdfium2
import pytest
from click.testing import CliRunner

import geo_dengue
from geo_dengue import InputError
from geo_dengue.cli import main
from geo_dengue.control.crews import scoring_model as worlds
from geo_dengue.control.crews.shifts import TASK_COLUMNS
from geo_dengue.scenarios.files import packaged
from geo_dengue.scenarios.planning import Crews
from geo_dengue.surveillance.outbreak import Areas
from toy_outbreak import areas, outbreak
from toy_town import AWKWARD_NAMES, point


def plan(table=None, **options):
    usual = {"cases": outbreak(), "as_of": "2023-03-03", "crews": 2, "write": False}
    return geo_dengue.plan("vila", areas=areas() if table is None else table, **usual | options)


def test_the_orders_keep_the_shifts_the_cycles_and_sundays():
    people = np.random.default_rng(0).integers(20, 400, 400)
    result = plan(areas().assign(residents=people), shifts=8)
    orders = result.orders
    hours = (
        (orders["hours"] + orders["travel_hours"]).groupby([orders["date"], orders["crew"]]).sum()
    )
    assert len(hours) == 16
    assert 4.4 < hours.min() <= hours.max() <= 6 - 40 / 60 + 0.05
    assert str(orders["date"].min()) == "2023-03-04"
    assert all(date.weekday() != 6 for date in orders["date"])
    cycles = orders.groupby(["block", "cycle"]).agg(
        first=("date", "min"), last=("date", "max"), share=("share", "sum")
    )
    assert cycles["share"].max() <= 1.011
    for _, own in cycles.groupby("block"):
        assert all((a - b).days >= 3 for a, b in zip(own["first"][1:], own["last"], strict=False))
    assert set(orders["work"][orders["cycle"] > 1]) == {"spray"}
    assert orders.distance(point(450, 450)).median() < 200
    facts = result.summary["orders"]
    assert facts["averted_percent"]["planned"] > facts["averted_percent"]["all_streets"] > 0
    assert facts["gain_over_best"]["rule_is_as_good"] == (facts["gain_over_best"]["median"] < 1.05)


def test_what_was_done_is_continued_and_not_done_again():
    first = plan(shifts=2, write=True)
    sheet = pd.read_csv(first.folder / "orders.csv", dtype=str)
    sheet.assign(done=np.where(sheet["crew"] == "1", "x", "")).to_csv(
        "done.csv", sep=";", index=False
    )
    later = plan(as_of="2023-03-10", done="done.csv").orders.groupby("block")["cycle"].min()
    is_done = later.index.isin(sheet["block"][sheet["crew"] == "1"])
    assert (set(later[is_done]), set(later[~is_done])) == ({2}, {1})
    with pytest.raises(InputError, match="no row marked as done"):
        plan(done=first.folder / "orders.csv")


def test_each_crews_day_prints_on_one_sheet(open_page, in_qgis):
    areas().assign(name=(AWKWARD_NAMES * 400)[:400]).to_file("areas.gpkg")
    outbreak().to_csv("cases.csv", index=False)
    command = "plan vila --cases cases.csv --areas areas.gpkg --as-of 2023-03-03 --crews 2 --out o"
    assert "in 10 shifts" in CliRunner().invoke(main, command.split()).stdout
    page, orders = open_page(Path("o/orders.html").resolve()), pd.read_csv("o/orders.csv")
    sheets = [
        each.get_textpage().get_text_range()
        for each in pypdfium2.PdfDocument(page.pdf(format="A4"))
    ]
    for sheet, (_, own) in zip(sheets, orders.groupby(["date", "crew"]), strict=True):
        assert all(block in sheet for block in own["block"])
    assert sum(name in page.inner_text("body") for name in AWKWARD_NAMES) > 1
    assert not page.evaluate("window.hacked")
    assert len(gpd.read_file("o/route.gpx", layer="waypoints")) == len(orders)
    assert in_qgis(Path("o/vila.qgz").resolve())["layers"][0]["features"] == len(orders)


def test_crews_and_a_trucks_budget_are_not_mixed():
    with pytest.raises(InputError, match="a run of its own"):
        plan(budget_km=3)


def test_the_scoring_model_has_its_reproduction_number():
    """One generation is all that a tiny number leaves, and six weeks hold most of it."""
    town = Areas(np.array([[0.0, 0], [100, 0]]), np.array([50.0, 150]))
    onsets = np.zeros((35, 2))
    onsets[-1, 0] = 1
    rates = {
        "reproduction": 1e-3,
        "lifespan": 4,
        "ripening": 4,
        "away": 0.3,
        "flight": 30,
        "trip": 640,
    }
    rules, nothing = (
        Crews.model_validate(packaged("city_tables")["crews"]),
        pd.DataFrame(columns=TASK_COLUMNS, dtype=int),
    )
    (total,) = worlds._infections(town, onsets, rates | {"kill": 1, "removal": 1}, rules, [nothing])
    assert total == pytest.approx(1e-3, rel=0.01)
