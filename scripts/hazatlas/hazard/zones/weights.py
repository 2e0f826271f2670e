"""Kernels that share a zone's area, or a cloud's points, among the nodes of a polar grid.

A polygon is the signed sum of the triangles between the site and its edges. The area of a
triangle inside a polar cell, and its moment in squared distance, have closed forms.
"""

import math
from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import EAST, NORTH, UP
from hazatlas.core.jit import kernel

Cells = Any  # hazard.polar.Cells; importing it would tie the compiled kernels to that file

Pair = tuple[float, float]

# These kernels allocate nothing, so they need not count references to their arrays.
LEAF: dict[str, Any] = {"_nrt": False, "fastmath": {"contract"}}
TURN = 2 * math.pi
_ARCTANGENTS = np.arctan(np.arange(17) / 16)
# What the pieces of edges leave in a cell: the angle that they sweep, which covers all the
# cells further in, and the area between them and the cell's inner arc; each with its moments.
SWEEP, SWEEP_BY_ANGLE, AREA, AREA_BY_ANGLE, AREA_BY_SQUARE = range(5)
ROUNDING_KM2 = 1e-7


@kernel(forceinline=True, **LEAF)
def _angle(x: float, y: float) -> float:
    """atan2(y, x) in [0, 2 pi], good to 1e-11, from a table and a short series."""
    low, high = min(abs(x), abs(y)), max(abs(x), abs(y), 1e-300)
    entry = int(16 * low / high + 0.5)
    rest = (16 * low - entry * high) / (16 * high + entry * low)
    angle = _ARCTANGENTS[entry] + rest * (1 - rest * rest * (1 / 3 - rest * rest * 0.2))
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
    following = amount * (cells.share[sector, ring, 0] + across * cells.share[sector, ring, 1])
    before = np.uint64(cells.node[sector, ring])
    out[before] += amount - following
    if following:
        out[before + np.uint64(1)] += following


@kernel(**LEAF)
def _project(frame: Floats, corners: Floats, strike: Pair, plan: Floats) -> None:
    """Fill x and y of `plan` [corner, (x, y, angle, ring)]: equal-area, with x along strike."""
    cosine, sine = strike
    for corner in range(corners.shape[0]):
        a, b, c = corners[corner, 0], corners[corner, 1], corners[corner, 2]
        up = frame[UP, 0] * a + frame[UP, 1] * b + frame[UP, 2] * c
        east = frame[EAST, 0] * a + frame[EAST, 1] * b + frame[EAST, 2] * c
        north = frame[NORTH, 0] * a + frame[NORTH, 1] * b + frame[NORTH, 2] * c
        scale = EARTH_RADIUS_KM * math.sqrt(2 / max(1 + up, 1e-12))
        plan[corner, 0] = scale * (north * cosine + east * sine)
        plan[corner, 1] = scale * (north * sine - east * cosine)


@kernel(**LEAF)
def _meets_disc(plan: Floats, following: Ints, square: float) -> bool:
    """Whether any of the zone lies within a squared distance of the site."""
    winding = 0
    for corner in range(following.size):
        x, y = plan[corner, 0], plan[corner, 1]
        ux, uy = plan[following[corner], 0] - x, plan[following[corner], 1] - y
        cross, length_squared = x * uy - y * ux, ux * ux + uy * uy
        passes_foot = 0 < -(x * ux + y * uy) < length_squared
        if x * x + y * y < square or (passes_foot and cross * cross < square * length_squared):
            return True
        if (y > 0) != (plan[following[corner], 1] > 0) and cross * uy > 0:
            winding += 1 if uy > 0 else -1
    return winding != 0


@kernel(forceinline=True, **LEAF)
def _add_piece(
    sums: Floats,
    sector: int,
    ring: int,
    inner: float,
    gap: float,
    t: Pair,
    across: Pair,
    sweep: float,
    sign: float,
) -> None:
    """Add the area between a piece of an edge and its cell's arc of squared radius `inner`."""
    fan = sign * gap * (t[1] - t[0])
    area = (fan - inner * sweep) / 2
    mean_square = gap * gap + (t[0] * t[0] + t[0] * t[1] + t[1] * t[1]) * (1 / 3)
    sums[sector, ring, AREA] += area
    sums[sector, ring, AREA_BY_SQUARE] += (
        fan * (mean_square - 2 * inner) + inner * inner * sweep
    ) / 4
    # For its centroid in angle, the area is taken as a trapezoid.
    first, last = gap * gap + t[0] * t[0] - inner, gap * gap + t[1] * t[1] - inner
    centroid = (1 + min(max(last / (first + last + 1e-9), 0.0), 1.0)) * (1 / 3)
    sums[sector, ring, AREA_BY_ANGLE] += area * (across[0] + centroid * (across[1] - across[0]))


