"""This module finds the shape of a front of speed c, by three methods.

With ξ = x − ct and h = m′::

    m′ = h      h′ = (w − c) h + (γ/k)(m − 1) a + μ1 m      a′ = [k (a − 1) m + μ a] / c

A front is an orbit from the infested state B to the empty state O, "outward". It crosses the plane
through B/2 normal to B at a point P, where ξ = 0.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_bvp
from scipy.interpolate import CubicSpline

from geo_dengue.base.arrays import Floats
from geo_dengue.computing.compiled import jitable
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message
from geo_dengue.models.ode import integrate
from geo_dengue.models.waves.speeds import Wave

_BALL = 1.5  # an orbit that goes this far from B/2 has missed
_SAMPLES = 600


class Profile(NamedTuple):
    """The shape of one front, without dimensions."""

    crossing: Floats
    """The point P, as (m, h, a)."""
    positions: Floats
    """The positions ξ, rising."""
    points: Floats
    """The point (m, h, a) at each position."""
    sections: tuple[Floats, ...] = ()
    """For the section method: where the orbits from B, and from O, cross the plane."""


@jitable
def _slopes(point: Any, wave: Wave, speed: float) -> tuple[Any, Any, Any]:
    """Return m′, h′ and a′ at ``point``."""
    m = point[0]
    h = point[1]
    a = point[2]
    wind, gamma, k, adult_mortality, aquatic_mortality, nonlinear = wave
    drift = wind * (1 + nonlinear * (2 * m - 1))
    bend = (drift - speed) * h + gamma / k * (m - 1) * a + adult_mortality * m
    return h, bend, (k * (a - 1) * m + (aquatic_mortality + gamma) * a) / speed


@jitable
def _orbit_derivative(distance: float, point: Floats, arguments: Any, out: Floats) -> None:
    """Fill ``out`` with the slopes, slowed to a stop outside the ball, where they blow up."""
    wave, speed, direction, middle = arguments
    away = ((point[0] - middle[0]) ** 2 + point[1] ** 2 + (point[2] - middle[2]) ** 2) / _BALL**2
    braking = max(0.0, away - 1) ** 3
    pace = direction * max(0.0, 1 - braking) * math.exp(-4 * braking)
    for index, slope in enumerate(_slopes(point, wave, speed)):
        out[index] = pace * slope


class _Front:
    """The orbits in (m, h, a) for one speed, among which the front is sought."""

    def __init__(self, wave: Wave, speed: float) -> None:
        self.wave = wave
        self.speed = float(speed)
        self.outward = float(np.sign(speed))
        """The sign of ξ on O's side."""
        self.infested = wave.infested
        self.empty = np.zeros(3)
        rates_at_infested, _, _ = self.modes(self.infested, 1)
        rates_at_empty, _, _ = self.modes(self.empty, -1)
        self.lengths = 16 / abs(np.real([rates_at_infested[0], rates_at_empty[0]]))
        """The distances, on B's side and on O's, over which the slower mode falls by e¹⁶."""

    def modes(self, point: Floats, sign: int) -> tuple[Any, Any, Floats]:
        """Return the modes along which orbits leave B (``sign`` 1) or reach O (−1).

        These are two eigenvalues, the slower first; their eigenvectors; and the normal to their
        plane, which is the third left eigenvector.
        """
        rates, vectors = np.linalg.eig(self.outward * self.wave.jacobian(point, self.speed))
        third, *pair = np.argsort(sign * rates.real)
        if sign * rates[pair[0]].real <= 0:
            raise InputError(Message("model_runs.speed_too_low"))
        return rates[pair], vectors[:, pair], np.linalg.inv(vectors)[third].real

    def circle(self, point: Floats, sign: int, radius: float) -> Callable[[float], Floats]:
        """Return a circle round a rest point in the plane of its modes, as a function of angle."""
        rates, vectors, _ = self.modes(point, sign)
        if rates[0].imag:
            span = np.transpose([vectors[:, 0].real, vectors[:, 0].imag])
        else:
            span = vectors.real
        basis, _ = np.linalg.qr(span)
        return lambda angle: point + radius * basis @ (math.cos(angle), math.sin(angle))

    def orbit(self, start: Floats, sign: int, length: float, samples: int = _SAMPLES) -> Floats:
        """Return an orbit's points, outward for ``sign`` 1 or inward for −1, within the ball."""
        arguments = self.wave, self.speed, sign * self.outward, self.infested / 2
        points = integrate(
            _orbit_derivative,
            start,
            np.linspace(0, length, samples),
            arguments,
            rtol=1e-10,
            atol=1e-14,
        )
        is_outside = np.linalg.norm(points - self.infested / 2, axis=1) > _BALL
        return points[: is_outside.argmax() + 1] if is_outside.any() else points

    def height(self, points: Floats) -> Any:
        """Return how far ``points`` are from the plane, times |B|; positive on B's side."""
        return (points - self.infested / 2) @ self.infested

    def crossing(self, points: Floats) -> Floats | None:
        """Return where evenly sampled ``points`` first cross the plane, or None."""
        changes = np.flatnonzero(np.diff(self.height(points) > 0))
        if not len(changes):
            return None
        near = points[max(0, changes[0] - 3) : changes[0] + 5]
        steps = np.arange(len(near))
        root = CubicSpline(steps, self.height(near)).roots(extrapolate=False)[0]
        return np.asarray(CubicSpline(steps, near)(root))

    def profile_through(self, crossing: Floats, sections: tuple[Floats, ...] = ()) -> Profile:
        """Return the front through ``crossing``, by following its orbit both ways.

        Each half is unstable, so it is cut where it comes nearest its rest point.
        """
        halves = []
        for sign, goal, length in zip(
            (-1, 1), (self.infested, self.empty), self.lengths, strict=True
        ):
            points = self.orbit(crossing, sign, length)
            nearest = np.linalg.norm(points - goal, axis=1).argmin()
            points = points[: nearest + 1]
            distances = sign * self.outward * np.linspace(0, length, _SAMPLES)[: len(points)]
            halves.append(np.column_stack([distances, points]))
        rows = np.unique(np.concatenate(halves), axis=0)
        return Profile(crossing, rows[:, 0], rows[:, 1:], sections)


