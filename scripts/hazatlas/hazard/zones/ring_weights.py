"""The weights of zones/route.py where direction does not matter: a zone's area, shared among rings.

    weight[ring, site] = integral over the zone of the ring's tent function

With s the squared distance from the site, G(S) is the integral of max(S - s, 0) over the zone.
A ring's tent-weighted area is the change in the slope of G there, and each edge adds to G a
closed form with one arctangent. Sites are the inner loop, which vectorises.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import EAST, NORTH, UP
from hazatlas.core.jit import FAST_MATH, kernel

LANES = 64  # sites at a time
ROUNDING_KM2 = 1e-6
TINY, OFF_ANTIPODE = 1e-200, 1e-12  # these keep divisors off zero
# These steps allocate nothing, so they need not count references to their arrays.
_STEP: dict[str, Any] = {"fastmath": FAST_MATH, "forceinline": True, "_nrt": False}
_TAN_EIGHTH = math.sqrt(2) - 1
# atan(z) / z as a polynomial in z^2, for |z| up to tan(pi / 8); good to 1e-13.
_SERIES = np.polynomial.Chebyshev.interpolate(
    lambda square: np.arctan(np.sqrt(square)) / np.sqrt(square), 8, [0.0, _TAN_EIGHTH**2]
)
_ARCTANGENT = tuple(np.array(_SERIES.convert(kind=np.polynomial.Polynomial).coef, float).tolist())


class Edges(NamedTuple):
    """One edge as each site sees it. It runs from `start` to `end` along a line at `gap`."""

    gap: Floats  # [site], as are the rest
    start: Floats
    end: Floats
    nearest: Floats  # its least and greatest s
    farthest: Floats


class Terms(NamedTuple):
    """The edges' parts of G."""

    crossing: Floats  # [ring, site]: of the edges that cross the ring
    angle: Floats  # [ring + 1, site]: `_triangle` of the edges that first lie inside the ring
    area: Floats
    moment: Floats
    winding: Floats  # [site]: the angle of all the edges
    last_area: Floats  # [site]: what crossing edges add to the area within the last ring
    slope: Floats  # [site]: of G, as far out as it has been summed


@kernel(fastmath=FAST_MATH, forceinline=True)
def _half_turn_angle(x: float, y: float) -> float:
    """atan2(y, x) for y >= 0, without a branch."""
    low, high = min(abs(x), y), max(abs(x), y, TINY)
    steep = low > _TAN_EIGHTH * high
    z = (low - high if steep else low) / (low + high if steep else high)
    c, z2 = _ARCTANGENT, z * z
    z4 = z2 * z2
    lower = (c[0] + c[1] * z2) + (c[2] + c[3] * z2) * z4
    upper = (c[4] + c[5] * z2) + (c[6] + c[7] * z2 + c[8] * z4) * z4
    angle = z * (lower + upper * (z4 * z4)) + (math.pi / 4 if steep else 0.0)
    angle = math.pi / 2 - angle if y > abs(x) else angle
    return math.pi - angle if x < 0 else angle


@kernel(fastmath=FAST_MATH, forceinline=True)
def _triangle(gap: float, start: float, end: float) -> tuple[float, float, float]:
    """The signed angle, area and integral of s of the triangle between the site and a segment.

    The segment runs from `start` to `end` along a line at the signed distance `gap`.
    """
    fan = gap * (end - start)
    angle = math.copysign(_half_turn_angle(gap * gap + start * end, abs(fan)), gap)
    return angle, fan / 2, fan * (gap * gap + (start * start + start * end + end * end) / 3) / 4


@kernel(fastmath=FAST_MATH)
def ring_weights(
    frames: Floats, corners: Floats, following: Ints, squares: Floats, out: Singles
) -> None:
    """Fill `out` [ring, site] with each ring's area of the zone in km2.

    `frames` [(east, north, up), xyz, site] are the sites' and `squares` the rings' s.
    """
    xs, ys = np.empty((following.size, LANES)), np.empty((following.size, LANES))
    edges = Edges(_lanes(), _lanes(), _lanes(), _lanes(), _lanes())
    by_ring, by_site = np.empty((4, squares.size + 1, LANES)), np.empty((3, LANES))
    terms = Terms(
        by_ring[0], by_ring[1], by_ring[2], by_ring[3], by_site[0], by_site[1], by_site[2]
    )
    for first in range(0, frames.shape[2], LANES):
        lanes = min(LANES, frames.shape[2] - first)
        _project(np.ascontiguousarray(frames[:, :, first : first + lanes]), corners, xs, ys)
        by_ring.fill(0.0)
        by_site.fill(0.0)
        for corner in range(following.size):
            _see_edge(xs, ys, corner, following[corner], lanes, edges)
            _add_edge(edges, lanes, squares, terms)
        _share_out(terms, lanes, squares, out, first)


@kernel(forceinline=True)
def _lanes() -> Floats:
    return np.zeros(LANES)


