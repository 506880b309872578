"""`city` and `plan` on IBGE's faces, alone and with OpenStreetMap."""

import json
from pathlib import Path

import pandas as pd
import pytest
import rasterio.transform

import geo_dengue
from toy_faces import TOWN, Faces, block_bounds, id_of
from toy_town import CENTER, Town, box, lat_lon, point, ring, write_layer, write_points

SMALL = {"center": CENTER, "size": 400, "days": 1, "resolution": 5}


def value_at(raster, east, north):
    spot = point(east, north)
    row, column = rasterio.transform.rowcol(raster.transform, spot.x, spot.y)
    return float(raster.values[..., row, column].item())


def in_the_data_folder(faces):
    return faces.save(Faces(3304557).block(90, 90), path="data/raw/faces/RJ_faces.zip")


def test_a_new_place_needs_only_its_centre_where_the_faces_are_at_hand():
    faces = in_the_data_folder(Faces().lattice())
    result = geo_dengue.city("vila", **SMALL)
    summary = result.summary
    assert (summary["source"], summary["place"]["ibge_code"]) == ("ibge", TOWN)
    assert summary["land"]["hectares"]["street"] == pytest.approx(16 - 16 * 0.81, rel=0.01)
    assert (
        set(result.layer("blocks")["origin"]) == set(result.layer("streets")["origin"]) == {"ibge"}
    )
    assert id_of(0, 0) in set(result.layer("blocks")["block_id"])

    faces.rename("elsewhere.zip")
    text = (result.folder / "scenario.toml").read_text("utf-8")
    Path("again.toml").write_text(text.replace(faces.as_posix(), "elsewhere.zip"), "utf-8")
    pd.testing.assert_frame_equal(geo_dengue.city("again.toml", out="again").totals, result.totals)


def test_the_town_is_found_in_a_states_zip_by_the_centre():
    faces = Faces().lattice().save(Faces(3304557).block(90, 90))
    result = geo_dengue.city("vila", faces=faces, **SMALL, write=False)
    assert result.summary["place"]["town"] == "Petrópolis"


def test_a_marked_block_is_a_park_in_which_an_invasion_starts():
    Faces().lattice().save(path="faces.zip")
    mark = f'{{ at = {list(lat_lon(50, 50))}, use = "park", name = "Jardim" }}'
    Path("park.toml").write_text(
        f'start.park_near = [0, 0]\narea.faces = "faces.zip"\narea.marks = [{mark}]'
    )
    result = geo_dengue.city("park.toml", **SMALL)
    park = result.layer("parks").union_all()
    assert park.symmetric_difference(box(block_bounds(0, 0))).area < 0.02 * park.area
    assert id_of(0, 0) not in set(result.layer("blocks")["block_id"])
    start = result.raster("adults", day=0)
    assert value_at(start, 50, 50) == pytest.approx(0.8 * 5)
    assert value_at(start, -50, 50) == 0


def test_land_that_no_face_outlines_is_not_street_and_is_counted():
    result = geo_dengue.city(
        "vila", faces=Faces().lattice(but=[(0, 0)]).save(), **SMALL, write=False
    )
    assert value_at(result.raster("psi"), 50, 50) == 1
    (warning,) = (each for each in result.summary["warnings"] if "no face outlines" in each)
    assert "or 5% of the area" in warning


def uneven_faces():
    """An empty block and one of flats, among houses."""
    return Faces().lattice(but=[(0, 0), (1, 1)]).block(0, 0, homes=0).block(1, 1, homes=100)


def test_where_osm_has_no_buildings_the_census_gives_support_and_people():
    in_the_data_folder(uneven_faces())
    town = Town().lattice()
    town.way(ring(-180, -180, -120, -120), building="yes")
    tract = write_layer(
        "t.gpkg", [(-200, -200, 200, 200)], CD_SETOR=[f"{TOWN}05000001"], V0001=[1360]
    )
    Path("data/raw/tracts").mkdir()
    tract.rename("data/raw/tracts/t.gpkg")
    cases = write_points("c.csv", "onset", [(-50, 50, "2023-03-01")])
    result = geo_dengue.city("vila", osm=town.save(), cases=cases, **SMALL)
    assert result.summary["source"] == "osm"
    assert result.summary["credit"] == "© OpenStreetMap contributors; IBGE, 2022 census"
    psi = result.raster("psi")
    supports = [value_at(psi, *spot) for spot in [(50, 50), (-50, 50), (150, 150), (-150, -150)]]
    assert supports == pytest.approx([0.8, 1, 0.7, 1], abs=1e-5)
    assert sorted(result.layer("blocks")["residents"]) == pytest.approx([0] + [40] * 14 + [800])
    again = geo_dengue.city(result.folder / "scenario.toml", out="again")
    pd.testing.assert_frame_equal(again.totals, result.totals)


@pytest.mark.parametrize(
    ("source", "found"), [("osm-or-schematic", "schematic"), ("real-or-schematic", "ibge")]
)
def test_only_a_scenario_that_allows_it_takes_the_faces_before_the_drawing(source, found):
    in_the_data_folder(Faces().lattice())
    area = f'[area]\ncenter = {list(CENTER)}\nsize = 200\nschematic = "grid"\nsource = "{source}"'
    Path("old.toml").write_text(area)
    assert (
        geo_dengue.city("old.toml", days=1, resolution=20, write=False).summary["source"] == found
    )


def test_a_stored_run_on_osm_is_not_changed_by_faces_that_arrive_later():
    first = geo_dengue.city("vila", osm=Town().lattice().save(), **SMALL)
    in_the_data_folder(uneven_faces())
    again = geo_dengue.city(first.folder / "scenario.toml", out="again")
    pd.testing.assert_frame_equal(again.totals, first.totals)
    assert not geo_dengue.city("vila", osm="town.osm", **SMALL).totals.equals(again.totals)


def test_a_route_on_faces_says_everywhere_that_it_needs_checking():
    options = SMALL | {"resolution": 20, "faces": Faces().lattice().save()}
    result = geo_dengue.plan("vila", budget_km=2, lang="en", **options)
    assert result.routes.query("fogging").length.sum() > 1500
    assert {"Rua 10", "Avenida 30"} & set(result.routes["street"])
    for name in ("shifts.html", "map.html", "route.gpx", "route.kml", "summary.json"):
        assert "CHECK THIS ROUTE" in (result.folder / name).read_text("utf-8")
    assert 'class="street"' in (result.folder / "shifts.html").read_text("utf-8")


def test_juiz_de_fora_runs_on_its_own_streets_from_its_park(real_data, monkeypatch, open_page):
    monkeypatch.setenv("GEO_DENGUE_DATA", str(real_data))
    result = geo_dengue.city("juizdefora", days=2, resolution=5)
    assert json.loads((result.folder / "summary.json").read_text("utf-8"))["source"] == "ibge"
    park = result.layer("parks").union_all()
    streets = result.layer("streets")
    beside = set(streets["name"][streets.intersection(park.buffer(20)).length > 50])
    assert beside == {
        "Avenida Barao do Rio Branco",
        "Rua Halfeld",
        "Rua Santo Antonio",
        "Rua Marechal Deodoro",
    }
    adults = result.totals["adults"].iloc[0]
    assert adults == pytest.approx(0.8 * 5 * park.area / 1e4, rel=0.1)
    names = open_page(result.folder / "map.html").locator(".street-name").all_inner_texts()
    assert {"Rua Halfeld", "Parque Halfeld"} <= set(names)
