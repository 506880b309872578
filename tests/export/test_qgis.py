import shutil

import numpy as np
import pytest
import shapely

from geo_dengue.export.scales import MAP_COLOURS
from toy_town import AWKWARD_NAMES, point


@pytest.fixture(scope="module")
def seen(village, in_qgis, tmp_path_factory):
    moved = shutil.copytree(village.folder, tmp_path_factory.mktemp("moved") / "relatório final")
    return in_qgis(moved / "town.qgz", *sorted(moved.rglob("*.tif")))


def test_every_layer_of_a_moved_project_is_valid_styled_and_in_place(seen):
    assert (seen["opened"], seen["title"]) == (True, "Vila São João")
    assert {"Sem controle", "Fumacê", "Larvicida"} < set(seen["groups"])
    area = point(0, 0).buffer(100.1, cap_style="square")
    for layer in seen["layers"]:
        assert (layer["valid"], layer["crs"]) == (True, "EPSG:31983")
        assert "relatório final" in layer["source"]
        assert area.contains(shapely.box(*layer["extent"]))
        if ".tif" in layer["source"]:
            assert {*layer["colours"]} <= {None, *(colour for _, colour in layer["classes"])}
        assert layer.get("features", 1) > 0


def test_the_sea_is_drawn_in_the_south_and_the_invasion_in_the_north_west(seen):
    (sea,) = (layer for layer in seen["layers"] if layer["name"] == "Mar")
    rows, _ = np.nonzero(np.reshape(sea["colours"], (82, 82)) == MAP_COLOURS["sea"])
    assert (rows.min(), rows.max()) == (74, 81)
    rows, columns = np.nonzero(np.reshape(seen["groups"]["Sem controle"][1]["colours"], (82, 82)))
    assert max(rows.mean(), columns.mean()) < 82 / 2


def test_the_series_has_its_times_and_ends_as_the_geotiff_does(seen):
    series, last_day, *_ = seen["groups"]["Sem controle"]
    assert (series["start"], series["days"]) == ("2027-01-04", list(range(7)))
    assert last_day["name"].endswith("dia 6")
    first, last = (np.array(frame) for frame in series["frames"])
    # A mesh blends neighbouring cells, so the two differ along the classes' edges.
    assert np.mean(last == last_day["colours"]) > 0.9 > np.mean(first == last_day["colours"])


def test_a_geotiff_opened_alone_picks_up_its_style(seen):
    assert {layer["style"] for layer in seen["alone"]} == {"singlebandpseudocolor"}
    adults = [layer["classes"] for layer in seen["alone"] if "adults.tif" in layer["source"]]
    assert adults == [adults[0]] * 3


def test_awkward_names_stay_text(awkward, in_qgis):
    seen = in_qgis(next(awkward.folder.glob("*.qgz")))
    assert seen["title"] == " ".join(AWKWARD_NAMES)
    assert all(seen["groups"][name][0]["features"] == 1 for name in AWKWARD_NAMES)
    assert all(layer["valid"] for layer in seen["layers"])
