"""The weights of zones/route.py: a zone's area, or a cloud's points, shared among polar nodes.

In integral.py a zone's epicentres are an integral over its area. Hazard is taken as linear between
the nodes of a polar grid around the site, so that integral is a sum over nodes with

    weight[site, node] = integral over the zone of the node's tent function

A polygon is the signed sum of the triangles between the site and its edges. The area of a
triangle inside a polar cell, and its moment in squared distance, have closed forms.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import EAST, NORTH, UP
from hazatlas.core.jit import kernel

Cells = Any  # polar.Cells; importing it would tie the compiled kernels to that file

Pair = tuple[float, float]

# These kernels allocate nothing, so they need not count references to their arrays.
LEAF: dict[str, Any] = {"_nrt": False, "fastmath": {"contract"}}
TURN = 2 * math.pi
_STEPS = 16
_ARCTANGENTS = np.arctan(np.arange(_STEPS + 1) / _STEPS)
# What the pieces of edges leave in a cell: the angle that they sweep, which covers all the
# cells further in, and the area between them and the cell's inner arc; each with its moments.
MOMENTS = SWEEP, SWEEP_BY_ANGLE, AREA, AREA_BY_ANGLE, AREA_BY_SQUARE = tuple(range(5))
# Below these, a value is rounding noise.
ROUNDING_KM2, ROUNDING_SHARE, ROUNDING_ANGLE, IN_LINE_KM2 = 1e-7, 1e-10, 1e-9, 1e-14
TINY, ROUNDING_SQUARE, OFF_ANTIPODE = 1e-300, 1e-9, 1e-12  # these keep divisors off zero
POLAR_AXIS = 2
# An edge sweeps from 0 to pi. An angle this far outside that range has wrapped around.
WRAPPED_BELOW, WRAPPED_ABOVE = -1.0, 4.0


class Plan(NamedTuple):
    """A zone's corners around one site, on an equal-area map with x along strike."""

    following: Ints  # [corner], as are the rest: the next one on its ring
    x: Floats
    y: Floats
    angle: Floats
    ring: Ints


class Sums(NamedTuple):
    """What the edges leave in the cells around one site."""

    moments: Floats  # [sector, ring, MOMENTS]
    lowest: Ints  # [sector]: the rings that hold a piece of an edge
    highest: Ints


class Edge(NamedTuple):
    """An edge, run anticlockwise. Along its line, t is 0 at the foot of the site."""

    ux: float  # its direction
    uy: float
    gap: float  # from the site to its line
    sign: float  # -1 where the polygon runs the other way
    t_end: float
    angle_end: float


class Place(NamedTuple):
    """A point on an edge, and the cell that the edge enters there."""

    t: float
    angle: float
    ring: int
    sector: int


class Located(NamedTuple):
    """Pairs of a site and an epicentre in its reach."""

    starts: Ints  # [site + 1]: each site's first pair
    point: np.ndarray  # [pair], as are the rest
    sector: np.ndarray
    ring: np.ndarray
    across: Singles  # the share of the way across the sector
    outwards: Singles  # and from that ring to the next, in squared distance

    @classmethod
    def room_for(cls, sites: int, points: int) -> "Located":
        """Arrays for `locate_points` to fill."""
        cell, within = np.empty((3, sites * points), np.int32), np.empty((2, sites * points), "f4")
        return cls(np.empty(sites + 1, np.int64), *cell, *within)


@kernel(forceinline=True, **LEAF)
def _angle(x: float, y: float) -> float:
    """atan2(y, x) in [0, 2 pi], good to 1e-11, from a table and the series z - z^3/3 + z^5/5."""
    low, high = min(abs(x), abs(y)), max(abs(x), abs(y), TINY)
    entry = int(_STEPS * low / high + 0.5)
    rest = (_STEPS * low - entry * high) / (_STEPS * high + entry * low)
    angle = _ARCTANGENTS[entry] + rest * (1 - rest * rest * (1 / 3 - rest * rest * (1 / 5)))
    angle = TURN / 4 - angle if abs(y) > abs(x) else angle
    angle = TURN / 2 - angle if x < 0 else angle
    return TURN - angle if y < 0 else angle


@kernel(forceinline=True, **LEAF)
def _interval(ascending: Floats, value: float) -> int:
    """The last index whose entry is at most `value`, or 0."""
    low, count = 0, ascending.size
    while count > 1:
        half = count // 2
        low = low + half if ascending[low + half] <= value else low
        count -= half
    return low


