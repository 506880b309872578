"""This module makes a town's blocks, streets and homes from IBGE's street faces."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from geo_dengue.base.arrays import Floats, Integers
from geo_dengue.domain.blocks import is_sliver
from geo_dengue.domain.shapes import LINES, Shapes, parts_of, points_along
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.place.centre_lines import centre_lines, guessed_links, names_and_widths, pieces_of
from geo_dengue.place.kerbs import Kerbs, kerbs_from_faces
from geo_dengue.place.mesh import LOT_DEPTH, Mesh, mesh_from_kerbs
from geo_dengue.place.naming import commonest, listed
from geo_dengue.place.outlines import block_outlines, blocks_of_codes, codes_of_points
from geo_dengue.place.paths import as_columns, as_vectors
from geo_dengue.place.place import SEPARATOR, rows_of_ids

MOST_KERB_KM = 60_000
_SHORTEST_FACE = 0.2  # metres
_SETBACK = 3.0  # metres from the kerb to a face's homes
_LINK_WIDTH = 6.0  # metres
_AROUND = 150.0  # metres
_BUILT_UP = 300.0  # metres of kerb a hectare, as among blocks of about a hectare
_SHALLOWEST_LOT = 12.0  # metres


class TownGround(NamedTuple):
    """A town's ground is all that its faces say of it, in metres."""

    blocks: gpd.GeoDataFrame
    """``id``, ``name``, and the ids of the census blocks that are its ``members``."""
    streets: gpd.GeoDataFrame
    """``name``, ``width``, and whether it ``is_guessed`` to link two pieces of the network."""
    dwellings: pd.DataFrame
    """Points along the faces, with ``x``, ``y``, ``census_block``, and the ``homes`` that the file
    counts there, or NaN. ``share`` is the part of the town's homes to expect there."""

    @property
    def counts_homes(self) -> bool:
        """Say whether the file counts the homes on any face."""
        return bool(self.dwellings["homes"].notna().any())

    def main_outline(self) -> gpd.GeoSeries:
        """Return one polygon round the largest network of streets, without the distant villages."""
        lines = self.streets.geometry.to_numpy()
        piece = pieces_of(lines)
        main = lines[piece == np.bincount(piece, shapely.length(lines)).argmax()]
        hull = shapely.multilinestrings(main).convex_hull.buffer(LOT_DEPTH, quad_segs=2)
        return gpd.GeoSeries([hull], crs=self.streets.crs)


def _blocks(faces: gpd.GeoDataFrame, kerbs: Kerbs, mesh: Mesh) -> gpd.GeoDataFrame:
    """Return the blocks in the order of their ``id``, each named for its three main streets."""
    code_of_face, ids = pd.factorize(faces["census_block"].replace("", None), sort=True)
    tract_of_code = pd.factorize(pd.Series(ids, dtype=str).str[:8])[0]
    code = codes_of_points(kerbs, code_of_face)
    block = blocks_of_codes(mesh, code, tract_of_code)[code]
    outlines = block_outlines(mesh, block)

    # A block is known by the census block that has most of its kerb.
    is_numbered = code < len(ids)
    points = pd.DataFrame({"block": block, "code": code})
    frontage = points[is_numbered].value_counts().reset_index()
    members = listed(frontage["block"].to_numpy(), pd.Series(ids[frontage["code"]]), SEPARATOR)
    table = gpd.GeoDataFrame(geometry=outlines, crs=faces.crs).assign(
        id=members.str.split(SEPARATOR).str[0],
        name=commonest(block, faces["name"].iloc[kerbs.face], 3),
        members=members,
        tract=commonest(block, faces["tract"].iloc[kerbs.face], 1),
    )
    table = table[table.geometry.notna()]

    # Ground that IBGE does not number is a block all the same, unless it is a traffic island.
    bare = table[table["id"].isna()]
    bare = bare[~is_sliver(bare.geometry.to_numpy())]
    numbers = bare.groupby("tract").cumcount() + 1
    table["id"] = table["id"].astype(object).fillna(bare["tract"] + "-s" + numbers.astype(str))
    table = table.dropna(subset="id").sort_values("id", ignore_index=True)
    return gpd.GeoDataFrame(table[["id", "name", "members", "geometry"]])


