"""Real towns, checked against the register and the census."""

import geopandas as gpd
import pandas as pd
import pytest

import geo_dengue


@pytest.fixture
def risk(real_data, monkeypatch):
    monkeypatch.setenv("GEO_DENGUE_DATA", str(real_data))

    def areas(town, latitude, longitude, **options):
        cases = pd.DataFrame(
            {"latitude": [latitude], "longitude": longitude, "onset": "2024-03-01"}
        )
        table = geo_dengue.risk("x", cases=cases, town=town, write=False, **options).areas
        assert table["homes"].min() >= 10
        assert table["id"].is_unique
        one, other = table.sindex.query(table.geometry, "overlaps")
        shared = table.geometry.iloc[one].intersection(table.geometry.iloc[other], align=False)
        assert shared.area.sum() < 1
        return table

    return areas


def test_porto_ferreiras_homes_are_by_the_blocks_that_their_codes_name(risk, real_data):
    path = next(real_data.glob("addresses/*3540705*"))
    areas = risk("porto ferreira/sp", -21.855, -47.48, addresses=path)
    homes = gpd.read_file(path).query("COD_ESPECIE in ('1', '2')").to_crs(areas.crs)
    assert (areas["homes"].sum(), areas["residents"].sum()) == (len(homes), 52_649)
    ids = homes["COD_SETOR"].str[7:15] + "-" + homes["NUM_QUADRA"].astype(str)
    by_member = areas.assign(member=areas["members"].str.split("; ")).explode("member")
    named = by_member.set_index("member").geometry.reindex(ids)
    # They were recorded from the street, with a receiver.
    assert (homes.distance(named, align=False) <= 15).mean() >= 0.95
    assert 1 < areas["is_rural"].sum() <= 8


def test_santa_ritas_residents_are_the_censuss(risk, real_data):
    areas = risk("Santa Rita/PB", -7.13, -34.97)
    assert areas["residents"].sum() == 149_910
    census = gpd.read_file(next(real_data.glob("tracts/*"))).groupby("NM_BAIRRO")["V0001"].sum()
    ours = areas.groupby("neighbourhood")["residents"].sum().reindex(census.index, fill_value=0)
    assert (ours - census).abs().sum() < 0.03 * census.sum()


def test_each_of_recifes_neighbourhoods_has_the_censuss_residents(risk, real_data):
    path = real_data / "recife/neighbourhood_areas.gpkg"
    areas = risk("Recife", -8.12, -34.9, layers={"neighbourhoods": path})
    ours = areas.groupby("neighbourhood")["residents"].sum()
    assert ours["BOA VIAGEM"] == 125_805
    assert ours.to_dict() == gpd.read_file(path).set_index("name")["residents"].to_dict()
