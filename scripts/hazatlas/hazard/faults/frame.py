"""The flat frame in which a fault is measured: azimuthal equidistant about its middle."""

from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import local_axes, unit_vectors
from hazatlas.model.hazard_model import Reach
from hazatlas.model.sources import (
    CharacteristicFault,
    ComplexSurface,
    FloatingFault,
    SimpleSurface,
)

Fault = FloatingFault | CharacteristicFault


@dataclass(frozen=True)
class Frame:
    """Where a fault lies."""

    axes: Floats  # [(east, north, up), 3] at the middle
    radius: float  # km; the fault's surface projection is inside this circle


def frame_of(fault: Fault) -> Frame:
    """The frame of a fault, without building its surface."""
    surface, overhang = fault.surface, 0.0
    if isinstance(surface, SimpleSurface):
        corners = surface.trace
        deepest = max(abs(surface.upper_depth), abs(surface.lower_depth))
        overhang = deepest / np.tan(np.radians(surface.dip))
    elif isinstance(surface, ComplexSurface):
        corners = np.concatenate(surface.edges)
    else:
        corners = surface.corners.reshape(-1, 3)
    directions = unit_vectors(corners[:, 0], corners[:, 1])
    axes = local_axes(directions.min(axis=0) + directions.max(axis=0))
    return Frame(axes, float(np.hypot(*project(axes, directions).T).max() + overhang))


def project(axes: Floats, directions: Floats) -> Floats:
    """Unit vectors [..., 3] as km east and north [..., 2]."""
    local = directions @ axes.T
    sine = np.maximum(np.sqrt(local[..., 0] ** 2 + local[..., 1] ** 2), 1e-300)
    return local[..., :2] * (EARTH_RADIUS_KM * np.arctan2(sine, local[..., 2]) / sine)[..., None]


def place(axes: Floats, points: Floats) -> Floats:
    """[..., (lon, lat, depth)] as [..., (east, north, down)] in km."""
    flat = project(axes, unit_vectors(points[..., 0], points[..., 1]))
    return np.concatenate([flat, points[..., 2:]], axis=-1)


def reach_km(reach: Reach, magnitudes: Floats) -> Floats:
    """The reach at each magnitude; negative where that magnitude does not count."""
    if not reach.by_magnitude:
        return np.full(len(magnitudes), float(reach.km))
    known, km = np.array(reach.by_magnitude).T
    return np.interp(magnitudes.round(6), known, km, left=-1.0, right=-1.0)


def least_cosine(radius: Floats | float, reach: Floats | float) -> Floats:
    """No site is in reach if the cosine of its angle from the fault's middle is below this."""
    # Rrup is a chord, and is shortened by depth: hence the tenth to spare.
    return np.cos(np.minimum((radius + 1.1 * reach) / EARTH_RADIUS_KM, np.pi))
