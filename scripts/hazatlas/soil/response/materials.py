"""Modulus-reduction and damping curves, and their scatter."""

import math
from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats

SCATTER_CORRELATION = -0.5  # a stiffer curve goes with less damping
SCATTER_LIMIT = 2.0  # standard deviations
LOWEST_MODULUS_RATIO = 0.05
LOWEST_DAMPING = 0.001


@dataclass(frozen=True, eq=False)
class StrainCurves:
    """G / Gmax and damping, as fractions, that hold from some depth down."""

    from_depth: float  # m
    strains: Floats
    modulus_ratio: Floats
    damping: Floats

    def at(self, strains: Floats) -> tuple[Floats, Floats]:
        """Both curves at other strains: linear in ln strain, and level beyond the ends."""
        wanted, known = np.log(strains), np.log(self.strains)
        return np.interp(wanted, known, self.modulus_ratio), np.interp(wanted, known, self.damping)


Material = tuple[StrainCurves, ...]  # by ascending depth, from 0


def draw_scatter(random: np.random.Generator) -> tuple[float, float]:
    """Correlated standard normal deviates of modulus and damping, both within the limit."""
    while True:
        modulus, independent = random.standard_normal(2)
        damping = (
            SCATTER_CORRELATION * modulus + math.sqrt(1 - SCATTER_CORRELATION**2) * independent
        )
        if max(abs(modulus), abs(damping)) < SCATTER_LIMIT:
            return modulus, damping


def scattered(
    modulus_ratio: Floats, damping: Floats, deviates: tuple[float, float]
) -> tuple[Floats, Floats]:
    """Curves moved by some standard deviations of Darendeli (2001), equations 7.29 and 7.30."""
    modulus_std = math.exp(-4.23) + np.sqrt(modulus_ratio * (1 - modulus_ratio) / math.exp(3.62))
    damping_std = (math.exp(-5) + math.exp(-0.25) * np.sqrt(100 * damping)) / 100
    # A normal scatter knows no bounds. The floors never lift a curve above its mean.
    modulus_floor = np.minimum(modulus_ratio, LOWEST_MODULUS_RATIO)
    return (
        np.clip(modulus_ratio + deviates[0] * modulus_std, modulus_floor, 1.0),
        np.maximum(damping + deviates[1] * damping_std, np.minimum(damping, LOWEST_DAMPING)),
    )
