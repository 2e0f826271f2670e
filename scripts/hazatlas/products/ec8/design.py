"""The design spectra of a hazard on rock, for the site tables and the site report alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.products.ec8.codes import SPECTRUM_TYPES, Shape, eurocode_shape, ntc_shape
from hazatlas.products.ec8.fit import fit_spectra
from hazatlas.products.ec8.ntc_fit import fit_ntc
from hazatlas.products.ec8.sampling import shortfall
from hazatlas.products.ec8.settings import DesignSettings, FitSettings
from hazatlas.products.spectra import uniform_hazard_spectra


class CodeSpectrum(NamedTuple):
    """What `design_spectrum` takes. Arrays are a raveled [site, return period]."""

    ag: Floats  # the design acceleration on rock in g, with the structure's importance in it
    shape: Shape


def code_spectra(
    curves: Curves, return_periods: Sequence[float], design: DesignSettings, fit: FitSettings
) -> dict[str, CodeSpectrum]:
    """`fitted`, `type1`, `type2` and `ntc`. Curves with too few periods give only the types."""
    periods = np.array([imt.period for imt in curves.imts])

    def hazard(stretch: float) -> Floats:
        years = stretch * np.array(return_periods)
        return uniform_hazard_spectra(curves, years).reshape(-1, periods.size)

    spectra = hazard(1.0)
    ag = design.importance * spectra[:, 0]
    types = {
        f"type{kind}": CodeSpectrum(ag, eurocode_shape(kind, design.ground_type))
        for kind in SPECTRUM_TYPES
    }
    if shortfall(periods):
        return types
    fitted = replace(fit_spectra(periods, spectra, fit).shape, soil_factor=design.soil_factor)
    # NTC 2018, 2.4.3 and 3.2.1: VR = VN CU and TR = -VR / ln(1 - PVR), so TR grows with CU.
    ntc = fit_ntc(periods, hazard(design.use_coefficient), fit)
    italian = CodeSpectrum(ntc.ag, ntc_shape(ntc.ag, ntc.f0, ntc.tc_star, design.ground_type))
    return {"fitted": CodeSpectrum(ag, fitted), **types, "ntc": italian}


def importance_notices(design: DesignSettings) -> list[str]:
    """A sentence where one code is told that the structure is not ordinary, and the other not."""
    if design.importance != 1 and design.use_coefficient == 1:
        return [
            "The importance factor does not scale the `ntc` spectrum: the Italian code lengthens "
            "the return period instead. Set ec8.design.use_coefficient for that."
        ]
    if design.importance == 1 and design.use_coefficient != 1:
        return [
            "The coefficient of use changes only the `ntc` spectrum. "
            "Set ec8.design.importance for those of Eurocode 8 (2004)."
        ]
    return []
