"""Polar grids around a site, on whose nodes a source's hazard is tabulated.

Between nodes, hazard is taken as linear in the squared distance and in the angle. The angle
runs anticlockwise from the strike, to the epicentre as the site sees it.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.geodesy import chord_km

# Radii are NEAR_FIELD_KM sinh(i step): even near the site and geometric far from it.
NEAR_FIELD_KM = 5.0
RING_STEP = 0.1
# Where ruptures drop out of reach, a ring is cut into this many.
FINE_RINGS = 8
# The grids are designed for rates that fall as distance^-TYPICAL_DECAY.
TYPICAL_DECAY = 3.0
# A rupture that extends less than this is a point.
POINT_KM = 0.02
# A ring's only node is one of those of this many intervals.
LONE_NODE_INTERVALS = 4


@dataclass(frozen=True)
class Rings:
    """A sequence of radii. Grids that share it differ only in where they end."""

    fineness: float  # divides every step
    fine_from: int  # the band of fine rings, in fine steps
    fine_to: int
    edge_km: float | None = None  # set where all ruptures drop out of reach at this one radius

    @classmethod
    def for_reach(cls, always: Floats, never: Floats, fineness: float) -> "Rings":
        """Rings for ruptures that drop out of reach between two epicentral distances each."""
        if never.max() - always.min() < 2 * POINT_KM:
            return cls(fineness, 0, 0, float(always.max()))
        step = RING_STEP / fineness / FINE_RINGS
        first, last = np.arcsinh(np.array([always.min(), always.max()]) / NEAR_FIELD_KM) / step
        return cls(fineness, max(int(first) - 1, 0), 4 * math.ceil(last / 4) + 2)

    @property
    def fine_from_km(self) -> float:
        """Where ruptures start to drop out of reach."""
        step = RING_STEP / self.fineness / FINE_RINGS
        return self.edge_km or NEAR_FIELD_KM * math.sinh(step * self.fine_from)

    def radii(self, outer_km: float) -> Floats:
        """The radii in km, from 0 to where ruptures that count up to `outer_km` leave no trace."""
        step = RING_STEP / self.fineness
        if self.edge_km is not None:
            end = math.asinh(self.edge_km / NEAR_FIELD_KM)
            return NEAR_FIELD_KM * np.sinh(np.linspace(0.0, end, math.ceil(end / step) + 1))
        step /= FINE_RINGS
        end = math.asinh(outer_km / NEAR_FIELD_KM) / step
        steps = np.concatenate(
            [
                np.linspace(0, self.fine_from, math.ceil(self.fine_from / FINE_RINGS) + 1)[:-1],
                np.arange(self.fine_from, self.fine_to),
                np.arange(self.fine_to, max(end, self.fine_to) + 9, 3),
            ]
        )
        return NEAR_FIELD_KM * np.sinh(step * steps[: np.searchsorted(steps, end) + 2])


class Cells(NamedTuple):
    """A grid's cells, in the form that the kernels read."""

    squares: Floats  # [ring]: the squared equal-area radius
    angles: Floats  # [sector + 1], twice around the circle
    cosines: Floats  # of those angles
    sines: Floats
    image: Ints  # [sector]: its image among the tabulated sectors
    mirrored: Ints  # [sector]: 1 if that is a mirror image
    node: Ints  # [tabulated sector, ring]: the node before the sector
    share: Floats  # the same shape: the next node's share at the sector's start
    rise: Floats  # and how much that grows across the sector
    turning: bool  # whether to follow the turn of the meridians between site and epicentre


@dataclass(frozen=True, eq=False)
class PolarGrid:
    """Nodes ring by ring. A ring with no angular interval has one node."""

    radii: Floats  # km
    intervals: Ints  # [ring]: angular intervals in a quadrant, 0 or a power of two
    quadrants: int  # how many are tabulated: 1 or 2 by mirror symmetry, else 4
    first_node: Ints  # [ring + 1]
    ring: Ints  # [node]
    angle: Floats  # [node], radians

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self.ring.size

    def nodes_of(self, rings: range) -> slice:
        """The nodes on some rings, of which those past the last are ignored."""
        start, stop = (min(ring, self.radii.size) for ring in (rings.start, rings.stop))
        return slice(int(self.first_node[start]), int(self.first_node[stop]))

    def azimuths(self, strike: float) -> Floats:
        """[node]: the site's azimuth from the epicentre, in degrees."""
        return strike + 180.0 - np.degrees(self.angle)

    def sampling_radii(self) -> Floats:
        """[ring]: where to evaluate. A chord lies above a convex curve, so a little further out."""
        gaps = np.diff(self.radii**2)
        inner, outer = np.append(0.0, gaps), np.append(gaps, 0.0)
        mean_square_gap = (inner**3 + outer**3) / (inner + outer)
        curvature = (TYPICAL_DECAY / 2 + 1) / (self.radii**2 + NEAR_FIELD_KM**2)
        return np.sqrt(self.radii**2 + curvature * mean_square_gap / 12)

    def share_within(self, ring: Ints, limit_km: Floats) -> Floats:
        """The share of a node's tent function that lies within a radius."""
        squares = self.radii**2
        gaps = np.diff(squares)
        inner, outer = np.append(0.0, gaps)[ring], np.append(gaps, 0.0)[ring]
        excess = np.maximum(limit_km, 0.0) ** 2 - squares[ring]
        rising = np.clip(excess + inner, 0.0, inner) ** 2 / np.maximum(inner, 1e-30)
        falling = outer - np.clip(outer - excess, 0.0, outer) ** 2 / np.maximum(outer, 1e-30)
        return (rising + falling) / (inner + outer)

    def locate(self, ring: Ints, angle: Floats) -> tuple[Ints, Floats]:
        """The node before each angle on its ring, and the share of the node after."""
        node, share = self.first_node[ring], np.zeros(angle.shape)
        intervals = self.intervals[ring]
        for count in np.unique(intervals[intervals > 0]):
            chosen = intervals == count
            angles = node_angles(int(count), self.quadrants)
            position = np.interp(angle[chosen], angles, np.arange(angles.size))
            before = np.minimum(position.astype(np.int64), angles.size - 2)
            node[chosen] += before
            share[chosen] = position - before
        return node, share


