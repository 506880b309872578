"""Maps of breeding capacity, from traps and from larval indices."""

import contextlib

import numpy as np
import pytest

import geo_dengue
from geo_dengue import InputError
from geo_dengue.calibration.trap_map import trap_model
from toy_town import Town, district_of, point, write_layer, write_points

FIELD = 'preset = "field"\ndays = 2\nsolver.resolution = 10\nlife.warm_up_days = 20\n'
PLACES = [(east, north) for east in range(-250, 251, 100) for north in range(-150, 251, 80)]


def coastal():
    town = Town().lattice(range(-200, 401, 100))
    town.way([(-900, -230), (900, -230)], natural="coastline")
    return town.scenario(FIELD, size=600)


def test_the_slope_by_capacity_matches_finite_differences():
    district = district_of(coastal())
    random = np.random.default_rng(1)
    with contextlib.closing(trap_model(district, [point(*each) for each in PLACES])) as model:
        capacity = random.lognormal(0, 0.5, model.grid.shape)
        change = random.normal(size=capacity.shape)
        weights = random.normal(size=len(PLACES))
        more, less = (weights @ model.adults(capacity * np.exp(h * change)) for h in (1e-4, -1e-4))
        model.adults(capacity)
        assert (model.slope(weights) * change).sum() == pytest.approx((more - less) / 2e-4, 1e-4)


def test_traps_reveal_a_hot_spot_and_predict_those_held_out(open_page):
    """The counts come from a formula, and not from the model that is fitted."""
    random = np.random.default_rng(0)
    hot = point(-150, 150)
    means = [10 + 90 * np.exp(-((point(*each).distance(hot) / 150) ** 2)) for each in PLACES]
    rows = [
        (*place, f"2027-01-{day:02}", random.negative_binomial(4, 4 / (4 + season * mean)))
        for place, mean in zip(PLACES, means, strict=True)
        for day, season in [(4, 0.5), (11, 1), (18, 2), (25, 1)]
    ]
    rows += [(0, -280, "2027-01-04", 900), *[(4000, 0, "2027-01-04", 900)] * 2]
    result = geo_dengue.city(coastal(), traps=write_points("t.csv", "data,ovos", rows), lang="en")
    fit = result.summary["traps"]
    blocks = result.layer("blocks")
    assert (fit["traps"], fit["readings"]) == (36, 144)
    assert fit["held_out_error"] < 0.6 * fit["uniform_error"]
    assert blocks.geometry[blocks["risk_rank"].idxmin()].distance(hot) < 60
    assert np.nanmean(result.raster("capacity").values) == pytest.approx(1, abs=0.05)
    warnings = "\n".join(result.summary["warnings"])
    assert "traps that lie at sea, which were left out: 1" in warnings
    assert "traps outside the area, which were left out: 2" in warnings
    assert "fitted to 36 traps" in open_page(result.folder / "map.html").text_content("body")


@pytest.mark.parametrize(("places", "count"), [(PLACES[:9], 5), (PLACES, 0)])
def test_too_few_traps_or_no_catch_are_refused(places, count):
    traps = write_points("t.csv", "eggs", [(*place, count) for place in places])
    with pytest.raises(InputError, match="A map needs a catch, and at least 10 traps"):
        geo_dengue.city(coastal(), traps=traps)


def test_larval_indices_set_the_capacity_of_their_areas(tmp_path):
    table = "Bairro;IIP;IB\nSAO JOSE;0,5;1,0\nCentro;2,5;3,0\nLonge;9;9\nTotal;4;4\n"
    (tmp_path / "liraa.csv").write_text(table, "cp1252")
    boxes = [(-100, -100, 0, 100), (0, -100, 100, 100)]
    areas = write_layer("bairros.gpkg", boxes, cod=[1, 2], nome=["São José", "Centro"])
    scenario = Town().streets().scenario(FIELD)
    result = geo_dengue.city(scenario, larvae="liraa.csv", larvae_areas=areas)
    capacity = result.raster("capacity").values[0]
    adults = result.raster("adults").values
    assert (capacity[10, 3], capacity[10, -3]) == pytest.approx((0.5, 1.5), rel=0.01)
    assert adults[10, -3] > 1.3 * adults[10, 3]
    assert any("match no polygon" in each for each in result.summary["warnings"])
    with pytest.raises(InputError, match="--larvae-areas"):
        geo_dengue.city(scenario, larvae="liraa.csv")
