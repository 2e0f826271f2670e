"""Conditional spectra: equation 12 of Cito & Iervolino (2020), as its erratum corrects it.

    E[ln Sa(T)] = sum of w (mu(T) + rho(T, T*) sigma(T) (ln a - mu(T*)) / sigma(T*))

The sum runs over ruptures and ground-motion branches, weighted by their share w of the rate at
which Sa(T*) = a occurs. With the expected POT as a, this is the conditional POT spectrum.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt, as_imt, as_imts
from hazatlas.core.sites import Sites
from hazatlas.hazard.residual import Residual
from hazatlas.hazard.routes import site_ruptures
from hazatlas.model.hazard_model import Branch, HazardModel
from hazatlas.products.conditional_correlation import baker_jayaram_2008


@dataclass(frozen=True)
class ConditionalSpectra:
    """Arrays [level, imt]. NaN where a level is NaN or no rupture can cause it."""

    median: Floats  # exp of the mean of ln Sa, in g
    sigma: Floats  # of ln Sa, with the spread among ruptures and branches


def conditional_spectra(
    model: HazardModel, site: Sites, given: Imt | str, levels: ArrayLike, imts: Sequence[Imt | str]
) -> ConditionalSpectra:
    """The spectrum over `imts` at one site, given that `given` equals each of `levels` (g)."""
    given, imts = as_imt(given), as_imts(imts)
    levels = np.array(levels, np.float64, ndmin=1)
    if np.any(levels <= 0):
        raise InputError("A conditioning level is not positive. Give each in g.")
    residual = Residual(model.truncation)
    rho = baker_jayaram_2008([imt.period for imt in imts], given.period)[:, None]
    total = np.zeros((levels.size, 1))
    first, second = np.zeros((2, levels.size, len(imts)))
    for _, branch, ruptures in site_ruptures(model, site):
        given_ln_median, given_sigma = ruptures.motion(branch, [given])
        epsilon = np.nan_to_num((np.log(levels)[:, None] - given_ln_median) / given_sigma, nan=99.0)
        weights = branch.weights([given]) * ruptures.rates * residual.density(epsilon) / given_sigma
        possible = np.flatnonzero(weights.any(axis=0))
        if not possible.size:
            continue
        weights, epsilon = weights[:, possible], epsilon[:, possible]
        # The weight is that of the conditioning period, whatever it is at the others.
        ln_median, sigma = ruptures.take(possible).motion(Branch(branch.gmm, 1.0), imts)
        pull = rho * sigma
        total += weights.sum(axis=1, keepdims=True)
        first += weights @ ln_median.T + (weights * epsilon) @ pull.T
        # The square of ln median + pull epsilon, plus the variance that conditioning leaves.
        second += weights @ (ln_median**2 + sigma**2 - pull**2).T
        second += (weights * epsilon) @ (2 * ln_median * pull).T
        second += (weights * epsilon**2) @ (pull**2).T
    with np.errstate(invalid="ignore"):
        mean = first / total
        variance = second / total - mean**2
    # At the conditioning period only round-off is left.
    variance = np.where(rho.T >= 1, 0.0 * variance, np.maximum(variance, 0.0))
    return ConditionalSpectra(np.exp(mean), np.sqrt(variance))
