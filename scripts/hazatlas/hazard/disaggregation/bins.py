"""The magnitude, distance and epsilon bins of a model, which are the same at every site."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.hazard.disaggregation.settings import DisaggregationSettings, DistanceMeasure
from hazatlas.hazard.ruptures import Ruptures
from hazatlas.model.hazard_model import HazardModel

DISTANCE_NAMES = {
    "repi": "Epicentral distance",
    "rjb": "Joyner-Boore distance",
    "rrup": "Rupture distance",
}

_MOST_CLASSES = 16
# A multiple of the usual class widths, 0.1 and 0.2, so that all bins hold equally many classes.
_MAGNITUDE_BIN = 0.4
_EPSILON_RANGE = (-3.0, 4.0)
# How far a rupture's depth or length can put one distance past a reach stated in another.
_OTHER_MEASURE_KM = 1000.0
_ROUND_OFF = 1e-6


@dataclass(frozen=True, eq=False)
class Bins:
    """Edges and centres. A bin holds its lower edge. The outer epsilon edges are infinite."""

    magnitude_edges: Floats
    magnitudes: Floats
    distance_edges: Floats  # km
    epsilon_edges: Floats
    measure: DistanceMeasure

    @property
    def distances(self) -> Floats:
        """The centres of the distance bins."""
        return 0.5 * (self.distance_edges[:-1] + self.distance_edges[1:])

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of magnitude and distance bins."""
        return self.magnitudes.size, self.distance_edges.size - 1

    def split(self, magnitude: Floats, near: Floats, far: Floats) -> tuple[Ints, Ints, Floats]:
        """Cut ruptures that span distances from `near` to `far` at the bin edges.

        Returns each part's rupture, its flat index into [magnitude, distance], and its share.
        """
        inner = self.distance_edges[1:-1]
        first = np.searchsorted(inner, near, side="right")
        counts = np.maximum(np.searchsorted(inner, far) - first, 0) + 1
        rupture = np.repeat(np.arange(counts.size), counts)
        column = np.arange(rupture.size) + (first + counts - np.cumsum(counts))[rupture]
        edges = np.concatenate([[-np.inf], inner, [np.inf]])
        near, far = near[rupture], far[rupture]
        overlap = np.minimum(far, edges[column + 1]) - np.maximum(near, edges[column])
        share = np.divide(overlap, far - near, out=np.ones(rupture.size), where=far > near)
        row = np.searchsorted(self.magnitude_edges[1:-1], magnitude + _ROUND_OFF)
        return rupture, row[rupture] * self.shape[1] + column, share

    def binned(self, ruptures: Ruptures) -> tuple[Ruptures, Ints]:
        """The parts of some ruptures that each lie in one bin, and their flat bin indices."""
        distance, (inwards, outwards) = getattr(ruptures.scenario, self.measure), ruptures.spread_km
        which, cells, share = self.split(
            ruptures.scenario.mag, distance - inwards, distance + outwards
        )
        parts = ruptures.take(which)
        return replace(parts, rates=parts.rates * share), cells


def choose_bins(model: HazardModel, settings: DisaggregationSettings) -> Bins:
    """Bins that cover every rupture of `model`."""
    reach_measures = {reach.measure for reach in model.reach.values()}
    measure = settings.distance or ("repi" if reach_measures == {"repi"} else "rrup")
    farthest = max(reach.km for reach in model.reach.values())
    if measure != "rjb" and reach_measures != {measure}:
        farthest += _OTHER_MEASURE_KM
    count = math.ceil(min(farthest, math.pi * EARTH_RADIUS_KM) / settings.distance_bin)
    low, high = (round(limit / settings.epsilon_bin) for limit in _EPSILON_RANGE)
    epsilons = np.round(np.arange(low, high + 1) * settings.epsilon_bin, 6)
    return Bins(
        *_magnitude_bins(model, settings.magnitude_bin),
        distance_edges=np.arange(count + 1, dtype=np.float64) * settings.distance_bin,
        epsilon_edges=np.concatenate([[-np.inf], epsilons, [np.inf]]),
        measure=measure,
    )


def _magnitude_bins(model: HazardModel, width: float | None) -> tuple[Floats, Floats]:
    classes = np.unique(np.concatenate([source.magnitudes for source in model.sources]).round(6))
    if width is None and classes.size <= _MOST_CLASSES:
        halves = np.diff(classes) / 2 if classes.size > 1 else np.array([0.05])
        edges = np.append(classes - np.append(halves[0], halves[: classes.size - 1]), classes[-1])
        edges[-1] += halves[-1]
        return edges.round(6), classes
    width = width or _MAGNITUDE_BIN
    first, last = (math.floor((value + _ROUND_OFF) / width) for value in classes[[0, -1]])
    edges = np.arange(first, last + 2) * width
    return edges.round(6), (edges[:-1] + width / 2).round(6)
