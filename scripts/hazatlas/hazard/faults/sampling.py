"""The kernel that turns one magnitude of one fault into a few weighted ruptures for each site."""

import math

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.jit import kernel
from hazatlas.hazard.faults.distances import (
    LANES,
    LEAN,
    Vector,
    Window,
    cut_patch,
    describe,
    f32,
    padded,
    patch_distance,
    point_at,
    rx_distance,
    ry0_distance,
)

# The rows of the output, named as in Scenario.
FIELDS = ("rate", "rrup", "rjb", "rx", "ry0", "rhypo", "repi", "dip", "ztor", "width", "hypo_depth")
RATE, RRUP, RJB, RX, RY0, RHYPO, REPI, DIP, ZTOR, WIDTH, HYPO_DEPTH = range(len(FIELDS))
NO_ROOM = -1
_SIDEWAYS = 0.5  # how much travel counts when it is square to the line of sight

_OUT_OF_REACH = 5  # the last verdict on a site; 0 halves the cell, and 1 to 4 are the rules

MeshArrays = tuple[Floats, Floats, Floats]  # along, down and points of a Mesh
Wanted = tuple[bool, bool, bool, bool]  # Rjb, Rx, Ry0, and any of dip, ztor and width
Limits = tuple[float, float, float, float, float, float]  # the first fields of a Quadrature


@kernel(forceinline=True, **LEAN)
def _read(windows: Floats, a: float, b: float, k: int) -> float:
    """One column of a table of windows, at a point of the unit square."""
    a, b = a * (windows.shape[0] - 1), b * (windows.shape[1] - 1)
    i, j = min(int(a), windows.shape[0] - 2), min(int(b), windows.shape[1] - 2)
    s, t = a - i, b - j
    near = (1 - t) * windows[i, j, k] + t * windows[i, j + 1, k]
    return near + s * ((1 - t) * windows[i + 1, j, k] + t * windows[i + 1, j + 1, k] - near)


@kernel(**LEAN)
def window_at(windows: Floats, a: float, b: float) -> Window:
    """The window at a point of the unit square."""
    start, end = _read(windows, a, b, 0), _read(windows, a, b, 1)
    return start, end, _read(windows, a, b, 2), _read(windows, a, b, 3)


@kernel(**LEAN)
def _hull(first: Window, second: Window) -> Window:
    return (
        min(first[0], second[0]),
        max(first[1], second[1]),
        min(first[2], second[2]),
        max(first[3], second[3]),
    )


@kernel(**LEAN)
def _travel(first: Window, second: Window, size: tuple[float, float]) -> float:
    """At most how far a rupture's edges move from one window to another, in km."""
    along = size[0] * max(abs(first[0] - second[0]), abs(first[1] - second[1]))
    down = size[1] * max(abs(first[2] - second[2]), abs(first[3] - second[3]))
    return math.sqrt(along * along + down * down)


@kernel(**LEAN)
def _middle(mesh: MeshArrays, window: Window) -> Vector:
    u, v = 0.5 * (window[0] + window[1]), 0.5 * (window[2] + window[3])
    return point_at(mesh[0], mesh[1], mesh[2], u, v)


@kernel(**LEAN)
def _shift(mesh: MeshArrays, first: Window, second: Window) -> Vector:
    a, b = _middle(mesh, first), _middle(mesh, second)
    return b[0] - a[0], b[1] - a[1], b[2] - a[2]


@kernel(**LEAN)
def _gather(sites: Singles, chosen: Ints, count: int, work: Singles) -> None:
    for k in range(padded(count)):
        site = chosen[min(k, count - 1)]
        work[0, k], work[1, k] = sites[site, 0], sites[site, 1]