def polar_grid(radii: Floats, intervals: Ints, quadrants: int) -> PolarGrid:
    """The grid with some angular intervals on each ring."""
    angles = [node_angles(count, quadrants) for count in intervals.tolist()]
    counts = [len(each) for each in angles]
    ring = np.repeat(np.arange(radii.size), counts)
    return PolarGrid(
        radii, intervals, quadrants, np.cumsum([0, *counts]), ring, np.concatenate(angles)
    )


def cells_of(grid: PolarGrid, sectors: int, turning: bool = False) -> Cells:
    """The cells of a grid, with `sectors` a quadrant; 0 makes whole rings."""
    if sectors == 0:
        tabulated = circle = np.array([0.0, 2 * np.pi])
        image, mirrored = np.zeros((2, 1), dtype=np.int64)
    else:
        tabulated = node_angles(sectors, grid.quadrants)
        count = tabulated.size - 1
        repeat, image = np.divmod(np.arange(4 * sectors), count)
        mirrored = repeat % 2
        image = np.where(mirrored, count - 1 - image, image)
        circle = np.append(0.0, np.cumsum(np.diff(tabulated)[image]))
        if grid.quadrants == 2:  # the mirror is the line across strike
            circle, image, mirrored = _quarter_turn(circle, image, mirrored, sectors)
    twice = np.append(circle[:-1], circle + 2 * np.pi)
    ring, start = np.meshgrid(np.arange(grid.radii.size), tabulated[:-1])
    middle = start + np.diff(tabulated)[:, None] / 2
    node, at_middle = grid.locate(ring, middle)
    rise = 4 * (at_middle - grid.locate(ring, (start + middle) / 2)[1])
    return Cells(
        squares=chord_km(grid.radii) ** 2,
        angles=twice,
        cosines=np.cos(twice),
        sines=np.sin(twice),
        image=np.tile(image, 2),
        mirrored=np.tile(mirrored, 2),
        node=node,
        share=at_middle - rise / 2,
        rise=rise,
        turning=turning,
    )


def _quarter_turn(
    circle: Floats, image: Ints, mirrored: Ints, sectors: int
) -> tuple[Floats, Ints, Ints]:
    """Renumber sectors that start at -90 degrees so that they start at 0."""
    widths = np.roll(np.diff(circle), -sectors)
    return np.append(0.0, np.cumsum(widths)), np.roll(image, -sectors), np.roll(mirrored, -sectors)


@lru_cache
def node_angles(intervals: int, quadrants: int) -> Floats:
    """Angles crowd towards the strike, where the distance to a long rupture changes fastest.

    Those of fewer intervals are among them.
    """
    if intervals == 0:  # near the angle at which the cosine has its mean
        return node_angles(LONE_NODE_INTERVALS, 4 if quadrants == 4 else 1)[3:4]
    if quadrants == 4:
        return np.linspace(0.0, 2 * np.pi, 4 * intervals + 1)
    angles = np.pi / 2 * np.linspace(0.0, 1.0, intervals + 1) ** 1.5
    return angles if quadrants == 1 else np.append(-angles[:0:-1], angles)


def intervals_needed(hazard: Floats, quadrants: int, tolerance: float | Floats) -> Ints:
    """[ring]: the fewest intervals that leave no more than an RMS relative error in the level.

    `hazard` [ring, angle] is sampled at the nodes of twice the most intervals to consider.
    """
    samples = (hazard.shape[1] - 1) // quadrants
    angles, ln_hazard = node_angles(samples, quadrants), np.log(hazard)
    needed = np.full(len(hazard), samples // 2)
    for stride in 2 ** np.arange(2, samples.bit_length()):
        before = np.minimum(np.arange(angles.size), angles.size - 2) // stride * stride
        share = (angles - angles[before]) / (angles[before + stride] - angles[before])
        chords = hazard[:, before] * (1 - share) + hazard[:, before + stride] * share
        error = np.sqrt(np.mean((np.log(chords) - ln_hazard) ** 2, axis=1))
        needed[error < TYPICAL_DECAY * tolerance] = samples // stride
    needed[np.ptp(ln_hazard, axis=1) < 2 * TYPICAL_DECAY * tolerance] = 0
    return needed
