"""The Italian code's triple (ag, F0, Tc*) of uniform hazard spectra."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.products.ec8.codes import NTC_TC_OVER_TB, ntc_td
from hazatlas.products.ec8.ntc_search import KINK, fit_tied_corners
from hazatlas.products.ec8.sampling import Sampler, checked_spectra
from hazatlas.products.ec8.settings import FitSettings

LONGEST_TC = float(ntc_td(0.0))  # s; keeps TC below TD at any ag
DECIMALS = 9  # of a period in s: closer ones differ only by rounding


@dataclass(frozen=True)
class NtcTriple:
    """One entry a spectrum. F0 and Tc* are NaN where a spectrum lacks an ordinate."""

    ag: Floats  # g
    f0: Floats
    tc_star: Floats  # s


def fit_ntc(
    periods: ArrayLike, spectra: ArrayLike, settings: FitSettings | None = None
) -> NtcTriple:
    """Fit spectra [spectrum, period] in g with TB = TC / 3, TD = 4 ag + 1.6 and F0 >= 2.2.

    Sampling and weights are those of `fit_spectra`. Its bounds do not apply, as the code has rules
    of its own.
    """
    periods, spectra = checked_spectra(periods, spectra)
    sampler = Sampler.of(periods, settings or FitSettings())
    at = sampler.periods
    tc = np.unique(np.round(np.concatenate([at, NTC_TC_OVER_TB * at, [LONGEST_TC]]), DECIMALS))
    tc = tc[tc <= min(LONGEST_TC, at[-1])]
    ends = [np.searchsorted(at, corner + 10**-DECIMALS) - 1 for corner in (tc / NTC_TC_OVER_TB, tc)]
    kinks = np.rec.fromarrays([tc, *ends], dtype=KINK)
    ag, f0, tc_star = spectra[:, 0], np.empty(len(spectra)), np.empty(len(spectra))
    for block, samples in sampler.blocks(spectra):
        f0[block], tc_star[block] = fit_tied_corners(at, samples, ntc_td(ag[block]), kinks)
    return NtcTriple(ag, f0, tc_star)
