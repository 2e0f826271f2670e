"""From a model's own horizontal component to the geometric mean of the two, as OpenQuake has it.

    median = own median / ratio          sigma^2 = (own sigma^2 - scatter^2) / widening^2

GMRotI50 and the random component follow Beyer & Bommer (2006); RotD50 and the larger component
follow Boore & Kishida (2017). Measures other than PGA, PGV and SA stay as they are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, PGV, Imt
from hazatlas.gmm import terms
from hazatlas.gmm.base import ChangedModel, GroundMotionModel, Scenario

_Factors = tuple[float, float, float]  # ratio, scatter, widening
_UNCHANGED = (1.0, 0.0, 1.0)
_PEAKS: dict[str, dict[Imt, _Factors]] = {
    terms.GMROTI50: {PGA: (1.0, 0.02, 1.0), PGV: (1.0, 0.03, 1.0)},
    terms.RANDOM_HORIZONTAL: {PGA: (1.0, 0.07, 1.03)},
    terms.LARGER_HORIZONTAL: {PGA: (1.117, 0.0, 1.0), PGV: _UNCHANGED},
    terms.ROTD50: {PGA: (1.009, 0.0, 1.0), PGV: _UNCHANGED},
}
# Periods in s, the factors at each, straight between them in ln period and level beyond.
_SPECTRA: dict[str, dict[float, _Factors]] = {
    terms.GMROTI50: {0.15: (1.0, 0.03, 1.0), 0.8: (1.0, 0.04, 1.0)},
    terms.RANDOM_HORIZONTAL: {0.15: (1.0, 0.07, 1.05), 0.8: (1.0, 0.11, 1.05)},
    terms.LARGER_HORIZONTAL: {
        period: (ratio, 0.0, 1.0)
        for period, ratio in {0.1: 1.117, 0.53: 1.165, 4.48: 1.195, 8.7: 1.266}.items()
    },
    terms.ROTD50: {
        period: (ratio, 0.0, 1.0)
        for period, ratio in {0.09: 1.009, 0.58: 1.028, 4.59: 1.042, 8.93: 1.077}.items()
    },
}


def to_geometric_mean(gmm: GroundMotionModel) -> GroundMotionModel:
    """The converted model, or the same one where there is no rule for its component."""
    return GeometricMean(gmm) if gmm.component in _SPECTRA else gmm


@dataclass(frozen=True)
class GeometricMean(ChangedModel):
    """Another model, converted. As in OpenQuake, tau and phi stay as they are."""

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["component"] = terms.GEOMETRIC_MEAN

    def check_imt(self, imt: Imt) -> None:
        super().check_imt(imt)
        self._factors(imt)

    def ln_median_and_sigma(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        ln_median, sigma = self.original.ln_median_and_sigma(scenario, imts)
        factors = np.array([self._factors(imt) for imt in imts]).T
        ratio, scatter, widening = factors.reshape(3, -1, *(1,) * (ln_median.ndim - 1))
        return ln_median - np.log(ratio), np.sqrt(sigma**2 - scatter**2) / widening

    def _factors(self, imt: Imt) -> _Factors:
        component = self.original.component
        if imt.kind == "SA":
            periods, rows = np.log(list(_SPECTRA[component])), _SPECTRA[component].values()
            ratio, scatter, widening = (
                float(np.interp(np.log(imt.period), periods, each))
                for each in zip(*rows, strict=True)
            )
            return ratio, scatter, widening
        if imt == PGV and imt not in _PEAKS[component]:
            raise InputError(
                f"{self.name} gives the {component} component, whose PGV cannot be converted. "
                "Leave PGV out, or set horiz_comp_to_geom_mean to false."
            )
        return _PEAKS[component].get(imt, _UNCHANGED)
