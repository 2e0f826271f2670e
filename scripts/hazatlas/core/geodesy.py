"""The little spherical geometry that the readers need."""

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats


def unit_vectors(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Directions from the Earth's centre, [..., (x, y, z)]."""
    lam, phi = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def lon_lat(vectors: Floats) -> tuple[Floats, Floats]:
    """Where directions of any length meet the surface."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def local_axes(direction: Floats) -> Floats:
    """East, north and up under `direction`, as rows."""
    lon, lat = lon_lat(direction)
    return unit_vectors([lon + 90, lon, lon], [0 * lat, lat + 90, lat])


def seen_from_above(points: Floats) -> Floats:
    """[point, (lon, lat, ...)] as unit vectors in the east, north and up of their middle."""
    vectors = unit_vectors(points[:, 0], points[:, 1])
    return vectors @ local_axes(vectors.sum(axis=0)).T
