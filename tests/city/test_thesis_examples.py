"""Yamashita's (2018) examples, against values that an independent program computed."""

from importlib import resources
from pathlib import Path

import numpy as np
import pytest

import geo_dengue

# Mean ψM and ψA on days 7, 14 and 42.
PUBLISHED_SCHEME = {
    "baseline": [6.7635, 35.6775, 18.8641, 80.5436, 20.7829, 84.9130],
    "one_street": [5.1792, 28.3886, 17.5301, 77.4207, 20.1502, 84.3863],
    "all_streets": [3.6253, 25.4105, 14.5612, 75.5192, 17.9027, 84.2917],
}
SHIPPED = (resources.files("geo_dengue.scenarios") / "city/juizdefora.toml").read_text("utf-8")


def means(result, strategy, days):
    totals = result.totals.query("strategy == @strategy").set_index("day")
    return (totals.loc[days, ["adults", "aquatic"]] / 25).to_numpy().ravel()


@pytest.mark.parametrize("printed_rate", [False, True])
def test_the_published_scheme_gives_the_reference_table(printed_rate):
    """The same dose is a rate of 7.6 / 8.2 = 0.9268, where the thesis prints 0.928."""
    printed = SHIPPED.replace('same_dose_as = "one_street"', "").replace(
        '"all",', '"all", rate = 0.928,'
    )
    Path("printed.toml").write_text(printed)
    name = "printed.toml" if printed_rate else "juizdefora"
    result = geo_dengue.city(name, schematic=True, scheme="published", save_every=42)
    for strategy, expected in PUBLISHED_SCHEME.items():
        tolerance = 1e-4 if printed_rate else 1e-3
        assert means(result, strategy, [7, 14, 42]) == pytest.approx(expected, rel=tolerance)
    assert result.summary["solver"]["updates"] == 3 * 4200 * 100**2
    assert any("coarser than" in warning for warning in result.summary["warnings"])


def test_the_default_settings_are_near_the_converged_values():
    result = geo_dengue.city("juizdefora", schematic=True, days=14, save_every=14)
    day_7, _, day_14, _ = means(result, "baseline", [7, 14])
    assert day_7 == pytest.approx(4.73, rel=0.06)
    assert day_14 == pytest.approx(16.33, rel=0.03)
    assert day_7 == pytest.approx(4.960, rel=0.005)  # at 1.25 m with no error in time
    assert not any("coarser than" in warning for warning in result.summary["warnings"])


def test_the_schematic_district_cell_by_cell():
    result = geo_dengue.city("juizdefora", schematic=True, resolution=5, days=1)
    expected = np.ones((100, 100))
    expected[41:59, 51:66] = 0.8
    expected[[19, 20, 39, 40, 59, 60, 79, 80]] = 0.3
    expected[:, [15, 16, 32, 33, 49, 50, 66, 67, 83, 84]] = 0.3
    np.testing.assert_allclose(result.raster("psi").values[0, ::-1], expected, rtol=1e-6)
    fogged = result.raster("insecticide", strategy="one_street").values[0, ::-1]
    assert np.flatnonzero(fogged.any(axis=1)).tolist() == [58, 59, 60, 61]


def test_the_grid_repeats_and_its_invasion_leans_north_east_with_the_wind():
    result = geo_dengue.city("grid", size=480, days=5, resolution=2.5)
    assert len(result.layer("blocks")) == 7 * 7
    adults, transform, _ = result.raster("adults")
    rows, columns = np.indices(adults.shape) + 0.5
    x, y = transform @ (np.average(columns, weights=adults), np.average(rows, weights=adults))
    centre = result.layer("area").centroid[0]
    assert y - centre.y > x - centre.x > 0


def test_copacabanas_schematic_has_a_sea_that_takes_mosquitoes():
    result = geo_dengue.city(
        "copacabana", offline=True, resolution=5, save_every=21, precision="float64"
    )
    ledger = result.summary["strategies"]["baseline"]["ledger"]
    assert len(result.layer("blocks")) == 12
    assert ledger["lost_to_sea"] > 1
    assert abs(ledger["residual"]) < 1e-9 * ledger["end"]
    day_0 = result.raster("adults", day=0).values
    assert np.isnan(day_0[-1]).all()
    assert (day_0[50] == 0).all()
