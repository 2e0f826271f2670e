"""Area and point sources in the form that the engine sums: patterns, and where they lie."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import UP, Cap, arc_km, local_frames, unit_vectors
from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.rectangles import Rectangles, epicentral_reach, rectangles_of
from hazatlas.hazard.zones.outline import Outline
from hazatlas.hazard.zones.patterns import FEW_POINTS, Pattern, layout_for
from hazatlas.hazard.zones.polar import Cells, cells_of
from hazatlas.hazard.zones.ring_weights import ring_weights
from hazatlas.hazard.zones.weights import Located, locate_points, point_weights, zone_weights
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import AreaSource, PointSources, RuptureShape

# A point does not average over rings as a zone does, so points get finer ones.
LEAST_CLOUD_FINENESS = 1.5
POINT_LIKE_KM = 40.0  # a zone narrower than this is more like a point
APART_KM = 1000.0  # points with a gap this wide between them are separate sets
# The meridians turn between a site and an epicentre, and the strike with them. That moves a
# rupture's distance by up to 0.4 extent tan(latitude) / R: under 0.6% below this product.
TURNING_KM = 100.0
PAIRS_AT_ONCE = 40_000
# Points whose magnitude distributions are proportional to within this share a table.
SAME_SHAPE = 1e-3


@dataclass(frozen=True, eq=False)
class Zone:
    """An area source. Its one pattern has rates per km2."""

    outline: Outline
    patterns: tuple[Pattern]

    @property
    def cap(self) -> Cap:
        """A disc that holds every epicentre."""
        return self.outline.cap

    @cached_property
    def cells(self) -> Cells:
        """The cells of its grid."""
        pattern = self.patterns[0]
        sectors = int(pattern.grid.intervals.max())
        margin = (self.cap.radius_km + pattern.radii[-1]) / EARTH_RADIUS_KM
        latitude = min(abs(math.asin(self.cap.centre[2])) + margin, math.pi / 2)
        if sectors and pattern.ruptures.extent.max() * math.tan(latitude) > TURNING_KM:
            return cells_of(pattern.grid, max(sectors, 8), turning=True)
        return cells_of(pattern.grid, sectors)

    def weights(self, frames: Floats) -> Iterator[Singles]:
        """The area in km2 that falls to each node: [site, node], for sites' `local_frames`."""
        pattern, outline = self.patterns[0], self.outline
        if pattern.grid.size == pattern.radii.size:
            out = np.zeros((pattern.grid.size, len(frames)), dtype=np.float32)
            by_site = np.ascontiguousarray(frames.transpose(1, 2, 0))
            ring_weights(by_site, outline.corners, outline.following, self.cells.squares, out)
            yield out.T
            return
        out = np.zeros((len(frames), pattern.grid.size), dtype=np.float32)
        zone_weights(
            frames, outline.corners, outline.following, pattern.layout.direction, self.cells, out
        )
        yield out


@dataclass(frozen=True, eq=False)
class Points:
    """The point sources of one region and rupture shape, ordered from south to north."""

    region: str
    frames: Floats  # [point, (east, north, up), xyz]
    rates: Floats  # [point, magnitude]
    ruptures: Rectangles
    magnitude: Ints  # [rupture]: its column of `rates`
    share: Floats  # [rupture]: its share of that rate


