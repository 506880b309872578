"""Text, messages, flags and scenario keys, against cases worked by hand."""

import warnings
from pathlib import Path

import pytest
from click.testing import CliRunner

from geo_dengue import InputError
from geo_dengue.base.progress import part_of
from geo_dengue.base.text import decode, file_name
from geo_dengue.cli import main
from geo_dengue.cli.terminal import print_table
from geo_dengue.language.messages import written_number
from geo_dengue.language.notices import collecting, notify
from geo_dengue.scenarios.towns import load_network_scenario


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_is_recognised_without_its_mark(encoding):
    assert decode("São".encode(encoding)) == ("São", encoding)


def test_no_file_is_named_after_a_device_of_windows():
    assert file_name("CON").startswith("CON-")


def test_a_steps_progress_is_a_part_of_the_runs():
    shares = []
    part_of(lambda _, share: shares.append(share), 0.5, 0.75)("", 0.5)
    assert shares == [0.625]


def test_a_number_that_rounds_to_zero_has_no_sign():
    assert written_number(-0.04, "pt", 1) == "0,0"
    assert written_number(-1200.0, "pt") == "−1.200"


def test_a_warning_is_given_once_and_never_for_a_count_of_zero():
    with collecting() as logbook, warnings.catch_warnings(record=True, action="always") as caught:
        for count in (0, 2, 2):
            notify("paths_left_out", count=count)
    assert [notice.values for notice in logbook.notices] == [{"count": 2}]
    assert len(caught) == 1


def test_a_table_has_its_labels_to_the_left_and_its_numbers_to_the_right(capsys):
    print_table(["town", "cases"], [["Itu", "7"], ["Santos", "1,200"]])
    assert capsys.readouterr().out == "town    cases\nItu         7\nSantos  1,200\n"


def test_a_kind_of_layer_is_given_only_once():
    arguments = ["city", "x", "--layer", "streets=a.gpkg", "--layer", "streets=b.gpkg"]
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 2
    assert "Invalid value for '--layer'" in result.stderr


def test_an_option_takes_the_place_of_the_keys_that_it_contradicts():
    Path("s.toml").write_text('[belt]\ntowns = ["Santos"]\nday = 9')
    belt = load_network_scenario("s.toml", {"belt": {"count": 3}}).belt
    assert (belt.towns, belt.count, belt.day) == (None, 3, 9)


def test_mosquitoes_that_only_replace_themselves_are_refused():
    with pytest.raises(InputError, match="recruitment"):
        load_network_scenario("x", {"scaled": {"recruitment": 0.1, "mortality": 0.1}})