@kernel(**LEAN)
def _measure(
    mesh: MeshArrays,
    window: Window,
    hypocentre: Vector,
    wanted: Wanted,
    patch: Floats,
    x: Singles,
    y: Singles,
    out: Singles,
    at: int,
) -> None:
    """Write every field but the rate from `at` on."""
    end = at + x.size
    rows, columns = cut_patch(mesh[0], mesh[1], mesh[2], window, patch)
    dip = strike = ztor = width = math.nan
    if wanted[2] or wanted[3]:
        dip, strike, ztor, width = describe(patch, rows, columns)
    patch_distance(patch, rows, columns, 1.0, x, y, out[RRUP, at:end])
    if wanted[0]:
        patch_distance(patch, rows, columns, 0.0, x, y, out[RJB, at:end])
    if wanted[1]:
        rx_distance(patch, columns, x, y, out[RX, at:end])
    if wanted[2]:
        ry0_distance(patch, columns, strike, x, y, out[RY0, at:end])
    east, north, depth = f32(hypocentre[0]), f32(hypocentre[1]), f32(hypocentre[2])
    repi, rhypo = out[REPI, at:end], out[RHYPO, at:end]
    for k in range(x.size):
        squared = (x[k] - east) ** 2 + (y[k] - north) ** 2
        repi[k], rhypo[k] = math.sqrt(squared), math.sqrt(squared + depth * depth)
    constants = (math.degrees(dip), ztor, width, hypocentre[2])
    for field in range(4):
        row, value = out[DIP + field, at:end], f32(constants[field])
        for k in range(x.size):
            row[k] = value


@kernel(**LEAN)
def _weigh(
    rate: float,
    reach: float,
    centre: Vector,
    length: float,
    moves: tuple[float, float, float, float],
    x: Singles,
    y: Singles,
    out: Singles,
    at: int,
) -> None:
    """A rupture stands for its neighbours too, so it keeps the share of them that is in reach."""
    end = at + x.size
    rates, rrup = out[RATE, at:end], out[RRUP, at:end]
    # Moving along strike changes the distance only of a site that is beyond the rupture's ends.
    alongside = f32(0.5 * length * math.sqrt(moves[0] ** 2 + moves[1] ** 2))
    for k in range(x.size):
        east, north = x[k] - f32(centre[0]), y[k] - f32(centre[1])
        along = max(abs(east * f32(moves[0]) + north * f32(moves[1])) - alongside, f32(0))
        down = east * f32(moves[2]) + north * f32(moves[3])
        spread = math.sqrt(along * along + down * down) / f32(reach + 1e-6)
        share = f32(0.5) + (f32(reach) - rrup[k]) / (spread + f32(1e-6))
        rates[k] = f32(rate) * min(max(share, f32(0)), f32(1))


@kernel(**LEAN)
def _sort_by_verdict(order: Ints, verdicts: Ints, count: int, spare: Ints, bounds: Ints) -> None:
    """Sites to halve for come first, then those of each rule. Rule r ends at bounds[r + 1]."""
    for verdict in range(bounds.size):
        bounds[verdict] = 0
    for k in range(count):
        spare[k] = order[k]
        bounds[verdicts[k]] += 1
    first = 0
    for verdict in range(bounds.size):
        first, bounds[verdict] = first + bounds[verdict], first
    for k in range(count):
        order[bounds[verdicts[k]]] = spare[k]
        bounds[verdicts[k]] += 1


