"""Level 0: the soil factors of the building codes."""

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.products.ec8.codes import eurocode_shape, ntc_ground_factors
from hazatlas.products.ec8.ntc_fit import fit_ntc
from hazatlas.products.ec8.settings import FitSettings
from hazatlas.products.spectra import uniform_hazard_spectra
from hazatlas.soil.hazard.settings import Level0Settings


def ground_types(vs30: ArrayLike) -> np.ndarray:
    """A to D, or "" for NaN. Type E depends on more than Vs30."""
    vs30 = np.asarray(vs30)
    return np.select([vs30 >= 800, vs30 >= 360, vs30 >= 180, vs30 > 0], list("ABCD"), "")


def ag_and_f0(rock: Curves, settings: Level0Settings, fit: FitSettings) -> tuple[Floats, Floats]:
    """The Italian code's ag in g and F0 [site], fitted to the rock spectrum."""
    spectra = uniform_hazard_spectra(rock, [settings.return_period])[:, 0]
    triple = fit_ntc([imt.period for imt in rock.imts], spectra, fit)
    return triple.ag, triple.f0


def code_factors(code: str, types: np.ndarray, ag: ArrayLike = 0.0, f0: ArrayLike = 0.0) -> Floats:
    """Ss of `ntc`, or S of `ec8_type1` or `ec8_type2`, for each ground type; NaN without one."""
    factors = np.full(types.shape, np.nan)
    for ground in set(types.tolist()) - {""}:
        if code == "ntc":
            factor = ntc_ground_factors(ag, f0, 1.0, ground)[0]
        else:
            factor = np.asarray(eurocode_shape(int(code[-1]), ground).soil_factor)
        factors = np.where(types == ground, factor, factors)
    return factors
