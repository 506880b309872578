"""IBGE's faces and tracts from a stand-in server."""

import random
from pathlib import Path

import pytest

import geo_dengue
from geo_dengue import DownloadError
from geo_dengue.sources.faces import download_faces, read_faces
from stand_in import Reply
from toy_faces import TOWN, Faces
from toy_town import CENTER, write_layer, write_points

ZIP = "RJ_faces_de_logradouros_2022_json.zip"
VERSION = (("ETag", '"one"'),)


class Noise(Faces):
    """A large neighbour that does not compress."""

    def json(self):
        return random.Random(0).randbytes(1_500_000)


@pytest.fixture(scope="module")
def state():
    neighbour = Noise(3304557)
    return Faces().lattice().zip(neighbour)


def download(progress=lambda *_: None):
    return download_faces(TOWN, offline=False, progress=progress)


def kept():
    return sorted(path.name for path in Path("data/raw/faces").glob("*"))


def test_one_town_comes_out_of_the_states_zip_by_ranges(server, state):
    server.on(ZIP, Reply(state, serves_ranges=True))
    path = download()
    assert all(request.range for request in server.requests)
    assert path.stat().st_size < len(state) / 100
    assert len(read_faces(path, TOWN)) == 64


def test_a_range_that_is_cut_is_asked_for_again(server, state):
    server.on(
        ZIP, Reply(state, serves_ranges=True, cut_after=500), Reply(state, serves_ranges=True)
    )
    assert len(read_faces(download(), TOWN)) == 64


def test_a_server_that_ignores_ranges_gives_the_whole_zip_with_progress(server, state):
    server.on(ZIP, Reply(state))
    shares = []
    assert download(lambda _, share: shares.append(share)).read_bytes() == state
    assert kept() == [ZIP]
    assert shares == sorted(shares)
    assert (len(shares) > 1, shares[-1]) == (True, 1)


def test_a_cut_connection_is_resumed_where_it_broke_off_even_in_a_later_run(server, state):
    whole = Reply(state, headers=VERSION)
    cut = whole._replace(serves_ranges=True, cut_after=300_000)
    server.on(ZIP, whole, cut)
    with pytest.raises(DownloadError, match=r"broke off its reply \(3 attempts\)"):
        download()
    assert ZIP not in kept()
    assert [request.range for request in server.requests[1:]] == [
        None,
        "bytes=300000-",
        "bytes=600000-",
    ]
    server.on(ZIP, whole, cut._replace(cut_after=None))
    assert download().read_bytes() == state
    assert server.requests[-1].range == "bytes=900000-"
    assert kept() == [ZIP]


@pytest.mark.parametrize("serves_ranges", [False, True])
def test_it_begins_again_if_the_server_cannot_resume_or_its_file_has_changed(
    server, state, serves_ranges
):
    old = Reply(state[::-1], headers=(("ETag", '"old"'),))
    server.on(
        ZIP,
        old,
        old._replace(cut_after=300_000),
        Reply(state, headers=VERSION, serves_ranges=serves_ranges),
    )
    assert download().read_bytes() == state


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply(status=404), "answered 404"),
        (Reply(status=302, headers=(("Location", "/elsewhere"),)), "redirects to"),
        (Reply(b"<html>Blocked</html>"), "something other than the file"),
        (Reply(Faces(3304557).lattice().zip(), serves_ranges=True), "no file for Petrópolis/RJ"),
    ],
)
def test_a_download_that_fails_says_why_and_keeps_nothing(server, reply, message):
    server.on(ZIP, reply)
    with pytest.raises(DownloadError, match=message):
        download()
    assert kept() == []


def test_a_new_place_falls_back_on_downloaded_faces_and_reruns_offline(server, state):
    server.on("interpreter", Reply(status=403))
    server.on(ZIP, Reply(state, serves_ranges=True))
    options = {"center": CENTER, "size": 300, "days": 1, "resolution": 20, "write": False}
    first = geo_dengue.city("vila", **options)
    assert first.summary["source"] == "ibge"
    server.requests.clear()
    assert geo_dengue.city("vila", **options, offline=True).totals.equals(first.totals)
    assert server.requests == []


def test_with_neither_map_the_message_names_both_remedies(server):
    with pytest.raises(DownloadError, match=r"--osm FILE, or IBGE's street faces with --faces"):
        geo_dengue.city("vila", center=CENTER, size=300)


def test_a_towns_tracts_are_downloaded_once_with_its_faces(server, state):
    tracts = write_layer(
        "t.gpkg", [(-200, -200, 200, 200)], CD_SETOR=[f"{TOWN}05000001"], v0001=["987"]
    )
    server.on(ZIP, Reply(state, serves_ranges=True))
    server.on("/RJ/RJ_setores_CD2022.gpkg", Reply(tracts.read_bytes()))
    cases = write_points("c.csv", "onset", [(50, 50, "2023-03-01")])
    for _ in range(2):
        server.requests.clear()
        assert (
            geo_dengue.risk("vila", cases=cases, town=TOWN, write=False).areas["residents"].sum()
            == 987
        )
    assert not any("faces" in each.path or "setores" in each.path for each in server.requests)
