"""A quick estimate of the CPU time that faults take at each site."""

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.core.geodesy import unit_vectors
from hazatlas.hazard.accuracy import STANDARD
from hazatlas.hazard.faults.frame import frame_of, least_cosine
from hazatlas.hazard.faults.quadrature import quadrature_for
from hazatlas.hazard.faults.sharpness import (
    Sharpness,
    fault_sharpness,
    lattice_distance,
    region_sharpness,
)
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.scaling import rupture_area
from hazatlas.model.sources import ComplexSurface, Fault, FloatingFault, SimpleSurface

# Fitted by tests/benchmarks/faults.py. CPU seconds for one sampled rupture: measuring it on a
# simple and on a complex surface; then for each intensity measure, a model on a lattice, a binned
# model, and a model summed at every level.
SECONDS = np.array([3.5e-7, 1.8e-7, 7.5e-9, 2.1e-8, 4.6e-8])
_MOST_MAGNITUDES = 8  # the others are represented by these


def fault_site_seconds(model: HazardModel, lon: Floats, lat: Floats, n_imts: int) -> Floats:
    """The CPU seconds that each site's faults take, in a block of a thousand sites or more."""
    return fault_work(model, lon, lat, n_imts) @ SECONDS


def fault_work(model: HazardModel, lon: Floats, lat: Floats, n_imts: int) -> Floats:
    """[site, step]: about how often each of the steps in SECONDS is taken."""
    directions = unit_vectors(np.atleast_1d(lon), np.atleast_1d(lat))
    work = np.zeros((len(directions), SECONDS.size))
    faults = [source for source in model.sources if isinstance(source, Fault)]
    regions = {fault.region for fault in faults}
    usual = {name: region_sharpness(model, name, model.imts[:1]) for name in regions}
    for fault in faults:
        frame, reach = frame_of(fault), model.reach[fault.region].km
        cosines = directions @ frame.axes[2]
        near = np.flatnonzero(cosines >= least_cosine(frame.radius, reach))
        if not near.size or not fault.magnitudes.size:
            continue
        centre_km = EARTH_RADIUS_KM * np.arccos(np.minimum(cosines[near], 1))
        distance = np.hypot(np.maximum(centre_km - frame.radius / 2, 0), frame.radius / 6)
        sharpness = fault_sharpness(fault, usual[fault.region])
        ruptures = _ruptures(fault, 2 * frame.radius, distance, sharpness) * (distance < reach)
        on_lattice = [bool(lattice_distance(b.gmm)) for b in model.branches[fault.region]]
        if sharpness is Sharpness.SMOOTH:
            models = [sum(on_lattice), len(on_lattice) - sum(on_lattice), 0]
        else:
            models = [0, 0, len(on_lattice)]
        complex_ = isinstance(fault.surface, ComplexSurface)
        work[near] += np.outer(ruptures, [not complex_, complex_, *np.multiply(models, n_imts)])
    return work


def _ruptures(fault: Fault, length: float, distance: Floats, sharpness: Sharpness) -> Floats:
    """About how many ruptures are sampled for sites at some distances."""
    if not isinstance(fault, FloatingFault):
        return np.full(distance.size, float(fault.magnitudes.size))
    surface = fault.surface
    if isinstance(surface, SimpleSurface):
        height = surface.lower_depth - surface.upper_depth
        width = height / np.sin(np.radians(surface.dip))
    else:
        top, bottom = surface.edges[0][[0, -1]], surface.edges[-1][[0, -1]]
        height = (bottom - top)[:, 2].mean()
        chords = unit_vectors(*bottom.T[:2]) - unit_vectors(*top.T[:2])
        width = np.hypot(EARTH_RADIUS_KM * np.linalg.norm(chords, axis=1).mean(), height)
    magnitudes = fault.magnitudes[:: -(-fault.magnitudes.size // _MOST_MAGNITUDES)]
    areas = rupture_area(fault.scaling, magnitudes, fault.rake)
    widths = np.minimum(np.sqrt(areas / fault.aspect_ratio), width)
    travel = np.array([np.maximum(length - areas / widths, 0), width - widths])[..., None]

    rule = quadrature_for(sharpness, STANDARD)
    # The angle that the travel spans from the site, as the quadrature counts it.
    seen = 1.5 * np.arcsinh(travel / (2 * (distance + rule.near_km)))
    cells = np.maximum(seen / (0.7 * rule.cell_ratio), 1)
    cells[1] = np.maximum(cells[1], travel[1] * height / width / (0.7 * rule.cell_depth_km))
    several = seen > rule.one_point_ratio
    points = rule.sizes[several[0] + 2 * several[1]]
    return fault.magnitudes.size * (cells.prod(axis=0) * points).mean(axis=0)