@kernel(**LEAF)
def _walk_edges(plan: Floats, following: Ints, cells: Cells, sums: Floats, touched: Ints) -> None:
    """Cut each edge where it enters a new cell, and add the pieces to `sums`."""
    squares, angles, directions, folded = (
        cells.squares,
        cells.angles,
        cells.directions,
        cells.folded,
    )
    outside = squares.size - 1
    for corner in range(following.size):
        x, y = plan[corner, 0], plan[corner, 1]
        plan[corner, 2], plan[corner, 3] = _angle(x, y), _interval(squares, x * x + y * y)
    for corner in range(following.size):
        start, end, sign = corner, following[corner], 1.0
        ux, uy = plan[end, 0] - plan[start, 0], plan[end, 1] - plan[start, 1]
        cross = plan[start, 0] * uy - plan[start, 1] * ux
        if abs(cross) < 1e-14:
            continue
        if cross < 0:
            start, end, sign, ux, uy = end, start, -1.0, -ux, -uy
        # The edge is on a line at distance `gap` from the site; t runs along it from its foot.
        length = math.sqrt(ux * ux + uy * uy)
        per_length = 1 / length
        ux, uy, gap = ux * per_length, uy * per_length, abs(cross) * per_length
        t = plan[start, 0] * ux + plan[start, 1] * uy
        t_end, angle, angle_end = t + length, plan[start, 2], plan[end, 2]
        angle_end += TURN * (angle_end < angle - 1)
        ring, sector, inwards = int(plan[start, 3]), _interval(angles, angle), t < 0
        while True:
            inwards = inwards and squares[ring] > gap * gap
            t_ring = t_sector = np.inf
            if inwards:
                t_ring = -math.sqrt(squares[ring] - gap * gap)
            elif ring < outside:
                t_ring = math.sqrt(max(squares[ring + 1] - gap * gap, 0.0))
            if angles[sector + 1] < angle_end:
                dx, dy = directions[sector + 1, 0], directions[sector + 1, 1]
                t_sector = gap * (ux * dx + uy * dy) / max(uy * dx - ux * dy, 1e-300)
                t_sector = min(max(t_sector, t), t_end)
            t_next, angle_next, next_ring, next_sector = t_end, angle_end, ring, sector
            if t_ring < min(t_sector, t_end):
                t_next, next_ring = t_ring, ring - 1 if inwards else ring + 1
                angle_next = _angle(gap * uy + t_next * ux, t_next * uy - gap * ux)
                angle_next += TURN * (angle_next < angle - 1) - TURN * (angle_next > angle + 4)
            elif t_sector <= t_end:
                t_next, angle_next, next_sector = t_sector, angles[sector + 1], sector + 1

            image, sweep = folded[sector, 0], sign * (angle_next - angle)
            per_angle = 1 / (angles[sector + 1] - angles[sector])
            before = (angle - angles[sector]) * per_angle
            after = (angle_next - angles[sector]) * per_angle
            if folded[sector, 1]:
                before, after = 1 - before, 1 - after
            if cells.turning:
                image = sector % sums.shape[0]
            sums[image, ring, SWEEP] += sweep
            sums[image, ring, SWEEP_BY_ANGLE] += sweep * (before + after) / 2
            touched[image, 0] = min(touched[image, 0], ring)
            touched[image, 1] = max(touched[image, 1], ring)
            if ring < outside:
                _add_piece(
                    sums, image, ring, squares[ring], gap, (t, t_next), (before, after), sweep, sign
                )
            if next_ring == ring and next_sector == sector:
                break
            t, angle, ring, sector = t_next, angle_next, next_ring, next_sector


@kernel(forceinline=True, **LEAF)
def _fold(cells: Cells, angle: float) -> tuple[int, float]:
    """The tabulated sector of an angle, and the share of the way across it."""
    sector = _interval(cells.angles, angle)
    across = (angle - cells.angles[sector]) / (cells.angles[sector + 1] - cells.angles[sector])
    return cells.folded[sector, 0], 1 - across if cells.folded[sector, 1] else across


@kernel(**LEAF)
def _turned(
    cells: Cells, sector: int, across: float, square: float, frame: Floats, strike: Pair
) -> tuple[int, float]:
    """`_fold` of the angle that a ray from the site makes with the strike where it arrives."""
    across = 1 - across if cells.folded[sector, 1] else across
    x = (1 - across) * cells.directions[sector, 0] + across * cells.directions[sector + 1, 0]
    y = (1 - across) * cells.directions[sector, 1] + across * cells.directions[sector + 1, 1]
    cosine, sine = strike
    cos_arc = 1 - square / (2 * EARTH_RADIUS_KM**2)
    sin_arc = math.sqrt((1 - cos_arc * cos_arc) * (x * x + y * y))
    sin_lat, cos_lat = frame[UP, 2], frame[NORTH, 2]
    east = cos_lat * (x * sine - y * cosine)
    north = cos_lat * cos_arc * (x * cosine + y * sine) - sin_lat * sin_arc
    return _fold(cells, _angle(north * cosine + east * sine, north * sine - east * cosine))