@kernel(**_STEP)
def _see_edge(xs: Floats, ys: Floats, corner: int, after: int, lanes: int, out: Edges) -> None:
    for site in range(lanes):
        x, y = xs[corner, site], ys[corner, site]
        ux, uy = xs[after, site] - x, ys[after, site] - y
        length = math.sqrt(ux * ux + uy * uy + TINY)
        gap, start = (x * uy - y * ux) / length, (x * ux + y * uy) / length
        out.gap[site], out.start[site], out.end[site] = gap, start, start + length
        out.nearest[site] = gap * gap + max(start, -start - length, 0.0) ** 2
        out.farthest[site] = gap * gap + max(-start, start + length) ** 2


@kernel(**_STEP)
def _add_edge(edges: Edges, lanes: int, squares: Floats, terms: Terms) -> None:
    """Whole, to the first ring that holds it; and its part inside each ring that it crosses."""
    low, high = _span(edges.nearest, edges.farthest, lanes, squares)
    for site in range(lanes):
        angle, area, moment = _triangle(edges.gap[site], edges.start[site], edges.end[site])
        terms.winding[site] += angle
        terms.angle[high, site] += angle
        terms.area[high, site] += area
        terms.moment[high, site] += moment
    for ring in range(low, high):
        s, is_last = squares[ring], 1.0 * (ring == squares.size - 1)
        for site in range(lanes):
            half_chord = math.sqrt(max(s - edges.gap[site] * edges.gap[site], 0.0))
            start = min(max(edges.start[site], -half_chord), half_chord)
            end = min(max(edges.end[site], -half_chord), half_chord)
            angle, area, moment = _triangle(edges.gap[site], start, end)
            terms.crossing[ring, site] += s * (area - s * angle / 4) - moment
            terms.last_area[site] += is_last * (area - s * angle / 2)


@kernel(**_STEP)
def _carry(whole: Floats, ring: int, lanes: int) -> None:
    """What lies inside a ring lies inside the next."""
    inner, outer = whole[ring], whole[ring + 1]
    for site in range(lanes):
        outer[site] += inner[site]


@kernel(**_STEP)
def _share_out(terms: Terms, lanes: int, squares: Floats, out: Singles, first: int) -> None:
    """Sum the terms to G, and write the changes in its slope to the sites from `first` on."""
    g, angle, area, moment, winding, last_area, slope = terms
    for ring, s in enumerate(squares):
        for site in range(lanes):
            open_angle = winding[site] - angle[ring, site]
            g[ring, site] += s * (area[ring, site] + s * open_angle / 4) - moment[ring, site]
        _carry(angle, ring, lanes)
        _carry(area, ring, lanes)
        _carry(moment, ring, lanes)
    for ring in range(squares.size):
        row = out[ring, first : first + lanes]
        for site in range(lanes):
            if ring < squares.size - 1:
                outer = (g[ring + 1, site] - g[ring, site]) / (squares[ring + 1] - squares[ring])
            else:  # the slope of G is the area within the ring
                open_angle = winding[site] - angle[ring, site]
                outer = last_area[site] + area[ring, site] + squares[ring] * open_angle / 2
            weight, slope[site] = outer - slope[site], outer
            row[site] = weight if weight > ROUNDING_KM2 else 0.0


@kernel(fastmath=FAST_MATH)
def _project(frame: Floats, corners: Floats, xs: Floats, ys: Floats) -> None:
    """Lambert's equal-area projection of each corner around each site."""
    for corner in range(corners.shape[0]):
        a, b, c = corners[corner, 0], corners[corner, 1], corners[corner, 2]
        for site in range(frame.shape[2]):
            up = frame[UP, 0, site] * a + frame[UP, 1, site] * b + frame[UP, 2, site] * c
            east = frame[EAST, 0, site] * a + frame[EAST, 1, site] * b + frame[EAST, 2, site] * c
            north = (
                frame[NORTH, 0, site] * a + frame[NORTH, 1, site] * b + frame[NORTH, 2, site] * c
            )
            scale = EARTH_RADIUS_KM * math.sqrt(2 / max(1 + up, OFF_ANTIPODE))
            xs[corner, site], ys[corner, site] = scale * east, scale * north


@kernel(forceinline=True)
def _span(nearest: Floats, farthest: Floats, lanes: int, squares: Floats) -> tuple[int, int]:
    """The rings that an edge crosses, for any of the sites."""
    # Positive floats order as their bits do, and a minimum of integers vectorises.
    near_bits, far_bits, ring_bits = (
        nearest.view(np.int64),
        farthest.view(np.int64),
        squares.view(np.int64),
    )
    least, most = near_bits[0], far_bits[0]
    for site in range(lanes):
        least, most = min(least, near_bits[site]), max(most, far_bits[site])
    low = high = 0
    for ring in range(squares.size):
        low += ring_bits[ring] <= least
        high += ring_bits[ring] < most
    return low, high
