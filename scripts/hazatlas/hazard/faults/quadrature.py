"""How finely floating ruptures are sampled."""

import math

import numpy as np

from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.faults.sampling import Quadrature
from hazatlas.hazard.faults.sharpness import Sharpness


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
        jumps_km=np.empty(0),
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