@kernel
def sample_ruptures(
    mesh: MeshArrays,
    size: tuple[float, float],
    windows: Floats,
    rate: float,
    reach: float,
    limits: Limits,
    rules: tuple[Ints, Floats, Floats],
    wanted: Wanted,
    sites: Singles,
    labels: Ints,
    out: Singles,
    out_labels: Ints,
    at: int,
) -> int:
    """Append each site's ruptures to `out` [field, rupture]. Return the new count, or NO_ROOM.

    `size` is the mesh's length and width, `sites` is [site, (east, north)], and `wanted` says
    which costly fields to compute. All the sites that sample a cell alike share its ruptures.
    """
    one_point_ratio, cell_ratio, near_km, one_point_depth, cell_depth, reach_ratio = limits
    sizes, rule_points, spans = rules
    patch = np.empty_like(mesh[2])
    work = np.empty((3, len(sites) + LANES), dtype=np.float32)
    order, verdicts, spare = np.arange(len(sites)), np.empty_like(labels), np.empty_like(labels)
    bounds = np.empty(6, dtype=np.int64)
    # A cell is (a, b, their ranges, count); its sites are the first `count` of `order`.
    cells = [(0.0, 0.0, 1.0, 1.0, len(sites))]
    while cells:
        a, b, da, db, count = cells.pop()
        w00, w01 = window_at(windows, a, b), window_at(windows, a, b + db)
        w10, w11 = window_at(windows, a + da, b), window_at(windows, a + da, b + db)
        travel_a = max(_travel(w00, w10, size), _travel(w01, w11, size))
        travel_b = max(_travel(w00, w01, size), _travel(w10, w11, size))
        travel = max(travel_a, travel_b)
        middle_a, middle_b = a + da / 2, b + db / 2
        move_a = _shift(mesh, window_at(windows, a, middle_b), window_at(windows, a + da, middle_b))
        move_b = _shift(mesh, window_at(windows, middle_a, b), window_at(windows, middle_a, b + db))
        too_deep = max(abs(move_a[2]), abs(move_b[2])) > cell_depth

        envelope = _hull(_hull(w00, w01), _hull(w10, w11))
        rows, columns = cut_patch(mesh[0], mesh[1], mesh[2], envelope, patch)
        _gather(sites, order, count, work)
        n = padded(count)
        patch_distance(patch, rows, columns, 1.0, work[0, :n], work[1, :n], work[2, :n])
        centre = _middle(mesh, window_at(windows, middle_a, middle_b))
        for k in range(count):
            distance, east, north = work[2, k], work[0, k] - centre[0], work[1, k] - centre[1]
            # Travel towards a site changes its distances most, so it counts in full.
            toward = 1 / math.sqrt(east * east + north * north + centre[2] ** 2 + 1e-6)
            near_a = abs(east * move_a[0] + north * move_a[1] - centre[2] * move_a[2]) * toward
            near_b = abs(east * move_b[0] + north * move_b[1] - centre[2] * move_b[2]) * toward
            scale = 1 / (distance + near_km)
            seen_a = scale * max(near_a, _SIDEWAYS * travel_a)
            seen_b = scale * max(near_b, _SIDEWAYS * travel_b)
            several_a = (seen_a > one_point_ratio) | (abs(move_a[2]) > one_point_depth)
            several_b = (seen_b > one_point_ratio) | (abs(move_b[2]) > one_point_depth)
            cut = (distance + travel_a + travel_b > reach) & (travel > reach_ratio * (reach + 1))
            halve = too_deep | cut | (max(seen_a, seen_b) > cell_ratio)
            verdict = 0 if halve else 1 + several_a + 2 * several_b
            verdicts[k] = _OUT_OF_REACH if distance > reach else verdict
        _sort_by_verdict(order, verdicts, count, spare, bounds)

        for rule in range(4):
            first, members = bounds[rule], bounds[rule + 1] - bounds[rule]
            if members == 0:
                continue
            if at + sizes[rule] * members + LANES > out.shape[1]:
                return NO_ROOM
            _gather(sites, order[first:], members, work)
            x, y = work[0, : padded(members)], work[1, : padded(members)]
            span_a, span_b = spans[rule, 0], spans[rule, 1]
            moves = (span_a * move_a[0], span_a * move_a[1], span_b * move_b[0], span_b * move_b[1])
            for point in range(sizes[rule]):
                s, t = rule_points[rule, point, 0], rule_points[rule, point, 1]
                s, t = a + s * da, b + t * db
                window, u, v = (
                    window_at(windows, s, t),
                    _read(windows, s, t, 4),
                    _read(windows, s, t, 5),
                )
                hypocentre, centre = point_at(*mesh, u, v), _middle(mesh, window)
                _measure(mesh, window, hypocentre, wanted, patch, x, y, out, at)
                length = size[0] * (window[1] - window[0])
                _weigh(rate * da * db / sizes[rule], reach, centre, length, moves, x, y, out, at)
                for k in range(members):
                    out_labels[at + k] = labels[order[first + k]]
                at += members

        if bounds[0]:
            halve_a = abs(move_a[2]) > abs(move_b[2]) if too_deep else travel_a > travel_b
            if halve_a:
                cells.append((a, b, da / 2, db, bounds[0]))
                cells.append((middle_a, b, da / 2, db, bounds[0]))
            else:
                cells.append((a, b, da, db / 2, bounds[0]))
                cells.append((a, middle_b, da, db / 2, bounds[0]))
    return at
