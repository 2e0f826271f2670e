"""The Italian code's triple (ag, F0, Tc*) of uniform hazard spectra."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.products.ec8.codes import NTC_TC_OVER_TB, ntc_td
from hazatlas.products.ec8.corners import SUMS
from hazatlas.products.ec8.ntc_search import KINK, fit_tied_corners
from hazatlas.products.ec8.sampling import Block, Sampler, checked_spectra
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
    fitter = NtcFitter(sampler, spectra)
    for block in sampler.blocks(spectra):
        fitter.add(block)
    return fitter.triple


class NtcFitter:
    """Fills in its `triple`, block by block."""

    def __init__(self, sampler: Sampler, spectra: Floats) -> None:
        self._periods = at = sampler.periods
        tc = np.unique(np.round(np.concatenate([at, NTC_TC_OVER_TB * at, [LONGEST_TC]]), DECIMALS))
        tc = tc[tc <= min(LONGEST_TC, at[-1])]
        ends = [at.searchsorted(each + 10**-DECIMALS) - 1 for each in (tc / NTC_TC_OVER_TB, tc)]
        self._kinks = np.array(list(zip(tc, *ends, strict=True)), KINK)
        self._td, self._found = ntc_td(spectra[:, 0]), np.full((len(spectra), 2), np.nan)
        self.triple = NtcTriple(spectra[:, 0], *self._found.T)

    def add(self, block: Block) -> Block:
        """Fit some spectra, and pass their samples on."""
        (some, samples), sums = block, np.empty(self._periods.size, SUMS)
        fit_tied_corners(
            self._periods, samples, self._td[some], self._kinks, sums, self._found[some]
        )
        return block
