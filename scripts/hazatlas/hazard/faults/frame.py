"""The flat frame in which a fault is measured: azimuthal equidistant about its middle."""

from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import equidistant, frame_under, unit_vectors
from hazatlas.model.sources import (
    Fault,
    RuptureList,
    SimpleSurface,
    sections_of,
)


@dataclass(frozen=True)
class Frame:
    """Where a fault lies."""

    axes: Floats  # [(east, north, up), 3] at the middle
    radius: float  # km; the fault's surface projection is inside this circle


def frame_of(fault: Fault) -> Frame:
    """The frame of a fault, without building its surface."""
    corners, overhang = fault.corners, 0.0
    for section in sections_of(fault.surface):
        if isinstance(section, SimpleSurface):
            depth = max(abs(section.upper_depth), abs(section.lower_depth))
            overhang = max(overhang, depth / np.tan(np.radians(section.dip)))
    if isinstance(fault, RuptureList):  # a stated hypocentre may lie off the surface
        stated = fault.table.hypocentres
        corners = np.concatenate([corners, stated[~np.isnan(stated[:, 0])]])
    directions = unit_vectors(corners[:, 0], corners[:, 1])
    axes = frame_under(directions.min(axis=0) + directions.max(axis=0))
    return Frame(axes, float(np.hypot(*equidistant(axes, directions).T).max() + overhang))


def place(axes: Floats, points: Floats) -> Floats:
    """[..., (lon, lat, depth)] as [..., (east, north, down)] in km."""
    flat = equidistant(axes, unit_vectors(points[..., 0], points[..., 1]))
    return np.concatenate([flat, points[..., 2:]], axis=-1)


def least_cosine(radius: Floats | float, reach: Floats | float) -> Floats:
    """No site is in reach if the cosine of its angle from the fault's middle is below this."""
    # Rrup is a chord, and is shortened by depth: hence the tenth to spare.
    return np.cos(np.minimum((radius + 1.1 * reach) / EARTH_RADIUS_KM, np.pi))