def _streets(faces: gpd.GeoDataFrame, kerbs: Kerbs, mesh: Mesh, blocks: Shapes) -> gpd.GeoDataFrame:
    """Return the centre lines between the kerbs, and the guessed links that join their pieces."""
    lines = centre_lines(mesh, kerbs)
    drawn = names_and_widths(lines, kerbs, faces["name"].to_numpy(object))
    guessed = pd.DataFrame({"geometry": guessed_links(lines, blocks), "width": _LINK_WIDTH})
    parts = [drawn.assign(geometry=lines, is_guessed=False), guessed.assign(is_guessed=True)]
    return gpd.GeoDataFrame(pd.concat(parts, ignore_index=True), crs=faces.crs)


def _expected_shares(points: Floats, metres: Floats, block: Integers, blocks: Shapes) -> Floats:
    """Guess how the town's homes are shared among points that each stand for so much kerb.

    A road among fields has fewer for its length than a street among others, and a strip too
    shallow for lots has hardly any.
    """
    neighbours = KDTree(points).query_ball_point(points, _AROUND, workers=-1, return_length=True)
    kerb_a_hectare = neighbours * metres.mean() / (np.pi * _AROUND**2 / 1e4)
    frontages = np.bincount(block + 1, metres, len(blocks) + 1)[1:]  # block −1 is none
    depths = shapely.area(blocks) / frontages.clip(1)
    depth_factors = np.append(np.minimum(depths / _SHALLOWEST_LOT, 1), 0)
    weights = metres * np.minimum(kerb_a_hectare / _BUILT_UP, 1) * depth_factors[block]
    return np.asarray(weights / (weights.sum() or 1))


def _dwellings(faces: gpd.GeoDataFrame, kerbs: Kerbs, blocks: gpd.GeoDataFrame) -> pd.DataFrame:
    """Return points just behind the kerbs, among which each face's homes are shared equally."""
    on_kerb, face = points_along(faces.geometry.to_numpy())
    to_street = kerbs.to_street[kerbs.nearest(as_vectors(on_kerb), 1)[:, 0]]
    points = on_kerb - as_columns(_SETBACK * to_street)
    parts = np.bincount(face)[face]
    block = rows_of_ids(blocks, faces["census_block"])[face]
    metres = faces.length.to_numpy()[face] / parts
    return pd.DataFrame(points, columns=["x", "y"]).assign(
        census_block=faces["census_block"].to_numpy()[face],
        homes=faces["homes"].to_numpy()[face] / parts,
        share=_expected_shares(points, metres, block, blocks.geometry.to_numpy()),
    )


def ground_from_faces(faces: gpd.GeoDataFrame) -> TownGround:
    """Make blocks, streets and homes of faces, as `read_faces` gives them but in metres."""
    lines, row = parts_of(faces.geometry.to_numpy(), LINES)
    faces = faces.iloc[row].set_geometry(lines, crs=faces.crs)
    faces = faces[faces.length > _SHORTEST_FACE].reset_index(drop=True)
    km = faces.length.sum() / 1000
    if not 0 < km <= MOST_KERB_KM:
        raise InputError(Message("faces.implausible_length", km=km, limit=MOST_KERB_KM))
    kerbs = kerbs_from_faces(faces.geometry.to_numpy())
    mesh = mesh_from_kerbs(kerbs)
    blocks = _blocks(faces, kerbs, mesh)
    streets = _streets(faces, kerbs, mesh, blocks.geometry.to_numpy())
    return TownGround(blocks, streets, _dwellings(faces, kerbs, blocks))
