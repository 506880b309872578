"""Every check value of the sources, each computed by an independent program."""

import importlib

import pytest

from geo_dengue.studies.reproduce.checks import Check


@pytest.mark.parametrize("work", ["network"])
def test_every_check_value_is_matched(work):
    findings = importlib.import_module(f"geo_dengue.studies.reproduce.{work}").findings()
    checks = [each for each in findings if isinstance(each, Check)]
    assert checks
    assert [(each.quantity, each.values) for each in checks if not each.passes] == []


@pytest.mark.parametrize(
    ("check", "passes"),
    [
        (Check("", 1.2349, "1.234"), True),
        (Check("", 1.2351, "1.234"), False),
        (Check("", [5, 7], "5 6"), False),
        (Check("", [5], "5 6"), False),
        (Check("", 100.9, "100", rel=0.01), True),
        (Check("", 1.05, "1.0", within=0.01), False),
        (Check("", float("nan"), "1.0"), False),
    ],
)
def test_a_check_can_fail(check, passes):
    assert check.passes == passes
