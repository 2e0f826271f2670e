"""Which shortcuts a fault and a ground-motion model can take."""

from collections.abc import Sequence
from dataclasses import asdict
from enum import Enum

import numpy as np

from hazatlas.core.measures import Imt
from hazatlas.core.sites import SITE_PARAMETERS
from hazatlas.gmm.base import GroundMotionModel, Scenario
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import Fault

_DISTANCES = frozenset({"rrup", "rjb", "rhypo", "repi"})
_FREE_INPUTS = frozenset({"mag", "rake", "hypo_depth", *SITE_PARAMETERS})
FREQUENT_RATE = 5e-3  # a year, in 0.2 units of magnitude
_LEAST_SMOOTH_SIGMA = 0.25  # in ln units: five steps of a lattice


class Sharpness(Enum):
    """How abruptly the chance of exceedance can change with a rupture's position."""

    SMOOTH = "cut at 3 sigmas or more"
    KINKED = "cut at 1 to 3 sigmas, or so frequent that the end of the curve matters"
    STAIRS = "little or no scatter, with several magnitudes whose errors average out"
    STEP = "little or no scatter, with one or two magnitudes"


def region_sharpness(model: HazardModel, region: str, imts: Sequence[Imt]) -> Sharpness:
    """From the truncation, and from the sigmas of the region's models for a typical rupture."""
    typical = {"mag": 7.0, "rake": 90.0, "dip": 45.0, "ztor": 2.0, "width": 20.0, "hypo_depth": 9.0}
    typical |= {"rjb": 16.0, "rrup": 23.0, "rx": 30.0, "ry0": 0.0, "rhypo": 25.0, "repi": 23.0}
    typical |= asdict(model.ground.for_probing())
    scenario = Scenario(**{name: np.array([value]) for name, value in typical.items()})
    sigma = min(b.motion(scenario, imts)[1].min() for b in model.branches[region])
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
    below = np.cumsum(fault.rates)
    smaller = np.r_[0, below][np.searchsorted(fault.magnitudes, fault.magnitudes - 0.19)]
    own, larger = below - smaller, fault.rates.sum() - below
    exposed = ((own > FREQUENT_RATE) & (larger < 0.1 * own)).any()
    return Sharpness.KINKED if exposed and region is Sharpness.SMOOTH else region


def lattice_distance(gmm: GroundMotionModel) -> str | None:
    """The one distance of a model that can use a lattice, or None."""
    others = gmm.inputs - _FREE_INPUTS
    return next(iter(others)) if len(others) == 1 and others <= _DISTANCES else None
