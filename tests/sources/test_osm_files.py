"""An OpenStreetMap file is read in each of its forms, or refused with its cause."""

import bz2
import gzip
import json
from pathlib import Path

import osmium
import pytest

from geo_dengue import InputError
from geo_dengue.sources.osm import find_extract, read_extract
from toy_town import Town, ring


@pytest.fixture
def town():
    town = Town().streets()
    town.multipolygon(
        [town.way(ring(-40, -40, 0, 0)), town.way(ring(-30, -30, -9, -9))], building="yes"
    )
    return town


def as_pbf(town):
    with osmium.SimpleWriter("made.osm.pbf") as writer:
        for element in osmium.FileProcessor(town.save("made.osm")):
            writer.add(element)
    return Path("made.osm.pbf").read_bytes()


FORMS = {
    "gzip": lambda town: gzip.compress(town.xml().encode()),
    "bzip2": lambda town: bz2.compress(town.xml().encode()),
    "pbf": as_pbf,
    "json": lambda town: json.dumps(town.overpass()).encode(),
    "xml with a mark": lambda town: town.xml().encode("utf-8-sig"),
    "utf-16": lambda town: town.xml().encode("utf-16"),
    "nodes last": lambda town: town.xml(nodes_last=True).encode(),
    "an editor's negative ids": lambda town: town.xml(sign=-1).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_features_whatever_its_suffix(town, form):
    Path("export").write_bytes(FORMS[form](town))
    plain, other = (
        read_extract(path).features.sort_values("name", ignore_index=True)
        for path in (town.save(), Path("export"))
    )
    assert len(plain) == 5
    assert other["name"].equals(plain["name"])
    assert other.normalize().geom_equals_exact(plain.normalize(), 2e-7).all()


@pytest.mark.parametrize("form", FORMS)
def test_a_truncated_file_is_refused(town, form):
    content = FORMS[form](town)
    Path("cut.osm").write_bytes(content[: len(content) * 9 // 10])
    with pytest.raises(InputError, match=r"cut\.osm cannot be read.*download it again"):
        read_extract(Path("cut.osm"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("name,lat\n", "not OSM XML"),
        ("<html><body>Blocked</body></html>", "cannot be read"),
        ('<osm version="0.6"/>', "no streets"),
        ('<osm version="0.6"><remark>runtime error: timed out</remark></osm>', "partial"),
        ('{"elements": [], "remark": "timed out"}', "timed out"),
        ('{"type": "FeatureCollection"}', "no list of elements"),
    ],
)
def test_other_faults_name_their_cause(content, cause):
    Path("bad.osm").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_extract(Path("bad.osm"))


def test_data_raw_is_searched_before_the_data_folder(town, monkeypatch):
    for folder in ("elsewhere/osm", "data/raw"):
        Path(folder).mkdir(parents=True)
    monkeypatch.setenv("GEO_DENGUE_DATA", "elsewhere")
    assert find_extract("vila") is None
    assert town.save("elsewhere/osm/vila.osm") == find_extract("vila")
    assert town.save("data/raw/vila.osm") == find_extract("vila")
    assert find_extract("*") is None
