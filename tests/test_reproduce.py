"""Every check value of the sources, each computed by an independent program."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import geo_dengue
from geo_dengue.cli import main
from geo_dengue.models import life_cycle
from geo_dengue.papers import api
from geo_dengue.papers.api import WORKS
from geo_dengue.papers.checks import Check, Claim, printed


@pytest.mark.parametrize("work", WORKS)
def test_every_check_value_is_matched(work, monkeypatch):
    checks = []
    row_from_check = api._row_from_check

    def keep_check(work, check):
        checks.append(check)
        return row_from_check(work, check)

    monkeypatch.setattr(api, "_row_from_check", keep_check)
    table = geo_dengue.reproduce(work)
    for check in checks:  # none would accept nothing at all in place of its check value
        expected = abs(np.array(check.expected.split(), float))
        assert all((check.tolerance <= expected / 2) | (expected == 0)), check.quantity
    assert len(table)
    assert table[~table["within_tolerance"]].to_dict("records") == []
    assert all(table["why"][table["verdict"].isin(["partly", "fails"])])


def test_the_table_is_whole_when_piped_and_the_report_opens_offline(open_page, tmp_path):
    outcome = CliRunner().invoke(main, ["reproduce", "life-cycle", "--out", "here"])
    table = pd.read_csv("here/results.csv").fillna("")
    assert outcome.exit_code == 0
    assert all(text.lstrip("'") in outcome.stdout for text in [*table["computed"], *table["why"]])
    page = open_page(tmp_path / "here/report.html")
    assert page.locator("tbody tr").count() == len(table)
    assert (
        page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True] * 2
    )


def test_a_broken_model_fails_the_command(monkeypatch):
    monkeypatch.setitem(life_cycle._LAYING, 0.5, 10.01)
    outcome = CliRunner().invoke(main, ["reproduce", "life-cycle"])
    assert outcome.exit_code == 1
    assert "MISMATCH: outside the tolerance of the check value 146.2760" in outcome.stdout


@pytest.mark.parametrize(
    ("check", "passes"),
    [
        (Check("", 1.2344, "1.234"), True),
        (Check("", 1.2346, "1.234"), False),
        (Check("", [5, 7], "5 6"), False),
        (Check("", [5], "5 5"), False),
        (Check("", 100.9, "100", rel=0.01), True),
        (Check("", 1.06, "1.0", within=0.01), False),
        (Check("", float("nan"), "1.0"), False),
    ],
)
def test_a_check_can_fail(check, passes):
    assert check.passes == passes


def test_a_verdict_follows_the_numbers():
    def verdict(claim, *values):
        return api._row_from_check("", Check("", values, " ".join(map(str, values)), claim))[
            "verdict"
        ]

    rising = Claim("it rises twice", lambda a, b, c: [a < b, b < c])
    assert [verdict(rising, *v) for v in [(1, 2, 3), (1, 2, 1), (3, 2, 1)]] == [
        "holds",
        "partly",
        "fails",
    ]
    assert [verdict(printed("−0.61, 7"), v, 7) for v in (-0.612, -0.6, 0.61)] == [
        "holds",
        "partly",
        "partly",
    ]


def test_a_printed_number_may_be_cut_short_towards_zero_but_not_away_from_it():
    assert printed("−0.61").verdict(np.array([-0.618])) == "holds"
    assert printed("−0.61").verdict(np.array([-0.602])) == "partly"


def test_a_cause_is_shown_only_where_the_claim_does_not_hold():
    claim = printed("7", "a misprint")
    assert api._row_from_check("", Check("", 7, "7", claim))["why"] == ""
    assert api._row_from_check("", Check("", 9, "9", claim))["why"] == "a misprint"
