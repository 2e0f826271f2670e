"""The levels at which hazard curves are computed."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.hazard.rectangles import Rectangles, reach_km, rectangles_of, scenario_at
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import (
    AreaSource,
    CharacteristicFault,
    ComplexSurface,
    FloatingFault,
    NodalPlane,
    PointSources,
    RuptureShape,
    SimpleSurface,
    Source,
)

# The step between levels, in sigmas. A tail cut below 3 sigma has kinks, which need more.
STEP = 0.4
FINEST_STEP = 0.05  # in ln units
LOWEST_LEVEL = 1e-9  # g
FOOT_LEVELS = 8
# Levels also suit these grounds, since they may not depend on the sites.
SOFT_AND_HARD_VS30 = (200.0, 500.0, 1100.0)


def choose_levels(
    model: HazardModel, imts: Sequence[Imt], per_decade: float | None = None
) -> Floats:
    """Levels [imt, level] in g that serve the POT at any site.

    They start where most of the weakest, farthest ruptures exceed them, and end where the
    second moment of the strongest, nearest one is spent. They are even in ln, with a step that
    follows the models' sigma. Where one branch lies far below the rest, the lowest few spread out.
    """
    by_region = defaultdict(list)
    for source in model.sources:
        if source.magnitudes.size:
            by_region[source.region].append(typical_ruptures(source).as_rows())
    if not by_region:
        raise InputError("The model has no ruptures. Add a source, or lower the least magnitude.")
    ranges = np.array(
        [
            _ln_range(model, region, Rectangles(*np.concatenate(rows).T), imts)
            for region, rows in by_region.items()
        ]
    )
    low = np.maximum(ranges[:, 0].min(axis=0), math.log(100 * LOWEST_LEVEL))
    high = np.maximum(ranges[:, 1].max(axis=0), low + 1)
    if per_decade is None:
        in_sigmas = STEP * min(model.truncation.level / 3, 1.0) ** 2
        weights = [len(rows) for rows in by_region.values()]
        step = np.maximum(
            in_sigmas * np.average(ranges[:, 2], axis=0, weights=weights), FINEST_STEP
        )
    else:
        step = np.full(len(imts), math.log(10) / per_decade)
    lowest = np.maximum(ranges[:, 3].min(axis=0), math.log(LOWEST_LEVEL))
    # One branch far below the others leaves a long, flat foot on the curves of quiet sites.
    has_foot = per_decade is None and (low - lowest > FOOT_LEVELS * step).any()
    low = low + has_foot * step * FOOT_LEVELS * 0.6
    ln_levels = np.linspace(low, high, math.ceil(((high - low) / step).max()) + 1, axis=1)
    if has_foot:
        step, below = ln_levels[:, 1] - low, np.arange(FOOT_LEVELS, 0, -1)
        widening = np.maximum(low - lowest - FOOT_LEVELS * step, 0.0) / FOOT_LEVELS**2.5
        foot = low[:, None] - np.outer(step, below) - np.outer(widening, below**2.5)
        ln_levels = np.hstack([foot, ln_levels])
    return np.exp(ln_levels, order="C")


def typical_ruptures(source: Source) -> Rectangles:
    """A source's smallest, middle and largest ruptures. A fault's are rough stand-ins."""
    magnitudes = source.magnitudes[[0, source.magnitudes.size // 2, -1]]
    if isinstance(source, AreaSource | PointSources):
        return rectangles_of(source.shape, magnitudes)[0]
    assert isinstance(source, FloatingFault | CharacteristicFault)
    surface = source.surface
    if isinstance(surface, SimpleSurface):
        top, bottom, dip = surface.upper_depth, surface.lower_depth, surface.dip
    else:
        corners = (
            np.concatenate(surface.edges)
            if isinstance(surface, ComplexSurface)
            else surface.corners
        )
        top, bottom, dip = corners[..., 2].min(), corners[..., 2].max(), 45.0
    depths = ((top + min((bottom - top) / 2, 2.0), 0.5), ((top + bottom) / 2, 0.5))
    shape = RuptureShape(
        "WC1994", 1.5, top, bottom, (NodalPlane(0.0, dip, source.rake, 1.0),), depths
    )
    return rectangles_of(shape, magnitudes)[0]


def _ln_range(model: HazardModel, region: str, ruptures: Rectangles, imts: Sequence[Imt]) -> Floats:
    """[(lowest ln level, highest ln level, typical sigma, the lowest branch's), imt]."""
    rows = np.unique(np.nan_to_num(ruptures.as_rows(), nan=999.0), axis=0)
    columns = Rectangles(*np.where(rows == 999.0, np.nan, rows).T[:, :, None])
    farthest = np.maximum(reach_km(model.reach[region], columns.mag), 10.0)
    repi = np.hstack([np.broadcast_to([0.0, 10.0], (len(rows), 2)), farthest])
    cut = model.truncation.level
    lows, sigmas = [], []
    lowest, high = np.full(len(imts), np.inf), np.full(len(imts), -np.inf)
    for vs30 in (model.ground.vs30, *SOFT_AND_HARD_VS30):
        scenario = scenario_at(columns, repi, columns.strike + 90, replace(model.ground, vs30=vs30))
        low = typical = np.zeros(len(imts))
        for branch in model.branches[region]:
            ln_median, sigma = np.broadcast_arrays(*branch.gmm.ln_median_and_sigma(scenario, imts))
            # Weighting by the squared motion moves the normal's peak up by 2 sigma.
            highest = ln_median + np.minimum(cut, 3.7 + 2 * sigma) * sigma + FINEST_STEP
            high = np.maximum(high, highest.max(axis=(1, 2)))
            low = low + branch.weight * (ln_median - min(cut, 2.25) * sigma).min(axis=(1, 2))
            lowest = np.minimum(lowest, (ln_median - min(cut, 3.0) * sigma).min(axis=(1, 2)))
            typical = typical + branch.weight * sigma.mean(axis=(1, 2))
        lows.append(low - FINEST_STEP)
        sigmas.append(typical)
    if np.isnan([*lows, high]).any():
        raise InputError(
            f"A ground-motion model of the region {region!r} gives no ground motion. Check that "
            "the sources state a rake where it needs one."
        )
    return np.array([np.min(lows, axis=0), high, sigmas[0], lowest])
