"""A user's own map layers are read in any format and CRS."""

from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import geo_dengue
from geo_dengue import DataWarning, InputError
from geo_dengue.sources.layers import read_layer
from toy_town import Town, point

FOOTPRINT = point(0, 0).buffer(10, cap_style="square")


def layer(*shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes or [FOOTPRINT]), crs=31983)


@pytest.mark.parametrize("crs", [31983, 4326, 29193, 4618, 3857])
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "parquet", "shp.zip"])
def test_any_format_and_crs_lands_in_the_same_place(suffix, crs):
    table = layer(nome=["Praça São João"]).to_crs(crs)
    path = Path(f"own.{suffix}")
    write = table.to_parquet if suffix == "parquet" else table.to_file
    write(path)
    read = read_layer(path).to_crs(31983)
    assert read.geometry[0].hausdorff_distance(FOOTPRINT) < 0.05
    assert read["nome"][0] == "Praça São João"


def test_sad69_is_shifted_and_not_just_relabelled():
    layer().set_crs(29193, allow_override=True).to_file("old.gpkg")
    assert 55 < read_layer(Path("old.gpkg")).to_crs(31983).centroid[0].distance(point(0, 0)) < 75


@pytest.mark.parametrize("encoding", ["utf-8", "latin1"])
def test_a_shapefile_without_a_cpg_keeps_its_accents(encoding):
    layer(nome=["Conceição"]).to_file("own.shp", encoding=encoding)
    Path("own.cpg").unlink()
    assert read_layer(Path("own.shp"))["nome"][0] == "Conceição"


def test_a_missing_or_false_crs_is_never_guessed():
    layer().to_file("own.shp")
    Path("own.prj").unlink()
    with pytest.raises(InputError, match="no CRS"):
        read_layer(Path("own.shp"))
    assert read_layer(Path("own.shp"), crs="EPSG:31983").to_crs(31983).area[0] == pytest.approx(400)
    Path("metres.geojson").write_text(shapely.to_geojson(FOOTPRINT))
    with pytest.raises(InputError, match="do not fit WGS 84"):
        read_layer(Path("metres.geojson"))


def test_a_file_of_several_layers_must_be_told_which():
    for name in ("lotes", "quadras"):
        layer().to_file("city.gpkg", layer=name)
    with pytest.raises(InputError, match="lotes, quadras"):
        read_layer(Path("city.gpkg"))
    assert len(read_layer(Path("city.gpkg"), layer="quadras")) == 1


def test_points_among_footprints_are_counted():
    layer(FOOTPRINT, point(5, 5), point(6, 6)).to_file("own.geojson")
    with pytest.warns(DataWarning, match="left out: 2"):
        assert len(read_layer(Path("own.geojson"))) == 1


def test_own_buildings_blocks_boundary_and_treated_area_reach_the_results():
    layer(PAVIMENTOS=[12]).to_crs(4618).to_file("predios.shp")
    layer(point(0, 0).buffer(48, cap_style="square"), cod=["0042-A"]).to_file("quadras.gpkg")
    layer(point(-75, 75)).to_file("casos.gpkg")
    layer(point(0, 0).buffer(140)).to_file("limite.geojson")
    scenario = (
        Town()
        .streets()
        .scenario(
            """
        layers = [{ kind = "blocks", file = "quadras.gpkg", columns = { id = "cod" } }]
        strategies = [{ name = "x", larvicide = [{ file = "casos.gpkg", reach = 10, rate = 1 }] }]
        """
        )
    )
    result = geo_dengue.city(
        scenario, layers={"buildings": "predios.shp"}, boundary="limite.geojson", days=1
    )
    assert result.layer("blocks")[["block_id", "buildings"]].to_numpy().tolist() == [["0042-A", 1]]
    assert result.layer("buildings")["support"].tolist() == [0.7]
    assert not result.layer("street_surface").intersects(point(47, 0)).any()
    assert result.summary["strategies"]["x"]["dose"] == pytest.approx(0.0314, rel=0.01)
    assert (result.raster("adults").values > 0).mean() == pytest.approx(3.1416 / 4, rel=0.02)