def profile_by_collocation(wave: Wave, speed: float) -> Profile:
    """Solve for the front as a boundary-value problem, the best conditioned of the three methods.

    Its unknowns are two halves that start at P, one towards B and one towards O, each over the
    share from 0 to 1 of its own span of ξ.
    """
    front = _Front(wave, speed)
    infested = front.infested
    spans = front.outward * front.lengths * (-1, 1)
    _, _, infested_normal = front.modes(infested, 1)
    _, _, empty_normal = front.modes(front.empty, -1)

    def slopes(_: Floats, halves: Floats) -> Floats:
        towards_infested = spans[0] * np.array(_slopes(halves[:3], wave, speed))
        towards_empty = spans[1] * np.array(_slopes(halves[3:], wave, speed))
        return np.vstack([towards_infested, towards_empty])

    def conditions(starts: Floats, ends: Floats) -> Floats:
        """The halves meet on the plane, and each ends in the plane of its rest point's modes."""
        gap = starts[:3] - starts[3:]
        off_infested = infested_normal @ (ends[:3] - infested)
        off_empty = empty_normal @ ends[3:]
        return np.array([*gap, front.height(starts[:3]), off_infested, off_empty])

    mesh = np.linspace(0, 1, 200) ** 2
    steepness = 18 / front.lengths[0]
    guess = []
    for span in spans:  # a logistic curve from B to O
        exponent = np.minimum(steepness * front.outward * span * mesh, 500)
        guess.append(np.outer(infested, 1 / (1 + np.exp(exponent))))
    with np.errstate(all="ignore"):
        result = solve_bvp(slopes, conditions, mesh, np.vstack(guess), tol=1e-7, max_nodes=20_000)
    if not result.success:
        raise InputError(Message("model_runs.front_profile_not_found"))

    shares = np.linspace(0, 1, _SAMPLES)
    halves = result.sol(shares).T
    positions = np.append(spans[0] * shares, spans[1] * shares[1:])
    points = np.vstack([halves[:, :3], halves[1:, 3:]])
    order = np.argsort(positions)
    return Profile(halves[0, :3], positions[order], points[order])


