"""The kernel that shares a zone's area among rings, where direction does not matter.

With s the squared distance from the site, G(S) is the integral of max(S - s, 0) over the zone.
A ring's tent-weighted area is the change in the slope of G there, and each edge adds to G a
closed form with one arctangent. Sites are the inner loop, which vectorises.
"""

import math

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import EAST, NORTH, UP
from hazatlas.core.jit import FAST_MATH, kernel

LANES = 64  # sites at a time
ROUNDING_KM2 = 1e-6
_TAN_EIGHTH = math.sqrt(2) - 1
# atan(z) / z as a polynomial in z^2, for |z| up to tan(pi / 8); good to 1e-13.
_SERIES = np.polynomial.Chebyshev.interpolate(
    lambda square: np.arctan(np.sqrt(square)) / np.sqrt(square), 8, [0.0, _TAN_EIGHTH**2]
)
_ARCTANGENT = tuple(np.array(_SERIES.convert(kind=np.polynomial.Polynomial).coef, float).tolist())


@kernel(fastmath=FAST_MATH, forceinline=True)
def _half_turn_angle(x: float, y: float) -> float:
    """atan2(y, x) for y >= 0, without a branch."""
    low, high = min(abs(x), y), max(abs(x), y, 1e-300)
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
    rings = squares.size
    xs, ys = np.empty((following.size, LANES)), np.empty((following.size, LANES))
    gaps, starts, ends = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    nearest, farthest = np.empty(LANES), np.empty(LANES)
    # G's terms from edges that cross a ring, and from whole edges that first lie inside it.
    crossing, whole = np.empty((rings, LANES)), np.empty((rings + 1, 3, LANES))
    winding, last_area, slope = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    for offset in range(0, frames.shape[2], LANES):
        lanes = min(LANES, frames.shape[2] - offset)
        frame = np.ascontiguousarray(frames[:, :, offset : offset + lanes])
        _project(frame, corners, xs, ys)
        crossing.fill(0.0)
        whole.fill(0.0)
        winding.fill(0.0)
        last_area.fill(0.0)
        for corner in range(following.size):
            after = following[corner]
            for site in range(lanes):
                x, y = xs[corner, site], ys[corner, site]
                ux, uy = xs[after, site] - x, ys[after, site] - y
                length = math.sqrt(ux * ux + uy * uy + 1e-200)
                gap, start = (x * uy - y * ux) / length, (x * ux + y * uy) / length
                gaps[site], starts[site], ends[site] = gap, start, start + length
                nearest[site] = gap * gap + max(start, -start - length, 0.0) ** 2
                farthest[site] = gap * gap + max(-start, start + length) ** 2
            low, high = _span(nearest, farthest, lanes, squares)
            for site in range(lanes):
                angle, area, moment = _triangle(gaps[site], starts[site], ends[site])
                winding[site] += angle
                whole[high, 0, site] += angle
                whole[high, 1, site] += area
                whole[high, 2, site] += moment
            for ring in range(low, high):
                s, is_last = squares[ring], 1.0 * (ring == rings - 1)
                for site in range(lanes):
                    half_chord = math.sqrt(max(s - gaps[site] * gaps[site], 0.0))
                    start = min(max(starts[site], -half_chord), half_chord)
                    end = min(max(ends[site], -half_chord), half_chord)
                    angle, area, moment = _triangle(gaps[site], start, end)
                    crossing[ring, site] += s * (area - s * angle / 4) - moment
                    last_area[site] += is_last * (area - s * angle / 2)

        for ring in range(rings):  # `crossing` becomes G
            s = squares[ring]
            for site in range(lanes):
                open_angle = winding[site] - whole[ring, 0, site]
                crossing[ring, site] += (
                    s * (whole[ring, 1, site] + s * open_angle / 4) - whole[ring, 2, site]
                )
            for term in range(3):
                for site in range(lanes):
                    whole[ring + 1, term, site] += whole[ring, term, site]
        slope.fill(0.0)
        for ring in range(rings):
            row = out[ring, offset : offset + lanes]
            for site in range(lanes):
                if ring < rings - 1:
                    rise = crossing[ring + 1, site] - crossing[ring, site]
                    outer = rise / (squares[ring + 1] - squares[ring])
                else:  # the slope of G is the area within the ring
                    open_angle = winding[site] - whole[ring, 0, site]
                    outer = last_area[site] + whole[ring, 1, site] + squares[ring] * open_angle / 2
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
            scale = EARTH_RADIUS_KM * math.sqrt(2 / max(1 + up, 1e-12))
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
