"""Fault hazard the plain way: a regular mesh, every rupture on it, every site and every level.

It shares no geometry with the engine. Points are on the sphere, and a distance is the least one to
any node of the rupture, so it converges as the mesh spacing shrinks.
"""

import numpy as np
from scipy.special import ndtr

from hazatlas.gmm.base import Scenario
from hazatlas.model.scaling import rupture_area
from hazatlas.model.sources import FloatingFault, SimpleSurface

R = 6371.0


def cartesian(lon, lat, depth=0.0):
    lon, lat = np.radians(lon), np.radians(lat)
    unit = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    return unit * (R - np.asarray(depth))[..., None]


def norm(vectors):
    return np.linalg.norm(vectors, axis=-1)


def unit(vectors):
    return vectors / norm(vectors)[..., None]


def line_length(line):
    return norm(np.diff(line, axis=0)).sum()


def resample(line, count):
    """Points evenly spaced along a line, whose depth is linear between its corners."""
    steps = np.hypot(norm(np.diff(R * unit(line), axis=0)), np.diff(norm(line)))
    travelled = np.r_[0, np.cumsum(steps)]
    wanted = np.linspace(0, travelled[-1], count)
    chords = np.column_stack([np.interp(wanted, travelled, values) for values in line.T])
    return unit(chords) * np.interp(wanted, travelled, norm(line))[:, None]


def mesh_of(surface, spacing):
    """[row, column, xyz]."""
    if not isinstance(surface, SimpleSurface):
        edges = [cartesian(*edge.T) for edge in surface.edges]
        columns = round(np.mean([line_length(edge) for edge in edges]) / spacing) + 1
        profiles = np.stack([resample(edge, columns) for edge in edges], axis=1)
        rows = round(np.mean([line_length(profile) for profile in profiles]) / spacing) + 1
        return np.stack([resample(profile, rows) for profile in profiles], axis=1)
    trace = cartesian(*surface.trace.T)
    up = unit(resample(trace, round(line_length(trace) / spacing) + 1))
    east = unit(np.cross([0, 0, 1.0], up))
    north = np.cross(up, east)
    azimuth = np.arctan2(up[-1] @ east[0], up[-1] @ north[0]) + np.pi / 2
    down_dip = np.sin(azimuth) * east + np.cos(azimuth) * north
    rows = round(simple_size(surface)[1] / spacing) + 1
    depth = np.linspace(surface.upper_depth, surface.lower_depth, rows)[:, None, None]
    angle = depth / np.tan(np.radians(surface.dip)) / R
    return (R - depth) * (np.cos(angle) * up + np.sin(angle) * down_dip)


def simple_size(surface):
    width = (surface.lower_depth - surface.upper_depth) / np.sin(np.radians(surface.dip))
    return line_length(cartesian(*surface.trace.T)), width


def simple_ruptures(fault, mesh, area, samples):
    """(top, bottom, start, end) as node numbers, at the middles of equal ranges of position."""
    length, width = simple_size(fault.surface)
    rupture_width = np.sqrt(area / fault.aspect_ratio)
    if area >= length * width or rupture_width > width:
        rupture_width = width
    elif area / rupture_width > length:
        rupture_width = area / length
    shares = (rupture_width / width, min(area / rupture_width / length, 1))
    spans = []
    for share, nodes, count in zip(shares, mesh.shape[:2], samples, strict=True):
        count = min(count, int(np.ceil((1 - share) * nodes)) + 1)
        firsts = (np.arange(count) + 0.5) / count * (1 - share)
        spans.append(np.rint(np.c_[firsts, firsts + share] * (nodes - 1)).astype(int))
    return [(*down, *along) for down in spans[0] for along in spans[1]]


