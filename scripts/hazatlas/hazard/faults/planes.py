"""Several rectangles that break together, measured as OpenQuake measures them."""

import numpy as np

from hazatlas.core.arrays import Floats, Singles
from hazatlas.hazard.faults.distances import describe, padded, patch_distance

_ON_TRACE_KM = 1e-4  # keeps the GC2 weights finite on a top edge


def measure_planes(planes: Floats, sites: Singles) -> dict[str, Floats]:
    """Every geometric field of Scenario. `planes` is [plane, row, column, 3] in km."""
    x, y = np.ascontiguousarray(np.resize(sites, (padded(len(sites)), 2)).T)
    fields: dict[str, Floats] = {}
    for name, depths in (("rrup", 1.0), ("rjb", 0.0)):
        fields[name] = _distances(planes, depths, x, y).min(axis=0)[: len(sites)]

    dip, _, ztor, width = np.array([describe(plane, 2, 2) for plane in planes]).T
    tops = planes[:, 0, :, :2]
    areas = width * np.linalg.norm(tops[:, 1] - tops[:, 0], axis=1)
    for name, values in (("dip", np.degrees(dip)), ("ztor", ztor), ("width", width)):
        fields[name] = np.full(len(sites), np.average(values, weights=areas))

    hypocentre = _hypocentre(planes)
    fields["hypo_depth"] = np.full(len(sites), hypocentre[2])
    fields["repi"] = np.linalg.norm(sites - hypocentre[:2], axis=1)
    fields["rhypo"] = np.hypot(fields["repi"], hypocentre[2])

    tops, offsets = _align(tops)
    fields["rx"], ahead = _gc2(tops, offsets, sites.astype(np.float64))
    length = np.abs(_gc2(tops, offsets, tops.reshape(-1, 2))[1]).max()
    fields["ry0"] = np.maximum(0, np.maximum(-ahead, ahead - length))
    return fields


def _distances(planes: Floats, depths: float, x: Singles, y: Singles) -> Floats:
    out = np.empty((len(planes), x.size), dtype=np.float32)
    for plane, row in zip(planes, out, strict=True):
        patch_distance(plane, 2, 2, depths, x, y, row)
    return out.astype(np.float64)


def _hypocentre(planes: Floats) -> Floats:
    """The middle of the plane that is nearest to the middle of them all."""
    corners = planes.reshape(-1, 3)[:, :2]
    middle = 0.5 * (corners.min(axis=0) + corners.max(axis=0))
    x, y = middle.astype(np.float32)[:, None].repeat(padded(1), axis=1)
    nearest = planes[_distances(planes, 1.0, x, y)[:, 0].round(3).argmin()]
    return 0.5 * (nearest[0, 0] + nearest[1, 1])


def _align(tops: Floats) -> tuple[Floats, Floats]:
    """The top edges all turned one way, and how far along strike each starts."""
    steps = tops[:, 1] - tops[:, 0]
    against = steps @ steps.sum(axis=0) < 0
    aligned = np.where(against[:, None, None], tops[:, ::-1], tops)
    strike = (aligned[:, 1] - aligned[:, 0]).sum(axis=0)
    strike /= np.linalg.norm(strike)
    # The origin is the westmost end of a fault that strikes east, and otherwise the eastmost.
    ends = tops.reshape(-1, 2)
    eastings = ends[:, 0].round(6)
    origin = ends[eastings.argmin() if strike[0].round(9) >= 0 else eastings.argmax()]
    return aligned, (aligned[:, 0] - origin) @ strike


def _gc2(tops: Floats, offsets: Floats, sites: Floats) -> tuple[Floats, Floats]:
    """Generalised coordinates across and along strike: each edge weighs its integral of 1/r^2."""
    steps = tops[:, 1] - tops[:, 0]
    lengths = np.linalg.norm(steps, axis=1)
    unit_east, unit_north = steps.T / lengths
    east, north = np.moveaxis(sites[:, None] - tops[:, 0], -1, 0)
    along, across = east * unit_east + north * unit_north, east * unit_north - north * unit_east
    gap = np.maximum(np.abs(across), _ON_TRACE_KM)
    weights = np.arctan2(lengths * gap, gap**2 + along * (along - lengths)) / gap
    weights /= weights.sum(axis=1, keepdims=True)
    return (weights * across).sum(axis=1), (weights * (along + offsets)).sum(axis=1)
