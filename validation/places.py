"""How well blocks and streets are made from IBGE's faces, in five towns."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely
from _data import data_folder

from geo_dengue.base.progress import no_progress
from geo_dengue.inputs.ground import read_ground
from geo_dengue.place.place import rows_of_ids
from geo_dengue.sources.faces import find_faces, read_faces
from geo_dengue.sources.gazetteer import town_code

DATA = data_folder()
TOWNS = ["Porto Ferreira", "Piracuruca", "Santa Rita/PB", "Juiz de Fora", "Recife"]
APART = 1000.0  # metres of open country that part a village from the town


def built_up_area(faces):
    """Return the stretch of the town that has the most kerb with no gap of over `APART`."""
    middles = shapely.get_coordinates(faces.segmentize(100).geometry).round(-2)
    discs = shapely.buffer(shapely.points(np.unique(middles, axis=0)), APART / 2, quad_segs=3)
    stretches = shapely.get_parts(shapely.union_all(discs))
    return max(stretches, key=lambda stretch: faces[faces.intersects(stretch)].length.sum())


def in_rings_as_drawn(faces):
    chains = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(faces.geometry.to_numpy()))
    )
    middles = faces.interpolate(0.5, normalized=True).to_numpy()
    on_a_ring = shapely.STRtree(chains[shapely.is_closed(chains)]).query(middles, "dwithin", 0.01)[
        0
    ]
    return np.isin(np.arange(len(faces)), on_a_ring)


def in_closed_blocks(faces, blocks):
    """Say whether four of five points along each face are within 1.5 m of its block's outline."""
    row = rows_of_ids(blocks, faces["census_block"])
    points = shapely.line_interpolate_point(
        faces.geometry.to_numpy()[:, None], [0.1, 0.3, 0.5, 0.7, 0.9], normalized=True
    )
    is_bare = (faces["census_block"] == "").to_numpy()
    row[is_bare] = blocks.sindex.nearest(points[is_bare, 2], return_all=False)[1]
    outlines = np.append(blocks.boundary.to_numpy(), None)[row]
    return (shapely.distance(points, outlines[:, None]) <= 1.5).sum(axis=1) >= 4


def in_largest_piece(streets):
    network = nx.Graph([(line.coords[0], line.coords[-1]) for line in streets.geometry])
    largest = max(nx.connected_components(network), key=len)
    return np.array([line.coords[0] in largest for line in streets.geometry])


def connected_share(streets, is_counted):
    drawn = streets[is_counted & ~streets["is_guessed"]]
    is_connected = pd.Series(in_largest_piece(streets), streets.index)[drawn.index]
    return drawn.length[is_connected].sum() / drawn.length.sum()


def misplaced_share(ground):
    """Return the share of the counted homes that the guess from the kerbs puts in other blocks."""
    sums = ground.dwellings.groupby("census_block")[["homes", "share"]].sum()
    return (sums["homes"] / sums["homes"].sum() - sums["share"]).abs().sum() / 2


def report_register(ground):
    homes = gpd.read_file(next(DATA.glob("addresses/*3540705*"))).query("COD_ESPECIE in ('1', '2')")
    ids = homes["COD_SETOR"].str[7:15] + "-" + homes["NUM_QUADRA"].astype(str)
    named = np.append(ground.blocks.geometry.to_numpy(), None)[rows_of_ids(ground.blocks, ids)]
    metres = shapely.distance(homes.to_crs(ground.blocks.crs).geometry.to_numpy(), named)
    for most in (0, 5, 10, 15, np.inf):
        print(f"  homes within {most} m of the block of their codes: {(metres <= most).mean():.1%}")


for name in TOWNS:
    town = town_code(name, "")
    ground = read_ground(find_faces(town), town, no_progress)
    faces = read_faces(find_faces(town), town).to_crs(ground.blocks.crs)
    streets = ground.streets
    is_closed = in_closed_blocks(faces, ground.blocks)
    guessed = streets[streets["is_guessed"]]
    regions = {
        "all": shapely.box(*faces.total_bounds).buffer(100),
        "the built-up area": built_up_area(faces),
    }
    if name.startswith("Santa Rita"):
        tracts = gpd.read_file(next(DATA.glob("tracts/santarita*"))).to_crs(faces.crs)
        regions["IBGE's urban tracts"] = tracts.query("SITUACAO == 'Urbana'").union_all()
    print(f"{name}: {len(faces):,} faces, {in_rings_as_drawn(faces).mean():.1%} in rings as drawn")
    print(f"  {len(ground.blocks):,} blocks and {streets.length.sum() / 1000:,.0f} km of streets")
    print(f"  guessed links: {len(guessed)}, {guessed.length.sum() / 1000:.1f} km")
    for label, region in regions.items():
        shapely.prepare(region)
        is_in = shapely.intersects(region, streets.geometry.to_numpy())
        closed = is_closed[shapely.intersects(region, faces.geometry.to_numpy())].mean()
        linked = connected_share(streets, is_in)
        unlinked = connected_share(streets[~streets["is_guessed"]], is_in[~streets["is_guessed"]])
        print(f"  {label}: closed {closed:.1%}; connected {linked:.1%} ({unlinked:.1%} unlinked)")
    is_numbered = faces["census_block"] != ""
    if not is_numbered.all():
        print(f"  faces with a block's number: {is_closed[is_numbered].mean():.1%} closed")
        is_island = in_rings_as_drawn(faces) & ~is_closed & ~is_numbered
        print(f"  faces of rings with no number that are left as street: {is_island.mean():.1%}")
    if ground.counts_homes:
        print(f"  homes that the guess from the kerbs misplaces: {misplaced_share(ground):.0%}")
    if name == "Porto Ferreira":
        report_register(ground)
