"""Soil profiles: their random variants and their sub-layers."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import GRAVITY
from hazatlas.soil.response.column import SoilColumn
from hazatlas.soil.response.materials import Material, draw_scatter, scattered
from hazatlas.soil.response.settings import ResponseSettings


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """Layers from the surface down. Velocity and weight have a last entry for the half-space."""

    name: str
    materials: tuple[Material, ...]
    thickness: Floats  # m
    vs: Floats  # m/s
    unit_weight: Floats  # kN/m3
    thickness_std: Floats
    vs_std: Floats
    unit_weight_std: Floats
    # Each layer's modulus and damping, in standard deviations from the published curves.
    curve_deviates: tuple[tuple[float, float], ...] = ()

    @property
    def vs30(self) -> float:
        """30 m over the travel time through the top 30 m."""
        depths = np.minimum(np.r_[0.0, np.cumsum(self.thickness), np.inf], 30.0)
        return 30.0 / float(np.sum(np.diff(depths) / self.vs))

    def variant(self, seed: int, index: int, vary_curves: bool = True) -> "Profile":
        """One Monte Carlo sample, which depends on nothing but the seed, the name and the index."""
        random = np.random.default_rng([seed, zlib.crc32(self.name.encode()), index])
        return replace(
            self,
            thickness=_lognormal(self.thickness, self.thickness_std, random),
            vs=_lognormal(self.vs, self.vs_std, random),
            unit_weight=_lognormal(self.unit_weight, self.unit_weight_std, random),
            curve_deviates=tuple(draw_scatter(random) for _ in self.materials if vary_curves),
        )

    def column(self, settings: ResponseSettings) -> SoilColumn:
        """Cut each layer into equal sub-layers no thicker than a quarter of a wavelength."""
        thickest = self.vs[:-1] / (4 * settings.sublayer_frequency)
        counts = np.ceil(self.thickness / thickest * (1 - 1e-12)).astype(np.int64)
        layers = np.repeat(np.arange(counts.size), counts)
        thickness = (self.thickness / counts)[layers]
        middles = np.cumsum(thickness) - thickness / 2
        known = [curves.strains for material in self.materials for curves in material]
        strains = np.unique(np.concatenate([[1e-9], *known, [1.0]]))
        rows = []
        for layer, depth in zip(layers, middles, strict=True):
            curves = [c for c in self.materials[layer] if c.from_depth <= depth][-1]
            if self.curve_deviates:
                ratio, damping = scattered(
                    curves.modulus_ratio, curves.damping, self.curve_deviates[layer]
                )
                curves = replace(curves, modulus_ratio=ratio, damping=damping)
            rows.append(curves.at(strains))
        with_half_space = np.append(layers, counts.size)
        return SoilColumn(
            thickness=thickness,
            vs=self.vs[with_half_space],
            density=self.unit_weight[with_half_space] / GRAVITY,
            strains=strains,
            modulus_ratio=np.array([row[0] for row in rows]),
            damping=np.array([row[1] for row in rows]),
            half_space_damping=settings.half_space_damping_percent / 100,
        )


def _lognormal(mean: Floats, std: Floats, random: np.random.Generator) -> Floats:
    variance = np.log1p((std / mean) ** 2)
    return mean * np.exp(np.sqrt(variance) * random.standard_normal(mean.size) - variance / 2)
