"""This module finds the sea from coastlines, which have land on their left and may have gaps."""

import itertools

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from geo_dengue.domain.shapes import LINES, Shapes, clipped, dissolved, parts_of, polygons, segments
from geo_dengue.language.notices import notify

# All in metres.
_LONGEST_GAP = 2000.0
_NEAR_A_BEACH = 100.0
_WORTH_FOLLOWING = 50.0
_SIDE_STEP = 0.01
_TOWN_REACH = 60.0  # half a large block


def _shore_onward(chain: shapely.LineString, ring: shapely.LinearRing) -> Shapes:
    """Return the points of a beach's ``ring``, from the chain's end to the beach's far tip.

    There are none if the beach ends where the chain does.
    """
    end = shapely.get_point(chain, -1)
    corners = np.asarray(shapely.points(ring.coords))
    # Sand that lies alongside the known coast says nothing about where the shore goes next.
    behind = chain.length - shapely.line_locate_point(chain, corners)
    beyond = corners[behind <= np.minimum(shapely.distance(end, corners) / 4, _NEAR_A_BEACH)]
    gap = end.distance(ring)
    reach = shapely.distance(end, beyond)
    if gap > _NEAR_A_BEACH or reach.max(initial=0) < gap + _WORTH_FOLLOWING:
        return np.empty((0, 2))
    here = ring.project(end)
    far_tip = ring.project(beyond[reach.argmax()])
    length = (far_tip - here) % ring.length
    if length > 0.6 * ring.length:  # that way leads back round the land side
        return np.empty((0, 2))
    twice = shapely.LineString([*ring.coords, *ring.coords[1:]])
    return np.asarray(substring(twice, here, here + length).coords)


def _along_beaches(chain: shapely.LineString, beaches: Shapes) -> shapely.LineString:
    """Return the chain, carried on at both ends for as long as a beach shows where the shore is.

    Anticlockwise, a beach has its sand on the left, as the coastline has its land.
    """
    if not len(beaches):
        return chain
    for is_reversed in (False, True):
        nearest = min(beaches, key=shapely.get_point(chain, -1).distance)
        ring = shapely.orient_polygons(nearest, exterior_cw=is_reversed).exterior
        chain = shapely.LineString([*chain.coords, *_shore_onward(chain, ring)]).reverse()
    return chain


def _bridges(chains: Shapes) -> tuple[list[shapely.LineString], list[shapely.Point]]:
    """Return straight lines from one chain's end to the next one's start, and the loose ends."""
    starts = list(shapely.get_point(chains, 0))
    ends = list(shapely.get_point(chains, -1))
    gaps = sorted(
        (ends[before].distance(starts[after]), before, after)
        for before, after in itertools.product(range(len(chains)), repeat=2)
    )
    bridges = []
    for gap, before, after in gaps:
        # A chain closes on itself only if it is nearly an island, not a stretch of bay.
        longest = chains[before].length / 10 if before == after else _LONGEST_GAP
        if gap <= min(longest, _LONGEST_GAP) and ends[before] and starts[after]:
            bridges.append(shapely.LineString([ends[before], starts[after]]))
            ends[before] = None
            starts[after] = None
    return bridges, [point for point in starts + ends if point]


def _way_out(end: shapely.Point, frame: shapely.Polygon, obstacles: Shapes) -> shapely.LineString:
    """Return the line from a loose end out of the frame that crosses the fewest obstacles.

    Of those that cross equally few, it is the shortest.
    """
    west, south, east, north = frame.buffer(1).bounds
    exits = [(west, end.y), (east, end.y), (end.x, south), (end.x, north)]
    lines = [shapely.LineString([(end.x, end.y), point]) for point in exits]
    return min(lines, key=lambda line: (shapely.crosses(line, obstacles).sum(), line.length))


def _seaward(faces: Shapes, coast: Shapes) -> Shapes:
    """Return the faces that lie to the right of more of the coast than they lie to the left of."""
    starts, ends, _ = segments(coast)
    east, north = (ends - starts).T
    lengths = np.hypot(east, north)
    right = np.column_stack([north, -east]) / lengths[:, None] * _SIDE_STEP
    votes = np.zeros(len(faces))
    for side in (1, -1):
        probes = shapely.points((starts + ends) / 2 + side * right)
        face, probe = shapely.STRtree(probes).query(faces, "contains")
        np.add.at(votes, face, side * lengths[probe])
    return faces[votes > 0]


def _is_offshore(point: shapely.Point, coast: Shapes) -> bool:
    """Say whether a point is to the right of the nearest coast."""
    chain = coast[np.argmin(shapely.distance(point, coast))]
    along = chain.project(point)
    before = chain.interpolate(max(along - 1, 0))
    after = chain.interpolate(along + 1)
    return not shapely.LinearRing([before, after, point]).is_ccw


def _town_ground(face: shapely.Polygon, town: Shapes) -> BaseGeometry:
    """Return the ground round the streets and buildings that stand well inside a face."""
    open_water = face.buffer(-_TOWN_REACH / 2)
    shapely.prepare(open_water)
    flooded = shapely.intersection(town[shapely.intersects(open_water, town)], open_water)
    return shapely.union_all(shapely.buffer(flooded, _TOWN_REACH, quad_segs=4))


def sea_from_coastline(
    coastline: Shapes, frame: shapely.Polygon, town: Shapes, beaches: Shapes
) -> Shapes:
    """Return the polygons of the sea within ``frame``.

    Gaps are closed along ``beaches``, else with straight lines, and are reported. Whatever that
    cuts off, the ground round ``town`` (streets and buildings) stays dry.
    """
    if not len(coastline):
        return polygons([])
    merged = shapely.line_merge(shapely.multilinestrings(coastline), directed=True)
    chains = shapely.get_parts(merged)
    is_open = ~shapely.is_closed(chains)
    chain_ends = shapely.get_parts(shapely.boundary(chains))
    ends_in_frame = int(shapely.contains(frame, chain_ends).sum())
    chains[is_open] = [_along_beaches(chain, beaches) for chain in chains[is_open]]
    bridges, loose = _bridges(chains[is_open])
    obstacles = np.concatenate([town, chains])
    guesses = [line for line in bridges if line.length > 0 and line.intersects(frame)]
    guesses += [_way_out(end, frame, obstacles) for end in loose if frame.contains(end)]
    notify("coast_gaps", count=len(guesses) or ends_in_frame)

    coast, _ = parts_of(clipped([*chains, *bridges], frame), LINES)
    if not len(coast):
        at_sea = not shapely.intersects(frame, town).any() and _is_offshore(frame.centroid, chains)
        return polygons([frame] if at_sea else [])
    network = shapely.union_all([*chains, *guesses, frame.exterior])
    faces = polygons(shapely.polygonize(shapely.get_parts(network)))
    faces = faces[shapely.contains(frame, shapely.point_on_surface(faces))]

    sea = []
    for face in _seaward(faces, coast):
        dry = _town_ground(face, town)
        if face.intersection(dry).area > face.area / 2:
            notify("coast_reversed")
        else:
            sea.append(face.difference(dry) if guesses else face)
    return dissolved(sea)
