"""How finely floating ruptures are sampled."""

import math
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.faults.sharpness import Sharpness


class Quadrature(NamedTuple):
    """A cell of positions is halved until it is small as seen from a site, and then sampled.

    Its *travel* is how far its ruptures move, along strike or down dip. The ratios compare that
    with the site's distance from the cell plus `near_km`.
    """

    one_point_ratio: float  # up to here, one point in that direction
    cell_ratio: float  # above this, the cell is halved
    near_km: float
    one_point_depth_km: float  # depth moves ground motion at any distance
    cell_depth_km: float
    reach_ratio: float  # the largest travel of a cell that the reach cuts, as a share of the reach
    # The four rules: one point; several along strike; several down dip; several both ways.
    sizes: Ints  # [rule]
    points: Floats  # [rule, point, (along, down)] in the unit square, of equal weight
    spans: Floats  # [rule, (along, down)]: the share of the cell that a point stands for


def gauss(fineness: float = 1.0) -> Quadrature:
    """Two-point Gauss rules, with cells `fineness` times smaller than usual."""
    pair = (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3))
    choices = [(along, down) for down in ((0.5,), pair) for along in ((0.5,), pair)]
    rules = [[(a, b) for a in along for b in down] for along, down in choices]
    return Quadrature(
        one_point_ratio=0.11 / fineness,
        cell_ratio=0.45 / fineness,
        near_km=4.0,
        one_point_depth_km=3.0 / fineness,
        cell_depth_km=20.0 / fineness,
        reach_ratio=0.1 / fineness,
        sizes=np.array([len(rule) for rule in rules]),
        points=np.array([np.resize(rule, (4, 2)) for rule in rules]),
        spans=np.array([(1 / len(along), 1 / len(down)) for along, down in choices]),
    )


def fibonacci(count: int) -> Quadrature:
    """For steps, which Gauss rules cannot follow: no two points share a row or a column."""
    stride = round(count * (math.sqrt(5) - 1) / 2)
    index = np.arange(count)
    lattice = (np.column_stack([index, index * stride % count]) + 0.5) / count
    return gauss()._replace(
        one_point_ratio=1e-6,
        reach_ratio=1.0,
        sizes=np.array([1, count, count, count]),
        points=np.array([np.full_like(lattice, 0.5), lattice, lattice, lattice]),
        spans=np.zeros((4, 2)),
    )


def quadrature_for(sharpness: Sharpness, accuracy: Accuracy) -> Quadrature:
    """The sharper the change, the finer the sampling."""
    if sharpness in (Sharpness.STEP, Sharpness.STAIRS):
        return fibonacci(
            accuracy.step_points if sharpness is Sharpness.STEP else accuracy.stair_points
        )
    return gauss(
        accuracy.position_fineness if sharpness is Sharpness.SMOOTH else accuracy.kink_fineness
    )
