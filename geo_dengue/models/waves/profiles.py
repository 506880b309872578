"""The shape of a front of speed c, by three methods. With ξ = x − ct and h = m′::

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
    crossing: Floats
    """P."""
    positions: Floats
    """ξ, rising."""
    points: Floats
    """(m, h, a) at each."""
    sections: tuple[Floats, ...] = ()
    """For the section method: where the orbits from B, and from O, cross the plane."""


@jitable
def _slopes(point: Any, wave: Wave, speed: float) -> tuple[Any, Any, Any]:
    m, h, a = point[0], point[1], point[2]
    wind, gamma, k, adult_mortality, aquatic_mortality, nonlinear = wave
    drift = wind * (1 + nonlinear * (2 * m - 1))
    bend = (drift - speed) * h + gamma / k * (m - 1) * a + adult_mortality * m
    return h, bend, (k * (a - 1) * m + (aquatic_mortality + gamma) * a) / speed


@jitable
def _along(distance: float, point: Floats, arguments: Any, out: Floats) -> None:
    """Orbits slow to a stop outside the ball, where they would otherwise blow up."""
    wave, speed, direction, middle = arguments
    away = ((point[0] - middle[0]) ** 2 + point[1] ** 2 + (point[2] - middle[2]) ** 2) / _BALL**2
    pace = (
        direction * max(0.0, 1 - max(0.0, away - 1) ** 3) * math.exp(-4 * max(0.0, away - 1) ** 3)
    )
    for index, slope in enumerate(_slopes(point, wave, speed)):
        out[index] = pace * slope


class _Front:
    def __init__(self, wave: Wave, speed: float) -> None:
        self.wave, self.speed, self.outward = wave, float(speed), float(np.sign(speed))
        self.infested, self.empty = wave.infested, np.zeros(3)
        slowest = [
            self.modes(point, sign)[0][0] for point, sign in ((self.infested, 1), (self.empty, -1))
        ]
        self.lengths = 16 / abs(np.real(slowest))
        """On B's side and on O's, over which the slower mode falls by e¹⁶."""

    def modes(self, point: Floats, sign: int) -> tuple[Any, Any, Floats]:
        """The two rates along which orbits leave B (``sign`` 1) or reach O (−1), the slower first;
        their vectors; and the left vector of the third."""
        rates, vectors = np.linalg.eig(self.outward * self.wave.jacobian(point, self.speed))
        third, *pair = np.argsort(sign * rates.real)
        if sign * rates[pair[0]].real <= 0:
            raise InputError(Message("model_runs.no_front_speed"))
        return rates[pair], vectors[:, pair], np.linalg.inv(vectors)[third].real

    def circle(self, point: Floats, sign: int, radius: float) -> Callable[[float], Floats]:
        rates, vectors, _ = self.modes(point, sign)
        span = (
            np.transpose([vectors[:, 0].real, vectors[:, 0].imag])
            if rates[0].imag
            else vectors.real
        )
        basis = np.linalg.qr(span)[0]
        return lambda angle: point + radius * basis @ (math.cos(angle), math.sin(angle))

    def orbit(self, start: Floats, sign: int, length: float, samples: int = _SAMPLES) -> Floats:
        """Outward for ``sign`` 1, and inward for −1; cut where it leaves the ball."""
        arguments = self.wave, self.speed, sign * self.outward, self.infested / 2
        points = integrate(
            _along, start, np.linspace(0, length, samples), arguments, rtol=1e-10, atol=1e-14
        )
        is_outside = np.linalg.norm(points - self.infested / 2, axis=1) > _BALL
        return points[: is_outside.argmax() + 1] if is_outside.any() else points

    def height(self, points: Floats) -> Any:
        return (points - self.infested / 2) @ self.infested

    def crossing(self, points: Floats) -> Floats | None:
        """Where evenly sampled points first cross the plane."""
        if not len(changes := np.flatnonzero(np.diff(self.height(points) > 0))):
            return None
        near = points[max(0, changes[0] - 3) : changes[0] + 5]
        steps = np.arange(len(near))
        root = CubicSpline(steps, self.height(near)).roots(extrapolate=False)[0]
        return np.asarray(CubicSpline(steps, near)(root))

    def profile_through(self, crossing: Floats, sections: tuple[Floats, ...] = ()) -> Profile:
        """Each half is unstable, so it ends where it comes nearest its rest point."""
        halves = []
        for sign, goal, length in zip(
            (-1, 1), (self.infested, self.empty), self.lengths, strict=True
        ):
            points = self.orbit(crossing, sign, length)
            points = points[: np.linalg.norm(points - goal, axis=1).argmin() + 1]
            distances = sign * self.outward * np.linspace(0, length, _SAMPLES)[: len(points)]
            halves.append(np.column_stack([distances, points]))
        rows = np.unique(np.concatenate(halves), axis=0)
        return Profile(crossing, rows[:, 0], rows[:, 1:], sections)


def by_collocation(wave: Wave, speed: float) -> Profile:
    """A boundary-value problem on two pieces that meet at P. The best conditioned of the three."""
    front = _Front(wave, speed)
    infested, spans = front.infested, front.outward * front.lengths * (-1, 1)
    normals = front.modes(infested, 1)[2], front.modes(front.empty, -1)[2]

    def slopes(_: Floats, y: Floats) -> Floats:
        return np.vstack(
            [
                span * np.array(_slopes(half, wave, speed))
                for span, half in zip(spans, (y[:3], y[3:]), strict=True)
            ]
        )

    def conditions(middle: Floats, ends: Floats) -> Floats:
        far = normals[0] @ (ends[:3] - infested), normals[1] @ ends[3:]
        return np.array([*(middle[:3] - middle[3:]), front.height(middle[:3]), *far])

    shares, steepness = np.linspace(0, 1, 200) ** 2, 18 / front.lengths[0]
    levels = [
        1 / (1 + np.exp(np.minimum(steepness * front.outward * span * shares, 500)))
        for span in spans
    ]
    guess = np.vstack([np.outer(infested, level) for level in levels])
    with np.errstate(all="ignore"):
        found = solve_bvp(slopes, conditions, shares, guess, tol=1e-7, max_nodes=20_000)
    if not found.success:
        raise InputError(Message("model_runs.front_profile_not_found"))
    shares = np.linspace(0, 1, _SAMPLES)
    points = found.sol(shares).T
    positions = np.append(spans[0] * shares, spans[1] * shares[1:])
    order = np.argsort(positions)
    return Profile(
        points[0, :3], positions[order], np.vstack([points[:, :3], points[1:, 3:]])[order]
    )


def by_shooting(wave: Wave, speed: float) -> Profile:
    """Inward from a small circle round O, bisecting on the side to which orbits escape."""
    front = _Front(wave, speed)
    circle, length = front.circle(front.empty, -1, 1e-4), front.lengths.sum()

    def overshoots(angle: float) -> bool:
        return bool(front.orbit(circle(angle), -1, length)[-1, 0] > front.infested[0] / 2)

    angles = np.linspace(0, 2 * math.pi, 37)
    orbits = []
    for index in np.flatnonzero(np.diff(list(map(overshoots, angles)))):
        low, high = angles[index : index + 2]
        side = overshoots(low)
        for _ in range(48):
            middle = (low + high) / 2
            low, high = (middle, high) if overshoots(middle) == side else (low, middle)
        orbits.append(front.orbit(circle(low), -1, length, 4 * _SAMPLES))
    orbits.sort(key=lambda points: np.linalg.norm(points - front.infested, axis=1).min())
    if not orbits or (crossing := front.crossing(orbits[0])) is None:
        raise InputError(Message("model_runs.shooting_found_no_front"))
    return front.profile_through(crossing)


def _section(front: _Front, point: Floats, sign: int, radius: float) -> Floats:
    """The curve in which a circle's orbits cross the plane, as segments (count, 2, 3)."""
    circle, segments = front.circle(point, sign, radius), []

    def hit(angle: float) -> Floats | None:
        return front.crossing(front.orbit(circle(angle), sign, front.lengths[int(sign < 0)]))

    def refine(low: float, high: float, first: Any, second: Any, depth: int) -> None:
        misses = (first is None) + (second is None)
        if not misses and np.linalg.norm(first - second) <= 0.01:
            segments.append([first, second])
        elif misses < 2 and depth < 40:
            between = hit(middle := (low + high) / 2)
            refine(low, middle, first, between, depth + 1)
            refine(middle, high, between, second, depth + 1)

    angles = np.linspace(0, 2 * math.pi, 73)
    hits = list(map(hit, angles))
    for index in range(72):
        refine(angles[index], angles[index + 1], hits[index], hits[index + 1], 0)
    return np.reshape(segments, (-1, 2, 3))


