"""A stand-in for the hazard around an epicentre, from which a polar grid's angles are chosen.

    hazard(r, azimuth) = sum over ruptures of importance / (Rjb^2 + NEAR_FIELD_KM^2)^(3/2)

It needs no ground-motion model, so a grid is the same for every period and ground.
"""

import math
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.jit import FAST_MATH, kernel
from hazatlas.hazard.rectangles import Rectangles, epicentral_reach
from hazatlas.hazard.zones.polar import NEAR_FIELD_KM
from hazatlas.model.hazard_model import Reach

MAGNITUDE_GROWTH = 2.5  # a rupture's importance is its rate times exp(this x magnitude)
# A source this deep still governs hazard where it leaves reach, so that edge is resolved too:
# the stand-in fades over this distance, to this share.
DEEP_KM, FADING_KM, FADED_SHARE = 50.0, 10.0, 0.1
RUPTURES_JUDGED_TOGETHER = 16  # they all fade if one is deep


class _Outline(NamedTuple):
    """The surface projections of ruptures, as in `Rectangles`. Each is [rupture]."""

    strike: Floats
    half_length: Floats
    top_edge: Floats
    breadth: Floats
    ztor: Floats
    never_km: Floats  # the epicentral distance beyond which it does not count
    fading_km: Floats  # the Rrup around which it fades; infinite if it does not


def stand_in_hazard(
    ruptures: Rectangles, rates: Floats, reach: Reach, radii: Floats, azimuths: Floats
) -> Floats:
    """[radius, azimuth], always positive."""
    importance = rates * np.exp(MAGNITUDE_GROWTH * (ruptures.mag - ruptures.mag.max()))
    group = np.arange(len(ruptures)) // RUPTURES_JUDGED_TOGETHER
    fades = (reach.measure == "rrup") & (np.bincount(group, ruptures.hypo_depth > DEEP_KM) > 0)
    outline = _Outline(
        strike=ruptures.strike.astype(float),
        half_length=ruptures.length / 2,
        top_edge=ruptures.top_edge,
        breadth=ruptures.breadth,
        ztor=ruptures.ztor.astype(float),
        never_km=epicentral_reach(reach, ruptures)[1],
        fading_km=np.where(fades[group], reach.at(ruptures.mag), np.inf),
    )
    return _summed(outline, importance, radii, azimuths)


@kernel(fastmath=FAST_MATH)
def _summed(outline: _Outline, importance: Floats, radii: Floats, azimuths: Floats) -> Floats:
    hazard = np.full((radii.size, azimuths.size), 1e-200)
    for k in range(importance.size):
        angles = np.radians(azimuths - outline.strike[k])
        along, across = np.abs(np.cos(angles)), np.sin(angles)
        half_length, top, breadth = outline.half_length[k], outline.top_edge[k], outline.breadth[k]
        amount, ztor, fading_km = importance[k], outline.ztor[k], outline.fading_km[k]
        for ring in range(radii.size):
            if ring and radii[ring - 1] > outline.never_km[k]:
                break
            radius, row = radii[ring], hazard[ring]
            for j in range(row.size):
                ry0, rx = max(radius * along[j] - half_length, 0.0), radius * across[j] - top
                rjb_squared = ry0**2 + (rx - min(max(rx, 0.0), breadth)) ** 2
                squared, share = rjb_squared + NEAR_FIELD_KM**2, 1.0
                if fading_km < np.inf:
                    inside_km = fading_km - math.sqrt(rjb_squared + ztor**2)
                    share = min(max(inside_km / FADING_KM + 0.5, FADED_SHARE), 1.0)
                row[j] += amount * share / (squared * math.sqrt(squared))
    return hazard