@kernel(forceinline=True, **LEAF)
def _spread(
    cells: Cells, sector: int, ring: int, across: float, amount: float, out: Singles
) -> None:
    """Share an amount between the two nodes of a ring that flank a place in a sector."""
    following = amount * (cells.share[sector, ring] + across * cells.rise[sector, ring])
    before = np.uint64(cells.node[sector, ring])
    out[before] += amount - following
    if following:
        out[before + np.uint64(1)] += following


@kernel(forceinline=True, **LEAF)
def _local(frame: Floats, axis: int, place: Floats) -> float:
    """A unit vector's part along one axis of a local frame."""
    return frame[axis, 0] * place[0] + frame[axis, 1] * place[1] + frame[axis, 2] * place[2]


@kernel(**LEAF)
def _project(frame: Floats, corners: Floats, strike: Pair, plan: Plan) -> None:
    """Fill the plan's x and y, by Lambert's equal-area projection."""
    cosine, sine = strike
    for corner in range(len(corners)):
        place = corners[corner]
        east, north = _local(frame, EAST, place), _local(frame, NORTH, place)
        scale = EARTH_RADIUS_KM * math.sqrt(2 / max(1 + _local(frame, UP, place), OFF_ANTIPODE))
        plan.x[corner] = scale * (north * cosine + east * sine)
        plan.y[corner] = scale * (north * sine - east * cosine)


@kernel(**LEAF)
def _meets_disc(plan: Plan, square: float) -> bool:
    """Whether any of the zone lies within a squared distance of the site."""
    winding = 0
    for corner in range(plan.x.size):
        x, y, after = plan.x[corner], plan.y[corner], plan.following[corner]
        ux, uy = plan.x[after] - x, plan.y[after] - y
        cross, length_squared = x * uy - y * ux, ux * ux + uy * uy
        passes_foot = 0 < -(x * ux + y * uy) < length_squared
        if x * x + y * y < square or (passes_foot and cross * cross < square * length_squared):
            return True
        if (y > 0) != (plan.y[after] > 0) and cross * uy > 0:
            winding += 1 if uy > 0 else -1
    return winding != 0


@kernel(forceinline=True, **LEAF)
def _next_place(edge: Edge, here: Place, inwards: bool, cells: Cells) -> Place:
    """Where the edge next crosses a ring or a sector's side, or else its end."""
    ux, uy, gap, ring, sector = edge.ux, edge.uy, edge.gap, here.ring, here.sector
    t_ring = t_sector = np.inf
    if inwards:
        t_ring = -math.sqrt(cells.squares[ring] - gap * gap)
    elif ring < cells.squares.size - 1:
        t_ring = math.sqrt(max(cells.squares[ring + 1] - gap * gap, 0.0))
    if cells.angles[sector + 1] < edge.angle_end:
        dx, dy = cells.cosines[sector + 1], cells.sines[sector + 1]
        t_sector = gap * (ux * dx + uy * dy) / max(uy * dx - ux * dy, TINY)
        t_sector = min(max(t_sector, here.t), edge.t_end)
    if t_ring < min(t_sector, edge.t_end):
        angle = _angle(gap * uy + t_ring * ux, t_ring * uy - gap * ux)
        sweep = angle - here.angle
        angle += TURN * (sweep < WRAPPED_BELOW) - TURN * (sweep > WRAPPED_ABOVE)
        return Place(t_ring, angle, ring - 1 if inwards else ring + 1, sector)
    if t_sector <= edge.t_end:
        return Place(t_sector, cells.angles[sector + 1], ring, sector + 1)
    return Place(edge.t_end, edge.angle_end, ring, sector)


