"""The `model` command runs every model, and refuses bad input with one message."""

from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from PIL import Image

import geo_dengue
from geo_dengue.cli import main
from geo_dengue.models.catalogue import MODELS

EXAMPLE = Path(__file__).parents[2] / "examples/ross_macdonald.py"


def run_model(*arguments):
    return CliRunner().invoke(main, ["model", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("name", MODELS)
def test_each_model_is_listed_writes_its_files_and_reruns_the_same(name):
    assert name in run_model().stdout
    assert next(iter(MODELS[name].parameters)) in run_model(name, "--parameters").stdout
    assert "thresholds" in run_model(name, "--days", 15).stdout
    folder = Path("data/processed", name)
    assert Image.open(folder / "chart.png").width > 500
    again = geo_dengue.model(folder / "scenario.toml", write=False).series
    pd.testing.assert_frame_equal(pd.read_csv(folder / "series.csv"), again, check_dtype=False)


def test_a_sweep_of_two_parameters_and_the_elasticities_follow_the_formula():
    run_model(
        "sir",
        "--set",
        "N=1e4",
        "--sweep",
        "beta=1e-5:3e-5:3",
        "--sweep",
        "recovery=1/7,0.5",
        "--sensitivity",
        "--out",
        "o",
    )
    sweep = pd.read_csv("o/sweep.csv")
    assert list(sweep["R0"]) == pytest.approx([0.7, 0.2, 1.4, 0.4, 2.1, 0.6])
    slopes = pd.read_csv("o/sensitivity.csv").query("measure == 'R0'")
    assert list(slopes["elasticity"]) == pytest.approx([1, -1, 1])
    assert Path("o/sweep.png").exists()


def test_a_users_own_model_gets_all_the_same_tools():
    outcome = run_model(EXAMPLE, "--set", "a=0,4", "--phase", "people,mosquitoes", "--out", "o")
    assert "R0          4\n" in outcome.stdout
    at_rest = (4 - 1) / (4 + 0.4 * 0.5 / 0.1)
    assert geo_dengue.model("o/scenario.toml").series["people"].iloc[-1] == pytest.approx(at_rest)


def test_the_automaton_is_animated():
    result = geo_dengue.model("automaton", {"size": 40, "rain": 100, "t0": 0}, days=70)
    assert Image.open(result.folder / "animation.gif").n_frames == 10
    assert result.series["cases"].iloc[-1] == result.tables["runs"]["cases"].mean() > 0


def test_questions_without_an_answer_and_impossible_states_are_named():
    assert (
        "no front: the population dies out"
        in run_model("wave", "--set", "mu_1=40", "--days", 1).stdout
    )
    harsh = "seasonal-delay", "--set", "to_people=1"
    assert "susceptible falls below zero" in run_model(*harsh, "--as-published").stderr
    assert not run_model(*harsh).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sirs", "Choose from: wave,"),
        ("sir --set recovry=1", "Did you mean recovery? Its parameters: transmission,"),
        ("sir --set recovery=-1", "recovery must be a number from"),
        ("sir --set recovery=nan", "recovery must be a number from"),
        ("sir --set people=30,000", "a decimal or thousands"),
        ("sir --days 0", "days: should be greater"),
        ("sir --phase a,b", "no column 'a'"),
        ("sir --sweep recovery=-1,1", "recovery must be"),
        ("life-cycle --set law=3", "must be 0.5 or 1 or 2"),
        ("salvador --set K_C=400", "less than rain_scale"),
        ("automaton --set size=2000 --set runs=1000", "at most"),
        ("wave --set wind=50", "too large for this wind"),
        ("wave --set mu_1=40 --set c=0.5", "no front to solve for"),
        ("absent.py", "does not exist"),
        ("broken.py", "broken.py, line 2: ZeroDivisionError"),
    ],
)
def test_bad_input_gets_one_message(arguments, message):
    Path("broken.py").write_text("x = 0\n1 / x\n")
    outcome = run_model(*arguments.split())
    assert (outcome.exit_code, len(outcome.stderr.splitlines())) == (2, 1)
    assert message in outcome.stderr
