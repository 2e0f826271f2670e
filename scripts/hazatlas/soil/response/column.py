"""A soil column, ready for analysis."""

from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class SoilColumn:
    """Sub-layers from the surface down, on a half-space. Strain and damping are fractions."""

    thickness: Floats  # [layer] m
    vs: Floats  # [layer + 1] m/s at small strain; the last is the half-space's
    density: Floats  # [layer + 1] t/m3
    strains: Floats  # [strain], ascending
    modulus_ratio: Floats  # [layer, strain] G / Gmax
    damping: Floats  # [layer, strain]
    half_space_damping: float

    @property
    def period(self) -> float:
        """Four times the travel time through the soil, in s: about its fundamental period."""
        return 4 * float(np.sum(self.thickness / self.vs[:-1]))