@kernel(forceinline=True, **LEAF)
def _add_piece(edge: Edge, start: Place, end: Place, cells: Cells, sums: Sums) -> None:
    """Add the angle that a piece of an edge sweeps, and its area outside the cell's inner arc."""
    ring, sector, moments = start.ring, start.sector, sums.moments
    image = sector % len(moments) if cells.turning else cells.image[sector]
    side, per_angle = cells.angles[sector], 1 / (cells.angles[sector + 1] - cells.angles[sector])
    before, after = (start.angle - side) * per_angle, (end.angle - side) * per_angle
    if cells.mirrored[sector]:
        before, after = 1 - before, 1 - after
    sweep = edge.sign * (end.angle - start.angle)
    moments[image, ring, SWEEP] += sweep
    moments[image, ring, SWEEP_BY_ANGLE] += sweep * (before + after) / 2
    sums.lowest[image] = min(sums.lowest[image], ring)
    sums.highest[image] = max(sums.highest[image], ring)
    if ring == cells.squares.size - 1:
        return
    inner, gap2 = cells.squares[ring], edge.gap * edge.gap
    fan = edge.sign * edge.gap * (end.t - start.t)  # twice the triangle's area
    area = (fan - inner * sweep) / 2
    mean_square = gap2 + (start.t * start.t + start.t * end.t + end.t * end.t) * (1 / 3)
    by_square = (fan * (mean_square - 2 * inner) + inner * inner * sweep) / 4
    # For its centroid in angle, the area is taken as a trapezoid.
    first, last = gap2 + start.t * start.t - inner, gap2 + end.t * end.t - inner
    centroid = (1 + min(max(last / (first + last + ROUNDING_SQUARE), 0.0), 1.0)) * (1 / 3)
    moments[image, ring, AREA] += area
    moments[image, ring, AREA_BY_SQUARE] += by_square
    moments[image, ring, AREA_BY_ANGLE] += area * (before + centroid * (after - before))


@kernel(**LEAF)
def _walk_edges(plan: Plan, cells: Cells, sums: Sums) -> None:
    """Cut each edge where it enters a new cell, and add the pieces to `sums`."""
    for corner in range(plan.x.size):
        x, y = plan.x[corner], plan.y[corner]
        plan.angle[corner], plan.ring[corner] = (
            _angle(x, y),
            _interval(cells.squares, x * x + y * y),
        )
    for corner in range(plan.x.size):
        start, end, sign = corner, plan.following[corner], 1.0
        ux, uy = plan.x[end] - plan.x[start], plan.y[end] - plan.y[start]
        cross = plan.x[start] * uy - plan.y[start] * ux
        if abs(cross) < IN_LINE_KM2:
            continue
        if cross < 0:
            start, end, sign, ux, uy = end, start, -1.0, -ux, -uy
        length = math.sqrt(ux * ux + uy * uy)
        per_length = 1 / length
        ux, uy = ux * per_length, uy * per_length
        t, angle = plan.x[start] * ux + plan.y[start] * uy, plan.angle[start]
        angle_end = plan.angle[end] + TURN * (plan.angle[end] - angle < WRAPPED_BELOW)
        edge = Edge(ux, uy, abs(cross) * per_length, sign, t + length, angle_end)
        here, inwards = Place(t, angle, plan.ring[start], _interval(cells.angles, angle)), t < 0
        while True:
            inwards = inwards and cells.squares[here.ring] > edge.gap * edge.gap
            there = _next_place(edge, here, inwards, cells)
            _add_piece(edge, here, there, cells, sums)
            if there.ring == here.ring and there.sector == here.sector:
                break
            here = there


@kernel(forceinline=True, **LEAF)
def _fold(cells: Cells, angle: float) -> tuple[int, float]:
    """The tabulated sector of an angle, and the share of the way across it."""
    sector = _interval(cells.angles, angle)
    across = (angle - cells.angles[sector]) / (cells.angles[sector + 1] - cells.angles[sector])
    return cells.image[sector], 1 - across if cells.mirrored[sector] else across


@kernel(**LEAF)
def _turned(
    cells: Cells, sector: int, across: float, square: float, frame: Floats, strike: Pair
) -> tuple[int, float]:
    """`_fold` of the angle that a ray from the site makes with the strike where it arrives."""
    across = 1 - across if cells.mirrored[sector] else across
    x = (1 - across) * cells.cosines[sector] + across * cells.cosines[sector + 1]
    y = (1 - across) * cells.sines[sector] + across * cells.sines[sector + 1]
    cosine, sine = strike
    cos_arc = 1 - square / (2 * EARTH_RADIUS_KM**2)
    sin_arc = math.sqrt((1 - cos_arc * cos_arc) * (x * x + y * y))
    sin_lat, cos_lat = frame[UP, POLAR_AXIS], frame[NORTH, POLAR_AXIS]
    east = cos_lat * (x * sine - y * cosine)
    north = cos_lat * cos_arc * (x * cosine + y * sine) - sin_lat * sin_arc
    return _fold(cells, _angle(north * cosine + east * sine, north * sine - east * cosine))