def by_section(wave: Wave, speed: float) -> Profile:
    """Yamashita's (2018) Poincaré section: P is where the curves from B and from O meet.

    B's two rates differ tenfold, so a circle smaller than 0.1 round it is beyond double precision.
    """
    front = _Front(wave, speed)
    ours, theirs = _section(front, front.infested, 1, 0.1), _section(front, front.empty, -1, 1e-3)

    def cross(first: Floats, second: Floats) -> Any:
        return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]

    along, other = np.diff(ours, axis=1), np.diff(theirs, axis=1)[:, 0]
    gap = theirs[:, 0] - ours[:, :1]
    with np.errstate(all="ignore"):
        shares = np.array([cross(gap, other), cross(gap, along)]) / cross(along, other)
    rows, columns = np.nonzero(((shares >= 0) & (shares <= 1)).all(axis=0))
    if not len(rows):
        raise InputError(Message("model_runs.two_sections_not_meet"))
    meetings = ours[rows, 0] + shares[0, rows, columns, None] * along[rows, 0]
    crossing = meetings[np.linalg.norm(meetings - front.infested / 2, axis=1).argmin()]
    return front.profile_through(crossing, (ours[:, 0], theirs[:, 0]))


METHODS = {"collocation": by_collocation, "shooting": by_shooting, "section": by_section}