@kernel(**LEAF)
def _collect(
    sums: Floats, touched: Ints, cells: Cells, frame: Floats, strike: Pair, out: Singles
) -> None:
    """Give each cell's area to its corner nodes, by its centroid, and clear the sums."""
    squares = cells.squares
    for sector in range(sums.shape[0]):
        sweep = sweep_by_angle = 0.0
        for ring in range(touched[sector, 1], -1, -1):
            if ring < touched[sector, 0] and abs(sweep) < 1e-9:
                break
            gap = squares[ring + 1] - squares[ring] if ring < squares.size - 1 else 0.0
            area = sums[sector, ring, AREA] + sweep * gap / 2
            if area > ROUNDING_KM2 * (1 + gap * 1e-3):
                outer = sums[sector, ring, AREA_BY_SQUARE] / gap + sweep * gap / 4
                outer = min(max(outer, 0.0), area)
                across = (sums[sector, ring, AREA_BY_ANGLE] + sweep_by_angle * gap / 2) / area
                image, across = sector, min(max(across, 0.0), 1.0)
                if cells.turning:
                    square = squares[ring] + gap * outer / area
                    image, across = _turned(cells, sector, across, square, frame, strike)
                _spread(cells, image, ring, across, area - outer, out)
                _spread(cells, image, ring + 1, across, outer, out)
            sweep += sums[sector, ring, SWEEP]
            sweep_by_angle += sums[sector, ring, SWEEP_BY_ANGLE]
            for moment in range(5):
                sums[sector, ring, moment] = 0.0
        touched[sector, 0], touched[sector, 1] = squares.size, -1


@kernel
def zone_weights(
    frames: Floats, corners: Floats, following: Ints, strike: Pair, cells: Cells, out: Singles
) -> None:
    """Add each node's area of the zone, in km2, to `out` [site, node].

    `strike` is its cosine and sine.
    """
    sectors = cells.folded.shape[0] // 2 if cells.turning else cells.node.shape[0]
    sums = np.zeros((sectors, cells.squares.size, 5))
    touched = np.empty((sectors, 2), dtype=np.int64)  # the lowest and highest ring with a piece
    touched[:, 0], touched[:, 1] = cells.squares.size, -1
    plan = np.empty((following.size, 4))
    for site in range(frames.shape[0]):
        _project(frames[site], corners, strike, plan)
        if not _meets_disc(plan, following, cells.squares[-1]):
            continue
        _walk_edges(plan, following, cells, sums, touched)
        _collect(sums, touched, cells, frames[site], strike, out[site])


@kernel(**LEAF)
def locate_points(
    places: Floats,
    frames: Floats,
    strike: Pair,
    cells: Cells,
    starts: Ints,
    cell: np.ndarray,
    within: Singles,
) -> None:
    """Find the cell of each epicentre in reach of each site.

    `places` [site, xyz] are the sites and `frames` the epicentres' own. Fills in where each site's
    pairs start, their (point, sector, ring), and their place (across, outwards) in that cell.
    """
    squares, (cosine, sine) = cells.squares, strike
    pair = starts[0] = 0
    for site in range(places.shape[0]):
        a, b, c = places[site, 0], places[site, 1], places[site, 2]
        for point in range(frames.shape[0]):
            up = frames[point, UP, 0] * a + frames[point, UP, 1] * b + frames[point, UP, 2] * c
            square = max(2 * (1 - up) * EARTH_RADIUS_KM**2, 0.0)
            if square >= squares[-1]:
                continue
            east = (
                frames[point, EAST, 0] * a + frames[point, EAST, 1] * b + frames[point, EAST, 2] * c
            )
            north = (
                frames[point, NORTH, 0] * a
                + frames[point, NORTH, 1] * b
                + frames[point, NORTH, 2] * c
            )
            angle = _angle(-north * cosine - east * sine, east * cosine - north * sine)
            ring, (sector, across) = _interval(squares, square), _fold(cells, angle)
            cell[pair, 0], cell[pair, 1], cell[pair, 2] = point, sector, ring
            within[pair, 0] = across
            within[pair, 1] = (square - squares[ring]) / (squares[ring + 1] - squares[ring])
            pair += 1
        starts[site + 1] = pair


@kernel(**LEAF)
def point_weights(
    starts: Ints, cell: np.ndarray, within: Singles, amounts: Floats, cells: Cells, out: Singles
) -> None:
    """Share each located point's amount among its cell's corners, in `out` [site, node]."""
    for site in range(starts.size - 1):
        row = out[site]
        for pair in range(starts[site], starts[site + 1]):
            amount, sector, ring = amounts[cell[pair, 0]], cell[pair, 1], cell[pair, 2]
            if amount > 0 and ring < cells.squares.size - 1:
                outer = amount * within[pair, 1]
                _spread(cells, sector, ring, within[pair, 0], amount - outer, row)
                _spread(cells, sector, ring + 1, within[pair, 0], outer, row)
