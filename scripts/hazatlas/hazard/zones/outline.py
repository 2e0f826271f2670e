"""Places as unit vectors, which know no date line and no pole."""

from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import unit_vectors
from hazatlas.model.sources import AreaSource

# An edge is cut until its pieces are this short and this close to a great circle.
LONGEST_PIECE_KM = 120.0
LARGEST_BOW_KM = 0.003  # matters where only a sliver of a zone is in reach


def local_frames(lon: Floats, lat: Floats) -> Floats:
    """[place, (up, east, north), xyz]"""
    up = unit_vectors(lon, lat)
    east = unit_vectors(lon + 90.0, np.zeros_like(lat))
    return np.stack([up, east, np.cross(up, east)], axis=1)


def arc_km(cosine: Floats) -> Floats:
    """The great-circle distance between unit vectors with this dot product, good to 0.2 m."""
    return EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1.0, 1.0))


def chord_km(arc: Floats) -> Floats:
    """The straight distance, which is also the radius in an equal-area projection."""
    return 2 * EARTH_RADIUS_KM * np.sin(arc / (2 * EARTH_RADIUS_KM))


@dataclass(frozen=True, eq=False)
class Cap:
    """A disc on the sphere."""

    centre: Floats
    radius_km: float

    @classmethod
    def around(cls, points: Floats) -> "Cap":
        """A disc that holds some unit vectors."""
        middle = points.min(axis=0) + points.max(axis=0)
        length = np.linalg.norm(middle)
        centre = middle / length if length > 1e-6 else points[0]
        return cls(centre, float(arc_km((points @ centre).min())) + 0.01)


@dataclass(frozen=True, eq=False)
class Outline:
    """A zone's boundary, in pieces that are straight in any nearby equal-area projection."""

    corners: Floats  # [corner, xyz]
    following: np.ndarray  # [corner], the index of the next corner on the same ring
    area_km2: float
    cap: Cap

    @classmethod
    def of(cls, source: AreaSource) -> "Outline":
        """The outline of an area source, holes included."""
        rings = [_densified(ring, source.edges == "straight") for ring in source.rings]
        starts = np.cumsum([0, *map(len, rings)])
        following = np.concatenate(
            [
                start + np.roll(np.arange(len(ring)), -1)
                for start, ring in zip(starts, rings, strict=False)
            ]
        )
        corners = np.concatenate(rings)
        cap = Cap.around(corners)
        area = _fan_area_km2(cap.centre, corners, corners[following])
        if not area > 0:
            raise ValueError(f"The outline of source {source.id} must run anticlockwise.")
        return cls(corners, following, area, cap)


def _fan_area_km2(apex: Floats, start: Floats, end: Floats) -> float:
    """The summed signed areas of spherical triangles, from their spherical excess."""
    volume = np.cross(start - apex, end - apex) @ apex
    spread = 1 + start @ apex + end @ apex + (start * end).sum(axis=1)
    return float(2 * np.arctan2(volume, spread).sum() * EARTH_RADIUS_KM**2)


def _densified(ring: Floats, straight_in_degrees: bool) -> Floats:
    step = np.roll(ring, -1, axis=0) - ring
    step[:, 0] = (step[:, 0] + 180.0) % 360.0 - 180.0
    start = unit_vectors(*ring.T)
    end = np.roll(start, -1, axis=0)
    pieces = np.linalg.norm(end - start, axis=1) * EARTH_RADIUS_KM / LONGEST_PIECE_KM
    if straight_in_degrees:
        # The bow of a piece falls with the square of its length.
        pole = np.cross(start, end)
        pole /= np.maximum(np.linalg.norm(pole, axis=1, keepdims=True), 1e-12)
        for share in (0.25, 0.5, 0.75):
            bow = (unit_vectors(*(ring + share * step).T) * pole).sum(axis=1)
            pieces = np.maximum(pieces, np.sqrt(np.abs(bow) * EARTH_RADIUS_KM / LARGEST_BOW_KM))
    counts = np.maximum(np.ceil(pieces), 1).astype(np.int64)
    edge = np.repeat(np.arange(len(ring)), counts)
    along = ((np.arange(edge.size) - (np.cumsum(counts) - counts)[edge]) / counts[edge])[:, None]
    if straight_in_degrees:
        return unit_vectors(*(ring[edge] + along * step[edge]).T)
    return _normalised(start[edge] + along * (end - start)[edge])


def _normalised(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
