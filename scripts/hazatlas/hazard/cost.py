"""Quick estimates of the engine's time and memory, for `hazatlas check` and for tiling.

They hold for one ground. tests/benchmarks/engine.py sets them beside measured times.
"""

from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.geodesy import Cap, arc_km, unit_vectors
from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.rectangles import rectangles_of
from hazatlas.hazard.zones.patterns import FEW_POINTS
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import AreaSource, PointSources

SAMPLED_POINTS = 500
SITES_AT_ONCE = 4096

# CPU seconds. The product's are for one table entry and site, with the gathering of rows.
PRODUCT_SECONDS = 3e-11
OUTPUT_SECONDS = 6e-9  # for one level of one curve
RING_ZONE_SECONDS, POLAR_ZONE_SECONDS = 7e-7, 4.5e-6
POINT_SECONDS, POINT_PATTERN_SECONDS = 1.3e-7, 1.3e-8
MOTION_SECONDS = 6e-8  # for one scenario, ground-motion model and intensity measure
# Ruptures are shared among sources, and small ones are evaluated on few nodes.
EVALUATED_SHARE = 0.9
START_SECONDS = 0.6


@dataclass(frozen=True)
class _Size:
    """How much work a source's ruptures are."""

    outer_km: float
    nodes: float  # of its polar grid
    motions: float  # ruptures times ground-motion models
    patterns: int  # 0 for points that are summed directly


def site_seconds(model: HazardModel, lon: Floats, lat: Floats, n_imts: int) -> Floats:
    """The CPU seconds that each site's curves take, in a compact block of some thousand."""
    places = unit_vectors(np.atleast_1d(lon), np.atleast_1d(lat))
    columns = n_imts * _level_count(model)
    seconds = np.full(len(places), OUTPUT_SECONDS * columns)
    for source in model.sources:
        if not isinstance(source, AreaSource | PointSources) or not source.magnitudes.size:
            continue
        size = _size(model, source)
        if isinstance(source, AreaSource):
            marks = unit_vectors(*np.concatenate(source.rings).T)
        else:
            stride = source.lon.size // SAMPLED_POINTS + 1
            marks = unit_vectors(source.lon[::stride], source.lat[::stride])
        cap = Cap.around(marks)
        gap_km = arc_km(places @ cap.centre) - cap.radius_km
        near = np.flatnonzero(gap_km < size.outer_km)
        for start in range(0, near.size, SITES_AT_ONCE):
            some = near[start : start + SITES_AT_ONCE]
            in_reach = arc_km(places[some] @ marks.T) < size.outer_km
            if isinstance(source, AreaSource):
                reaches = in_reach.any(axis=1) | (gap_km[some] < -cap.radius_km / 3)
                geometry = (
                    POLAR_ZONE_SECONDS * (size.nodes / 200) ** 0.5
                    if size.nodes > 100
                    else RING_ZONE_SECONDS
                )
                seconds[some] += reaches * (geometry + PRODUCT_SECONDS * columns * size.nodes / 4)
                continue
            pairs = in_reach.mean(axis=1) * source.lon.size
            if size.patterns:
                rows = np.minimum(20 * pairs, size.nodes / 2) * size.patterns
                seconds[some] += pairs * (POINT_SECONDS + POINT_PATTERN_SECONDS * size.patterns)
                seconds[some] += PRODUCT_SECONDS * columns * rows
            else:
                seconds[some] += pairs * size.motions * n_imts * MOTION_SECONDS
    if any(not isinstance(source, AreaSource | PointSources) for source in model.sources):
        from hazatlas.hazard.faults.cost import fault_site_seconds

        seconds += fault_site_seconds(model, lon, lat, n_imts)
    return seconds


def table_seconds_and_bytes(model: HazardModel, n_imts: int) -> tuple[float, int]:
    """The CPU seconds and the bytes of one ground's tables, if every source is in reach."""
    sizes = [
        _size(model, source)
        for source in model.sources
        if isinstance(source, AreaSource | PointSources) and source.magnitudes.size
    ]
    motions = sum(size.nodes * size.motions for size in sizes if size.patterns) * n_imts
    rows = sum(size.nodes * size.patterns for size in sizes)
    seconds = START_SECONDS + EVALUATED_SHARE * MOTION_SECONDS * motions
    return seconds, int(4 * rows * n_imts * _level_count(model))


def _level_count(model: HazardModel) -> float:
    """About as many as `choose_levels` gives, without evaluating any ground motion."""
    usual = 48 if max(map(len, model.branches.values())) == 1 else 76
    return min(usual * (3 / np.clip(model.truncation.level, 0.1, 3.0)) ** 2, 250)


def _size(model: HazardModel, source: AreaSource | PointSources) -> _Size:
    shape = source.shape
    extent = float(rectangles_of(shape, source.magnitudes[-1:])[0].extent.max())
    if len({plane.strike % 180 for plane in shape.planes}) > 1:
        quadrants = 4
    else:
        quadrants = 1 if all(plane.dip == 90 for plane in shape.planes) else 2
    nodes = 58.0 if extent < 0.02 else 110 + 4 * quadrants * extent
    patterns = 1
    if isinstance(source, PointSources):
        sample = source.rates[:: source.lon.size // SAMPLED_POINTS + 1]
        shares = sample / np.maximum(sample.sum(axis=1, keepdims=True), 1e-300)
        distinct = len(np.unique(np.column_stack([shares.round(3), shares > 0]), axis=0))
        by_magnitude = distinct > source.magnitudes.size / 3 + 1
        patterns = source.magnitudes.size if by_magnitude else distinct
        patterns *= source.lon.size > FEW_POINTS
        nodes *= 1.5 if by_magnitude or extent < 0.02 else 4
    elif extent >= 0.02:
        nodes *= (
            Accuracy.of(model).ring_fineness ** 1.5
        )  # the rings grow in proportion, the angles as its root
    ruptures = source.magnitudes.size * len(shape.planes) * len(shape.depths)
    motions = ruptures * len(model.branches[source.region])
    return _Size(model.reach[source.region].km + extent / 2, nodes, motions, patterns)
