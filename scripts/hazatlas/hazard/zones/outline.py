"""A zone's boundary, in the short straight pieces that the kernels of the weights need."""

from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import Cap, along_edges, unit_vectors
from hazatlas.hazard.accuracy import STANDARD, Accuracy
from hazatlas.model.sources import AreaSource

LONGEST_PIECE_KM = 120.0


@dataclass(frozen=True, eq=False)
class Outline:
    """A zone's boundary, in pieces that are straight in any nearby equal-area projection."""

    corners: Floats  # [corner, xyz]
    following: np.ndarray  # [corner], the index of the next corner on the same ring
    area_km2: float
    cap: Cap

    @classmethod
    def of(cls, source: AreaSource, accuracy: Accuracy = STANDARD) -> "Outline":
        """The outline of an area source, holes included."""
        rings = [
            _densified(ring, source.edges == "straight", accuracy.edge_bow_km)
            for ring in source.rings
        ]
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


def _densified(ring: Floats, straight: bool, bow_km: float) -> Floats:
    step = np.roll(ring, -1, axis=0) - ring
    step[:, 0] = (step[:, 0] + 180.0) % 360.0 - 180.0
    start = unit_vectors(*ring.T)
    end = np.roll(start, -1, axis=0)
    pieces = np.linalg.norm(end - start, axis=1) * EARTH_RADIUS_KM / LONGEST_PIECE_KM
    if straight:
        # The bow of a piece falls with the square of its length.
        pole = np.cross(start, end)
        pole /= np.maximum(np.linalg.norm(pole, axis=1, keepdims=True), 1e-12)
        for share in (0.25, 0.5, 0.75):
            bow = (unit_vectors(*(ring + share * step).T) * pole).sum(axis=1)
            pieces = np.maximum(pieces, np.sqrt(np.abs(bow) * EARTH_RADIUS_KM / bow_km))
    return along_edges(ring, np.maximum(np.ceil(pieces), 1).astype(np.int64), straight)