def complex_ruptures(fault, mesh, area, samples):
    """About `samples` ruptures, drawn evenly from those that start at each node."""
    rows, columns = mesh.shape[:2]
    cells = 0.5 * norm(np.cross(mesh[:-1, 1:] - mesh[1:, :-1], mesh[1:, 1:] - mesh[:-1, :-1]))
    areas = np.pad(cells.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    if area >= areas[-1, -1]:
        return [(0, rows - 1, 0, columns - 1)]
    lengths = np.pad(norm(np.diff(mesh, axis=1)).cumsum(axis=1), ((0, 0), (1, 0)))
    length = np.sqrt(area * fault.aspect_ratio)
    found, weights, top_row = [], [], []
    for start in range(columns - 1):
        fitting, lengthened = [], []
        for top in range(rows - 1):
            if start and lengths[top, -1] - lengths[top, start] < length:
                continue
            end = max(np.abs(lengths[top] - lengths[top, start] - length).argmin(), start + 1)
            strip = areas[:, end] - areas[:, start]
            if strip[-1] - strip[top] >= area:
                fitting.append((top, np.abs(strip - strip[top] - area).argmin(), start, end))
                continue
            if top == 0:
                full_width = areas[-1] - areas[-1, start]
                if full_width[-1] < area:
                    return drawn(top_row, np.ones(len(top_row)), samples)
                far_end = np.abs(full_width - area).argmin()
                lengthened = [(0, rows - 1, start, far_end), (0, rows - 1, start, end)]
            break
        top_row += (fitting or lengthened)[:1]
        # How many ruptures this column has on a mesh of 20 rows.
        count = 20 * (len(fitting) - 0.5) / (rows - 1) + 1.5 if fitting else 2
        found += fitting or lengthened
        weights += [count / len(fitting or lengthened) for _ in fitting or lengthened]
    return drawn(found, weights, samples)


def drawn(ruptures, weights, samples):
    """One from each equal share of the weight, at a place in the share that never repeats."""
    steps = np.arange(samples[0] * samples[1])
    shares = (steps + (0.5 + steps * 0.6180339887) % 1) / steps.size
    return [ruptures[i] for i in np.searchsorted(np.cumsum(weights), shares * np.sum(weights))]


def measure(patch, sites):
    """The geometric fields of Scenario for one rupture, at sites given as [site, xyz]."""
    nodes = patch.reshape(-1, 3)
    ups, site_ups = unit(nodes), unit(sites)
    squared = (nodes**2).sum(axis=1)[:, None] + R**2 - 2 * nodes @ sites.T
    rjb = R * np.sqrt(np.maximum(2 - 2 * (ups @ site_ups.T).max(axis=0), 0))
    rjb[encloses(patch, site_ups)] = 0
    rows, columns = patch.shape[:2]
    centre = patch[[(rows - 1) // 2, rows // 2]][:, [(columns - 1) // 2, columns // 2]]
    centre = centre.mean(axis=(0, 1))
    repi = R * np.arccos(np.minimum(site_ups @ unit(centre), 1))
    along = np.diff(patch, axis=1)[:-1]
    normals = np.cross(np.diff(patch, axis=0)[:, :-1], along)
    upward = (normals * unit(patch[:-1, :-1])).sum(axis=-1)
    sideways = np.sqrt(np.maximum(norm(normals) ** 2 - upward**2, 0))
    strike = (unit(along) * norm(normals)[..., None]).sum(axis=(0, 1))
    strike = unit(strike - (strike @ unit(centre)) * unit(centre))
    beyond = R * (site_ups[:, None] - unit(patch[0, [0, -1]])) @ strike
    return {
        "rrup": np.sqrt(np.maximum(squared.min(axis=0), 0)),
        "rjb": rjb,
        "rx": rx_of(unit(patch[0]), site_ups),
        "ry0": np.where(beyond.prod(axis=1) > 0, np.abs(beyond).min(axis=1), 0),
        "repi": repi,
        "rhypo": np.hypot(repi, R - norm(centre)),
        "hypo_depth": R - norm(centre),
        "ztor": R - norm(patch[0]).max(),
        "dip": np.degrees(np.arctan2(sideways.sum(), abs(upward.sum()))),
        "width": norm(np.diff(patch, axis=0)).sum(axis=0).mean(),
    }


def encloses(patch, site_ups):
    """Whether the outline of the rupture winds around each site."""
    outline = unit(np.concatenate([patch[0], patch[:, -1], patch[-1, ::-1], patch[::-1, 0]]))
    arms = outline[:, None] - site_ups
    sines = (np.cross(arms[:-1], arms[1:]) * site_ups).sum(axis=-1)
    return np.abs(np.arctan2(sines, (arms[:-1] * arms[1:]).sum(axis=-1)).sum(axis=0)) > np.pi


def rx_of(top, site_ups):
    """The signed distance to the nearest piece of the top edge, whose end pieces run on."""
    left = unit(np.cross(top[:-1], top[1:]))
    across = -R * np.arcsin(left @ site_ups.T)
    before = np.cross(left, top[:-1]) @ site_ups.T < 0
    after = np.cross(left, top[1:]) @ site_ups.T > 0
    before[0] = after[-1] = False
    to_nodes = R * np.arccos(np.minimum(top @ site_ups.T, 1))
    distance = np.select([before, after], [to_nodes[:-1], to_nodes[1:]], np.abs(across))
    nearest = (distance - 1e-6 * np.abs(across)).argmin(axis=0), np.arange(len(site_ups))
    return np.copysign(distance[nearest], across[nearest])


def exceedance(ln_median, sigma, ln_levels, truncation):
    """[imt, ..., level]."""
    z = (ln_levels[:, None, None, :] - ln_median[..., None]) / sigma[..., None]
    if truncation.level == 0 and not truncation.upper_only:
        return (z < 0).astype(float)
    upper = ndtr(-truncation.level)
    lower = 1.0 if truncation.upper_only else 1 - upper
    return np.clip((ndtr(-z) - upper) / (lower - upper), 0, 1)


def oracle_rates(model, sites, imts, levels, spacing=0.25, samples=(6, 40)):
    """[site, imt, level]. `samples` is the most positions to take down dip and along strike."""
    rates = np.zeros((len(imts), len(sites), levels.shape[1]))
    everywhere = cartesian(sites.lon, sites.lat)
    for fault in model.sources:
        reach = model.reach[fault.region]
        coarse = mesh_of(fault.surface, 2.0).reshape(-1, 3)
        near = np.flatnonzero(norm(coarse[:, None] - everywhere).min(axis=0) < reach.km + 3)
        if not near.size:
            continue
        mesh = mesh_of(fault.surface, spacing)
        names = ("vs30", "vs30_measured", "z1pt0", "z2pt5")
        ground = {name: getattr(sites, name)[near] for name in names}
        for mag, rate in zip(fault.magnitudes, fault.rates, strict=True):
            if isinstance(fault, FloatingFault):
                simple = isinstance(fault.surface, SimpleSurface)
                area = float(rupture_area(fault.scaling, mag, fault.rake))
                windows = (simple_ruptures if simple else complex_ruptures)(
                    fault, mesh, area, samples
                )
            else:
                windows = [(0, mesh.shape[0], 0, mesh.shape[1])]
            rows = [measure(mesh[a : b + 1, c : d + 1], everywhere[near]) for a, b, c, d in windows]
            fields = {k: np.array([np.atleast_1d(row[k]) for row in rows]) for k in rows[0]}
            scenario = Scenario(mag=np.array(mag), rake=np.array(fault.rake), **fields, **ground)
            km = np.interp(mag, *np.array(reach.by_magnitude).T) if reach.by_magnitude else reach.km
            weights = (fields["rrup"] <= km) * rate / len(windows)
            for branch in model.branches[fault.region]:
                motion = branch.gmm.ln_median_and_sigma(scenario, imts)
                chances = exceedance(*motion, np.log(levels), model.truncation)
                rates[:, near] += branch.weight * np.einsum("rs,irsl->isl", weights, chances)
    return rates.swapaxes(0, 1)


def level_errors(rates, expected, levels, floor):
    """The error in level at equal rate, at each expected rate from `floor` to half its plateau."""
    errors = []
    for site, imt in np.ndindex(rates.shape[:2]):
        ours, theirs = rates[site, imt].astype(float), expected[site, imt]
        wanted = (theirs >= floor) & (theirs < 0.5 * theirs[0])
        if wanted.any():
            ln_levels = np.log(levels[imt])
            found = np.interp(-np.log(theirs[wanted]), -np.log(ours + 1e-30), ln_levels)
            errors.extend(np.expm1(found - ln_levels[wanted]))
    return np.array(errors)
