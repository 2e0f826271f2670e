"""The Italian code's triple (ag, F0, Tc*) of uniform hazard spectra."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.products.ec8.codes import NTC_LOWEST_F0, NTC_TC_OVER_TB, ntc_td
from hazatlas.products.ec8.ntc_search import fit_tied_corners
from hazatlas.products.ec8.sampling import Sampler, checked_spectra
from hazatlas.products.ec8.settings import FitSettings

LONGEST_TC = float(ntc_td(0.0))  # s; keeps TC below TD at any ag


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
    kinks = np.unique(np.round(np.concatenate([at, NTC_TC_OVER_TB * at, [LONGEST_TC]]), 9))
    kinks = kinks[kinks <= min(LONGEST_TC, at[-1])]
    corners = np.stack([kinks / NTC_TC_OVER_TB, kinks], axis=1)
    through = np.searchsorted(at, corners + 1e-9) - 1
    f0_bounds = np.array([NTC_LOWEST_F0, np.inf])
    rows = np.empty((2, len(spectra)))
    for block, samples in sampler.blocks(spectra):
        td = ntc_td(spectra[block, 0])
        rows[:, block] = fit_tied_corners(
            at, samples, td, kinks, through, NTC_TC_OVER_TB, f0_bounds
        )
    return NtcTriple(spectra[:, 0], *rows)