@kernel(**LEAF)
def _collect(sums: Sums, cells: Cells, frame: Floats, strike: Pair, out: Singles) -> None:
    """Give each cell's area to its corner nodes, by its centroid, and clear the sums."""
    squares, moments = cells.squares, sums.moments
    for sector in range(len(moments)):
        sweep = sweep_by_angle = 0.0
        for ring in range(sums.highest[sector], -1, -1):
            if ring < sums.lowest[sector] and abs(sweep) < ROUNDING_ANGLE:
                break
            gap = squares[ring + 1] - squares[ring] if ring < squares.size - 1 else 0.0
            area = moments[sector, ring, AREA] + sweep * gap / 2
            if area > ROUNDING_KM2 + ROUNDING_SHARE * gap:
                outer = moments[sector, ring, AREA_BY_SQUARE] / gap + sweep * gap / 4
                outer = min(max(outer, 0.0), area)
                across = (moments[sector, ring, AREA_BY_ANGLE] + sweep_by_angle * gap / 2) / area
                image, across = sector, min(max(across, 0.0), 1.0)
                if cells.turning:
                    square = squares[ring] + gap * outer / area
                    image, across = _turned(cells, sector, across, square, frame, strike)
                _spread(cells, image, ring, across, area - outer, out)
                _spread(cells, image, ring + 1, across, outer, out)
            sweep += moments[sector, ring, SWEEP]
            sweep_by_angle += moments[sector, ring, SWEEP_BY_ANGLE]
            for moment in range(len(MOMENTS)):
                moments[sector, ring, moment] = 0.0
        sums.lowest[sector], sums.highest[sector] = squares.size, -1


@kernel
def zone_weights(
    frames: Floats, corners: Floats, following: Ints, strike: Pair, cells: Cells, out: Singles
) -> None:
    """Add each node's area of the zone, in km2, to `out` [site, node].

    `strike` is its cosine and sine.
    """
    sectors = cells.image.size // 2 if cells.turning else len(cells.node)
    rings, count = cells.squares.size, following.size
    moments = np.zeros((sectors, rings, len(MOMENTS)))
    sums = Sums(moments, np.full(sectors, rings), np.full(sectors, -1))
    plan = Plan(following, np.empty(count), np.empty(count), np.empty(count), following.copy())
    for site in range(len(frames)):
        _project(frames[site], corners, strike, plan)
        if _meets_disc(plan, cells.squares[-1]):
            _walk_edges(plan, cells, sums)
            _collect(sums, cells, frames[site], strike, out[site])


@kernel(**LEAF)
def locate_points(places: Floats, frames: Floats, strike: Pair, cells: Cells, out: Located) -> None:
    """Find the cell of each epicentre in reach of each site.

    `places` [site, xyz] are the sites and `frames` the epicentres' own.
    """
    squares, (cosine, sine) = cells.squares, strike
    pair = out.starts[0] = 0
    for site in range(len(places)):
        place = places[site]
        for point in range(len(frames)):
            square = max(2 * (1 - _local(frames[point], UP, place)) * EARTH_RADIUS_KM**2, 0.0)
            if square >= squares[-1]:
                continue
            east, north = _local(frames[point], EAST, place), _local(frames[point], NORTH, place)
            angle = _angle(-north * cosine - east * sine, east * cosine - north * sine)
            ring = _interval(squares, square)
            out.sector[pair], out.across[pair] = _fold(cells, angle)
            out.point[pair], out.ring[pair] = point, ring
            out.outwards[pair] = (square - squares[ring]) / (squares[ring + 1] - squares[ring])
            pair += 1
        out.starts[site + 1] = pair


@kernel(**LEAF)
def point_weights(pairs: Located, amounts: Floats, cells: Cells, out: Singles) -> None:
    """Share each located point's amount among its cell's corners, in `out` [site, node]."""
    for site in range(len(out)):
        row = out[site]
        for pair in range(pairs.starts[site], pairs.starts[site + 1]):
            amount, sector, ring = amounts[pairs.point[pair]], pairs.sector[pair], pairs.ring[pair]
            if amount > 0 and ring < cells.squares.size - 1:
                outer = amount * pairs.outwards[pair]
                _spread(cells, sector, ring, pairs.across[pair], amount - outer, row)
                _spread(cells, sector, ring + 1, pairs.across[pair], outer, row)