def profile_by_shooting(wave: Wave, speed: float) -> Profile:
    """Shoot inward from a small circle round O, bisecting on the side to which orbits escape."""
    front = _Front(wave, speed)
    circle = front.circle(front.empty, -1, 1e-4)
    length = front.lengths.sum()

    def overshoots(angle: float) -> bool:
        last_point = front.orbit(circle(angle), -1, length)[-1]
        return bool(last_point[0] > front.infested[0] / 2)

    angles = np.linspace(0, 2 * math.pi, 37)
    orbits = []
    sides = [overshoots(angle) for angle in angles]
    for index in np.flatnonzero(np.diff(sides)):
        low, high = angles[index : index + 2]
        for _ in range(48):
            middle = (low + high) / 2
            if overshoots(middle) == sides[index]:
                low = middle
            else:
                high = middle
        orbits.append(front.orbit(circle(low), -1, length, 4 * _SAMPLES))
    orbits.sort(key=lambda points: np.linalg.norm(points - front.infested, axis=1).min())
    crossing = front.crossing(orbits[0]) if orbits else None
    if crossing is None:
        raise InputError(Message("model_runs.shooting_found_no_front"))
    return front.profile_through(crossing)


def _section(front: _Front, point: Floats, sign: int, radius: float) -> Floats:
    """Return the curve in which a circle's orbits cross the plane, as segments (count, 2, 3)."""
    circle = front.circle(point, sign, radius)
    length = front.lengths[0] if sign > 0 else front.lengths[1]
    segments = []

    def hit(angle: float) -> Floats | None:
        return front.crossing(front.orbit(circle(angle), sign, length))

    def refine(low: float, high: float, first: Any, second: Any, depth: int) -> None:
        """Halve the arc between two angles until their hits are close, or both miss."""
        misses = (first is None) + (second is None)
        if not misses and np.linalg.norm(first - second) <= 0.01:
            segments.append([first, second])
        elif misses < 2 and depth < 40:
            middle = (low + high) / 2
            between = hit(middle)
            refine(low, middle, first, between, depth + 1)
            refine(middle, high, between, second, depth + 1)

    angles = np.linspace(0, 2 * math.pi, 73)
    hits = [hit(angle) for angle in angles]
    for index in range(len(angles) - 1):
        refine(angles[index], angles[index + 1], hits[index], hits[index + 1], 0)
    return np.reshape(segments, (-1, 2, 3))


def _intersections(first: Floats, second: Floats) -> Floats:
    """Return the points where two sets of segments in the plane cross, seen along the a axis."""

    def cross(u: Floats, v: Floats) -> Any:
        return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]

    # Each array below has a row for each of the first segments, and a column for each second.
    along_first = np.diff(first, axis=1)
    along_second = np.diff(second, axis=1)[:, 0]
    gap = second[:, 0] - first[:, :1]
    with np.errstate(all="ignore"):
        area = cross(along_first, along_second)
        first_share = cross(gap, along_second) / area
        second_share = cross(gap, along_first) / area
    is_on_first = (first_share >= 0) & (first_share <= 1)
    is_on_second = (second_share >= 0) & (second_share <= 1)
    rows, columns = np.nonzero(is_on_first & is_on_second)
    return np.asarray(first[rows, 0] + first_share[rows, columns, None] * along_first[rows, 0])


def profile_by_section(wave: Wave, speed: float) -> Profile:
    """Find P by Yamashita's (2018) Poincaré section, where the curves from B and from O meet.

    B's two rates differ tenfold, so a circle smaller than 0.1 round it is beyond double precision.
    """
    front = _Front(wave, speed)
    from_infested = _section(front, front.infested, 1, 0.1)
    from_empty = _section(front, front.empty, -1, 1e-3)
    meetings = _intersections(from_infested, from_empty)
    if not len(meetings):
        raise InputError(Message("model_runs.sections_do_not_meet"))
    most_central = np.linalg.norm(meetings - front.infested / 2, axis=1).argmin()
    return front.profile_through(meetings[most_central], (from_infested[:, 0], from_empty[:, 0]))


METHODS = {
    "collocation": profile_by_collocation,
    "shooting": profile_by_shooting,
    "section": profile_by_section,
}