@dataclass(frozen=True, eq=False)
class Cloud:
    """Many points. Each one's ruptures are a sum of a few patterns."""

    frames: Floats  # as in Points
    amounts: Floats  # [pattern, point]
    patterns: tuple[Pattern, ...]
    cap: Cap

    @cached_property
    def cells(self) -> list[Cells]:
        """The cells of each pattern's grid. They have the same sectors."""
        sectors = max(int(pattern.grid.intervals.max()) for pattern in self.patterns)
        return [cells_of(pattern.grid, sectors) for pattern in self.patterns]

    def weights(self, frames: Floats) -> Iterator[Singles]:
        """For each pattern, the amount that falls to each node: [site, node]."""
        widest = int(np.argmax([pattern.radii.size for pattern in self.patterns]))
        pattern, places = self.patterns[widest], np.ascontiguousarray(frames[:, UP])
        near = points_near(self.frames, Cap.around(places), pattern.radii[-1])
        if not near.size:
            return
        near_frames, amounts = self.frames[near], np.ascontiguousarray(self.amounts[:, near])
        outs = [np.zeros((len(places), each.grid.size), dtype=np.float32) for each in self.patterns]
        step = max(PAIRS_AT_ONCE // near.size, 1)
        pairs, strike = Located.room_for(step, near.size), pattern.layout.direction
        for start in range(0, len(places), step):
            some = slice(start, start + step)
            locate_points(places[some], near_frames, strike, self.cells[widest], pairs)
            for own, cells, out in zip(amounts, self.cells, outs, strict=True):
                point_weights(pairs, own, cells, out[some])
        yield from outs


def points_near(frames: Floats, cap: Cap, km: float) -> Ints:
    """Those of some points, ordered from south to north, that lie within `km` of a disc."""
    km += cap.radius_km
    band = cap.centre[2] + np.array([-km, km]) / EARTH_RADIUS_KM
    start, stop = np.searchsorted(frames[:, UP, 2], band)
    return start + np.flatnonzero(arc_km(frames[start:stop, UP] @ cap.centre) <= km)


def counted_ruptures(
    model: HazardModel, region: str, shape: RuptureShape, magnitudes: Floats, occurs: np.ndarray
) -> tuple[Rectangles, Ints, Floats]:
    """`rectangles_of`, less those that never occur or are never in reach."""
    ruptures, magnitude, share = rectangles_of(shape, magnitudes)
    never = epicentral_reach(model.reach[region], ruptures)[1]
    counts = occurs[magnitude] & (share > 0) & (never > 0)
    return ruptures.take(counts), magnitude[counts], share[counts]


def zone_of(model: HazardModel, source: AreaSource) -> Zone | None:
    """An area source as a zone; None if none of its ruptures can count."""
    ruptures, magnitude, share = counted_ruptures(
        model, source.region, source.shape, source.magnitudes, source.rates > 0
    )
    if not len(ruptures):
        return None
    accuracy = Accuracy.of(model)
    outline = Outline.of(source, accuracy)
    layout = layout_for(model, source.region, ruptures, accuracy.ring_fineness)
    rates = source.rates[magnitude] * share / outline.area_km2
    tolerance = accuracy.zone_error * min(math.sqrt(outline.area_km2) / POINT_LIKE_KM, 1.0)
    if layout.quadrants > 1:  # a hanging wall makes hazard vary more sharply with the angle
        tolerance /= 2
    tolerance = max(tolerance, accuracy.point_error)
    pattern = Pattern(layout, ruptures, rates, model.reach[source.region], tolerance)
    return Zone(outline, (pattern,))


def merged_points(model: HazardModel, sources: Sequence[PointSources]) -> Points:
    """Point sources of one region and shape as one set, over all their magnitudes."""
    magnitudes = np.unique(np.concatenate([source.magnitudes for source in sources]))
    lon = np.concatenate([source.lon for source in sources])
    lat = np.concatenate([source.lat for source in sources])
    rates, start = np.zeros((lon.size, magnitudes.size)), 0
    for source in sources:
        columns = np.searchsorted(magnitudes, source.magnitudes)
        np.add.at(rates[start : start + source.lon.size].T, columns, source.rates.T)
        start += source.lon.size
    order = np.argsort(lat, kind="stable")
    region, shape = sources[0].region, sources[0].shape
    ruptures = counted_ruptures(model, region, shape, magnitudes, rates.sum(axis=0) > 0)
    return Points(region, local_frames(lon[order], lat[order]), rates[order], *ruptures)


def emitters_of(model: HazardModel) -> tuple[list[Zone | Cloud], list[Points]]:
    """The sources that are tabulated, and the few points that are summed directly."""
    tabulated: list[Zone | Cloud] = []
    alike: dict[tuple[str, str], list[PointSources]] = defaultdict(list)
    for source in model.sources:
        if isinstance(source, PointSources):
            alike[source.region, repr(source.shape)].append(source)  # repr: a rake may be NaN
        elif isinstance(source, AreaSource) and (zone := zone_of(model, source)):
            tabulated.append(zone)
    direct = []
    for sources in (part for each in alike.values() for part in _far_apart(each)):
        points = merged_points(model, sources)
        if not len(points.ruptures):
            continue
        if len(points.frames) > FEW_POINTS:
            tabulated.append(_cloud(model, points))
        else:
            direct.append(points)
    return tabulated, direct


def _far_apart(sources: Sequence[PointSources]) -> Iterator[list[PointSources]]:
    """Sets of points with wide gaps between them, so that far ones never change a set's grid."""
    from scipy.sparse.csgraph import connected_components

    places = np.concatenate([unit_vectors(source.lon, source.lat) for source in sources])
    cubes, cube = np.unique(places * EARTH_RADIUS_KM // APART_KM, axis=0, return_inverse=True)
    count, sets = connected_components(np.abs(cubes[:, None] - cubes).max(axis=2) <= 1)
    labels = np.split(sets[cube], np.cumsum([source.lon.size for source in sources])[:-1])
    for label in range(count):
        yield [
            replace(source, lon=source.lon[own], lat=source.lat[own], rates=source.rates[own])
            for source, each in zip(sources, labels, strict=True)
            if (own := each == label).any()
        ]


def _cloud(model: HazardModel, points: Points) -> Cloud:
    accuracy, reach = Accuracy.of(model), model.reach[points.region]
    fineness = max(accuracy.ring_fineness, LEAST_CLOUD_FINENESS)
    layout = layout_for(model, points.region, points.ruptures, fineness)
    patterns, kept = [], []
    for amounts, distribution in zip(*_factorised(points.rates), strict=True):
        rates = distribution[points.magnitude] * points.share
        if rates.any():
            ruptures = points.ruptures.take(rates > 0)
            patterns.append(
                Pattern(layout, ruptures, rates[rates > 0], reach, accuracy.point_error)
            )
            kept.append(amounts)
    return Cloud(points.frames, np.array(kept), tuple(patterns), Cap.around(points.frames[:, UP]))


def _factorised(rates: Floats) -> tuple[Floats, Floats]:
    """Amounts [pattern, point] and distributions [pattern, magnitude] whose product is `rates`.

    The patterns are the distinct distributions if they are few, and else single magnitudes.
    """
    totals = rates.sum(axis=1)
    left = np.flatnonzero(totals > 0)
    amounts: list[Floats] = []
    distributions: list[Floats] = []
    while left.size and len(amounts) < rates.shape[1] / 3:
        distributions.append(rates[left[0]] / totals[left[0]])
        expected = totals[left, None] * distributions[-1]
        same = (np.abs(rates[left] - expected) <= SAME_SHAPE * expected).all(axis=1)
        amounts.append(np.zeros(totals.size))
        amounts[-1][left[same]] = totals[left[same]]
        left = left[~same]
    if left.size:
        return rates.T, np.eye(rates.shape[1])
    return np.array(amounts), np.array(distributions)
