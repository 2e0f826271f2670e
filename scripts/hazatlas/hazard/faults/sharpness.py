"""Which shortcuts a fault and a ground-motion model can take."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum
from functools import lru_cache

import numpy as np

from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.measures import Imt
from hazatlas.core.sites import ORDINARY_ROCK, SITE_PARAMETERS
from hazatlas.gmm.base import GroundMotionModel, Scenario
from hazatlas.model.hazard_model import Branch, HazardModel
from hazatlas.model.sources import Fault

_DISTANCES = frozenset({"rrup", "rjb", "rhypo", "repi"})
_FREE_INPUTS = frozenset({"mag", "rake", "hypo_depth", *SITE_PARAMETERS})
FREQUENT_RATE = 5e-3  # a year, in 0.2 units of magnitude
COVERED_CUT = 2.0  # sigmas; a lower cut has kinks that no other earthquake hides
_COVER = 0.3  # of a magnitude's own rate
_LEAST_SMOOTH_SIGMA = 0.25  # in ln units: five steps of a lattice
_LEAST_JUMP, _DEEPEST_JUMP_KM = 0.005, 300.0  # in ln units; km
JUMP_WIDTH_KM = 0.01  # a jump lies within this of the depth that is found


class Sharpness(Enum):
    """How abruptly the chance of exceedance can change with a rupture's position."""

    SMOOTH = "cut at 3 sigmas or more"
    KINKED = "cut at 1 to 3 sigmas, or so frequent that the end of the curve matters"
    STAIRS = "little or no scatter, with several magnitudes whose errors average out"
    STEP = "little or no scatter, with one or two magnitudes"


def region_sharpness(model: HazardModel, region: str, imts: Sequence[Imt]) -> Sharpness:
    """From the truncation, and from the sigmas of the region's models for a typical rupture."""
    branches = model.branches[region]
    sigma = min(b.motion(b.gmm.typical_scenario(model.ground), imts)[1].min() for b in branches)
    if model.truncation.level < 1 or sigma < _LEAST_SMOOTH_SIGMA:
        return Sharpness.STEP
    return Sharpness.KINKED if model.truncation.level < 3 else Sharpness.SMOOTH


def fault_sharpness(fault: Fault, region: Sharpness) -> Sharpness:
    """Its region's, unless the last thousandth of a magnitude's rate is large enough to be seen.

    That part of a curve comes from the few nearest positions alone. Larger earthquakes on the
    same fault usually cover it.
    """
    if region is Sharpness.STEP and len(fault.magnitudes) > 2:
        return Sharpness.STAIRS
    own, larger = _own_and_larger(fault.magnitudes, fault.rates)
    exposed = ((own > FREQUENT_RATE) & (larger < 0.1 * own)).any()
    return Sharpness.KINKED if exposed and region is Sharpness.SMOOTH else region


def is_covered(magnitudes: Floats, rates: Floats) -> Bools:
    """Whether a fault's larger earthquakes are frequent enough to hide each one's kink.

    A cut residual ends an earthquake's curve in a kink, which coarse positions blur by about a
    thousandth of its rate. At that level the larger ones are still exceeded by some percent.
    """
    own, larger = _own_and_larger(magnitudes, rates)
    return larger >= _COVER * own


def _own_and_larger(magnitudes: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The rate in the 0.2 units up to each magnitude, and the rate above it."""
    order = np.argsort(magnitudes)
    below, ascending = np.r_[0, np.cumsum(rates[order])], magnitudes[order]
    through = below[ascending.searchsorted(magnitudes, side="right")]
    return through - below[ascending.searchsorted(magnitudes - 0.19)], below[-1] - through


def lattice_distance(gmm: GroundMotionModel) -> str | None:
    """The one distance of a model that can use a lattice, or None."""
    others = gmm.inputs - _FREE_INPUTS
    return next(iter(others)) if len(others) == 1 and others <= _DISTANCES else None


def depth_jumps(branches: Sequence[Branch], imts: Sequence[Imt]) -> Floats:
    """The hypocentral depths at which some model jumps, as from shallow to deep coefficients."""
    probed = ((b.gmm, tuple(b.counted(imts))) for b in branches if "hypo_depth" in b.gmm.inputs)
    return np.unique([depth for gmm, own in probed if own for depth in _jumps(gmm, own)])


def at_depths(gmm: GroundMotionModel, depths: Floats) -> Scenario:
    """A typical rupture at ascending depths [row, depth]. A row keeps one distance, beyond them."""
    km = np.abs(depths[:, -1:]) + 20.0
    return replace(gmm.typical_scenario(ORDINARY_ROCK), hypo_depth=depths, rrup=km, rhypo=km)


@lru_cache(maxsize=256)
def _jumps(gmm: GroundMotionModel, imts: tuple[Imt, ...]) -> list[float]:
    """Each km is narrowed to its steepest part, where only a jump keeps its size."""
    starts, width = np.arange(0.5, _DEEPEST_JUMP_KM), 1.0
    while starts.size and width > JUMP_WIDTH_KM / 10:
        depths = starts[:, None] + np.linspace(0, width, 11)
        motion = np.array(gmm.ln_median_and_sigma(at_depths(gmm, depths), imts))
        changes = np.abs(np.diff(np.broadcast_to(motion, (2, len(imts), *depths.shape))))
        changes = changes.max(axis=(0, 1))
        starts = depths[np.arange(starts.size), changes.argmax(axis=1)]
        starts, width = starts[changes.max(axis=1) > _LEAST_JUMP], width / 10
    return np.round(starts, 2).tolist()
