"""The street faces of a town, or of the town that a point is in, are found here."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import geopandas as gpd

from geo_dengue.brazil.town_names import examples, state_of
from geo_dengue.domain.area import StudyArea
from geo_dengue.inputs.area import swap_hint
from geo_dengue.inputs.ground import read_ground
from geo_dengue.inputs.request import PlaceRequest
from geo_dengue.language.errors import DownloadError, InputError
from geo_dengue.language.messages import Message, degrees_spanned
from geo_dengue.place.from_faces import TownGround
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources import faces
from geo_dengue.sources.gazetteer import town_label, towns_near

_TOWNS_TO_TRY = 8
_TOWNS_TO_DOWNLOAD = 4


class TownFaces(NamedTuple):
    """A town's ground, and the file that it was made from."""

    file: Source
    town: int
    ground: TownGround

    def reaches(self, area: StudyArea) -> bool:
        """Say whether any of the town's blocks is in the area."""
        blocks = self.ground.blocks
        there = gpd.GeoSeries([area.polygon], crs=area.crs).to_crs(blocks.crs or area.crs)
        return bool(there.is_valid.all() and blocks.intersects(there.iloc[0]).any())


def _towns_round(area: StudyArea) -> list[int]:
    """Return the IBGE codes of the towns near an area, the nearest first."""
    centre = area.in_degrees(area.point()).centroid
    return towns_near(centre.y, centre.x)


def _towns_to_try(file: Source, area: StudyArea | None) -> Sequence[int]:
    """Return a file's only town, or else those of its towns that are near the area."""
    towns = list(faces.packed_towns(file)) or faces.read_faces(file, None)["town"].unique().tolist()
    if len(towns) == 1:
        return towns
    near = [town for town in _towns_round(area) if town in towns] if area else []
    if not near:
        raise InputError(
            Message(
                "maps.faces_of_several_towns",
                path=file,
                count=len(towns),
                towns=examples(map(town_label, towns), 3),
            )
        )
    return near[:_TOWNS_TO_TRY]


def read_given_faces(request: PlaceRequest, town: int | None, area: StudyArea | None) -> TownFaces:
    """Return the ground in the file that the user gave, which must reach any area."""
    file = request.area.faces
    assert file
    towns = [town] if town else _towns_to_try(file, area)
    for each in towns:
        found = TownFaces(file, each, read_ground(file, each, request.progress))
        if area is None or found.reaches(area):
            return found
    assert area
    raise InputError(
        Message(
            "maps.no_blocks_in_area",
            path=file,
            town=town_label(found.town),
            degrees_spanned=degrees_spanned(found.ground.blocks.envelope.to_crs(4326).total_bounds),
        )
        + (swap_hint(area) or Message("maps.move_or_change_faces"))
    )


def _at_hand_or_downloaded(towns: Sequence[int], request: PlaceRequest) -> Iterator[TownFaces]:
    """Yield the towns' grounds in order. Once a download fails, only those at hand are yielded."""
    failure = None
    for rank, town in enumerate(towns):
        file = faces.find_faces(town)
        if not file and not failure and rank < _TOWNS_TO_DOWNLOAD:
            try:
                file = faces.download_faces(
                    town, offline=request.offline, progress=request.progress
                )
            except DownloadError as error:
                failure = error
        if file:
            yield TownFaces(file, town, read_ground(file, town, request.progress))
    if failure:
        raise failure


def find_town_faces(
    request: PlaceRequest, town: int | None, area: StudyArea | None
) -> TownFaces | None:
    """Return the ground from a data folder or a download, or None if no town's reaches the area."""
    towns = [town] if town else []
    if area and not town:
        towns = _towns_round(area)
    real_towns = [each for each in towns if state_of(each)]
    for found in _at_hand_or_downloaded(real_towns[:_TOWNS_TO_TRY], request):
        if area is None or found.reaches(area):
            return found
    return None
