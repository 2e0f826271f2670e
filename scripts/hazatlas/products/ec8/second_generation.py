"""The horizontal elastic spectrum of EN 1998-1-1:2024, as public implementations give it.

We have not seen the standard. What two implementations agree on is a constant here, and the rest
is in `SecondGenerationRules`. Accelerations are in g and periods in s.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import GRAVITY
from hazatlas.core.curves import Curves
from hazatlas.products.ec8.ordinates import band_mean, ordinate
from hazatlas.products.ec8.settings import DesignSettings, SecondGenerationRules
from hazatlas.products.pot.quantities import mean_pot
from hazatlas.products.spectra import uniform_hazard_spectra

BASIS = "EN 1998-1-1:2024 as public implementations give it: we have not seen the standard."
CATEGORIES = ("A", "B", "C", "D", "E", "F")
T_BETA, T_A, F_A = 1.0, 0.02, 2.5
TC_OVER_TB, TB_LIMITS = 4.0, (0.05, 0.10)
BEDROCK_VELOCITY = 800.0  # m/s
SEISMICITY_YEARS = 475.0
SEISMICITY_LIMITS = (1.0, 2.5, 5.0)  # of S-alpha, in m/s2
SEISMICITY_LABELS = {1: "Very low", 2: "Low", 3: "Moderate", 4: "High"}


@dataclass(frozen=True)
class Anchors:
    """S-alpha, the plateau, and S-beta, the ordinate at 1 s."""

    alpha: Floats
    beta: Floats


@dataclass(frozen=True)
class SiteSpectrum:
    """A spectrum's parameters. The corners are NaN wherever there is no spectrum."""

    f_alpha: Floats
    f_beta: Floats
    s_alpha: Floats  # on the site
    s_beta: Floats
    tb: Floats
    tc: Floats
    td: Floats


def rock_anchors(
    curves: Curves,
    return_periods: Sequence[float],
    rules: SecondGenerationRules,
    uhs: Floats | None = None,
) -> Anchors:
    """The anchors [site, return period] of any curves. `uhs` spares computing their spectra."""
    spectra = uniform_hazard_spectra(curves, return_periods) if uhs is None else uhs
    return _anchors(curves, spectra, _peak_periods(curves, spectra), rules)


def expected_pot(
    curves: Curves,
    return_periods: Sequence[float],
    rules: SecondGenerationRules,
    uhs: Floats | None = None,
) -> Anchors:
    """The anchors of the spectrum of expected POT, averaged over the periods that S-alpha is.

    S-alpha has no hazard curve of its own, so this is not its mean given that it is exceeded.
    """
    spectra = uniform_hazard_spectra(curves, return_periods) if uhs is None else uhs
    peaks, periods = _peak_periods(curves, spectra), _periods(curves)
    low, high = (factor * peaks for factor in rules.plateau_band)
    pot = np.full(spectra.shape, np.nan, order="F")
    neighbours = zip([-1, *periods[:-1]], [*periods[1:], np.inf], strict=True)
    for index, (before, after) in enumerate(neighbours):  # only those that an anchor reads
        needed = ((low < after) & (high > before)).any(axis=1) | (before < T_BETA < after)
        if needed.any():
            levels, rates = curves.of(curves.imts[index])
            some = slice(None) if needed.all() else needed
            pot[some, :, index] = mean_pot(levels, rates[some], return_periods)
    return _anchors(curves, pot, peaks, rules)


def seismicity(curves: Curves, rules: SecondGenerationRules, alpha: Floats | None = None) -> Floats:
    """Each site's key of `SEISMICITY_LABELS`, from its curves on rock or their S-alpha."""
    if alpha is None:
        alpha = rock_anchors(curves, [SEISMICITY_YEARS], rules).alpha[:, 0]
    metric = GRAVITY * alpha
    return np.where(np.isnan(metric), np.nan, 1.0 + np.digitize(metric, SEISMICITY_LIMITS))


def site_spectrum(
    rock: Anchors, category: str, rules: SecondGenerationRules, site: DesignSettings | None = None
) -> SiteSpectrum:
    """The parameters on a site category; on flat ground by default factors, unless `site` says."""
    if site is not None and site.velocity is not None:
        f_alpha, f_beta = _velocity_factors(rock, category, site.velocity, site.depth, rules)
    else:
        alpha, alpha_fall, beta, beta_fall = rules.factors(category)
        f_alpha = _default_factor(rock.alpha, alpha, alpha_fall)
        f_beta = _default_factor(rock.beta, beta, beta_fall)
    relief = 1.0 if site is None else site.topography
    s_alpha, s_beta = relief * f_alpha * rock.alpha, relief * f_beta * rock.beta
    tc = s_beta * T_BETA / s_alpha
    tb = np.clip(tc / TC_OVER_TB, *TB_LIMITS)
    td = 1 + np.maximum(GRAVITY * rock.beta, 1)
    ordered = (tb <= tc) & (tc <= td)  # otherwise the branches do not join
    tb, tc, td = (np.where(ordered, corner, np.nan) for corner in (tb, tc, td))
    return SiteSpectrum(f_alpha, f_beta, s_alpha, s_beta, tb, tc, td)


def elastic_spectrum(
    periods: ArrayLike, site: SiteSpectrum, rules: SecondGenerationRules, damping: float = 0.05
) -> Floats:
    """Se [..., period]. `damping` is a fraction of critical."""
    period = np.atleast_1d(np.asarray(periods, dtype=np.float64))
    s_alpha, tb, tc, td = (each[..., None] for each in (site.s_alpha, site.tb, site.tc, site.td))
    to_go = np.clip((tb - period) / (tb - T_A), 0, 1)  # of the ramp: 1 at TA, 0 from TB on
    stiff = to_go**3 if rules.damping_tapers else 0.0
    eta = np.sqrt((0.10 + stiff * (damping - 0.05)) / (0.05 + damping))
    ramp = np.maximum(eta, rules.least_damping_factor) * (1 - to_go) + to_go / F_A
    return s_alpha * ramp * tc / np.maximum(period, tc) * td / np.maximum(period, td)


def over_hazard(
    curves: Curves, return_periods: Sequence[float], rules: SecondGenerationRules
) -> Floats:
    """The spectrum on rock over the uniform hazard spectrum, [site, return period, period]."""
    on_rock = site_spectrum(rock_anchors(curves, return_periods, rules), "A", rules)
    hazard = uniform_hazard_spectra(curves, return_periods)
    return elastic_spectrum(_periods(curves), on_rock, rules) / hazard


def gaps(
    rock: Anchors,
    categories: Sequence[str],
    rules: SecondGenerationRules,
    site: DesignSettings | None = None,
) -> list[str]:
    """A sentence for each reason why a hazard that is known gives no spectrum."""
    known, found = np.isfinite(rock.alpha + rock.beta), []
    if (np.isnan(rock.alpha) & np.isfinite(rock.beta)).any():
        found.append("S-alpha is no-data where the periods do not span the spectrum's plateau.")
    for category in categories:
        spectrum = site_spectrum(rock, category, rules, site)
        start = f"The second-generation spectrum on site category {category} is no-data where"
        turned = known & np.isnan(spectrum.f_alpha + spectrum.f_beta)
        if turned.any():
            found.append(f"{start} stronger motion on rock would give weaker motion on the site.")
        if (known & ~turned & np.isnan(spectrum.tc)).any():
            found.append(f"{start} TC lies outside TB to TD.")
    return found


def _periods(curves: Curves) -> Floats:
    return np.array([imt.period for imt in curves.imts])


def _peak_periods(curves: Curves, spectra: Floats) -> Floats:
    """Of the largest ordinate but PGA; NaN where any is missing."""
    periods = _periods(curves)
    spectral = spectra[..., int(periods[0] == 0) :]
    highest, peaks = spectral.max(axis=-1), np.full(spectral.shape[:-1], np.nan)
    for index, period in reversed(list(enumerate(periods[periods > 0]))):  # quicker than argmax
        peaks[spectral[..., index] == highest] = period
    return peaks


def _anchors(
    curves: Curves, spectra: Floats, peaks: Floats, rules: SecondGenerationRules
) -> Anchors:
    periods, (low, high) = _periods(curves), rules.plateau_band
    alpha = np.full(peaks.shape, np.nan)
    for peak in np.unique(peaks[high * peaks <= periods[-1]]):
        band, own = _around(periods, low * peak, high * peak), peaks == peak
        alpha[own] = band_mean(periods[band], spectra[..., band][own], low * peak, high * peak)
    band = _around(periods, T_BETA, T_BETA)
    beta = ordinate(periods[band], spectra[..., band].reshape(-1, periods[band].size), T_BETA)
    return Anchors(alpha, beta.reshape(peaks.shape))


def _around(periods: Floats, first: float, last: float) -> slice:
    """The only ordinates that are read for a band, with a spare one at each end."""
    return slice(max(periods.searchsorted(first) - 2, 0), periods.searchsorted(last) + 2)


def _default_factor(rock: Floats, factor: float, fall: float) -> Floats:
    """F = factor (1 - fall S). The site's value F S turns at S = 1 / (2 fall)."""
    return np.where(2 * fall * rock <= 1, factor * (1 - fall * rock), np.nan)


def _velocity_factors(
    rock: Anchors, category: str, velocity: float, depth: float | None, rules: SecondGenerationRules
) -> tuple[Floats, Floats]:
    """F = c (vs / 800)^(-n r), with r = 1 - 150 S / vs."""
    scales = (0.9, 1.25) if category == "F" else (1.0, 1.0)
    shares = (1.0, 1.0) if depth is None else (depth / 30 * (4 - depth / 10), depth / 30)  # for E
    factors = []
    for motion, scale, share, exponent in zip(
        (rock.alpha, rock.beta), scales, shares, rules.velocity_exponents, strict=True
    ):
        ln_linear = exponent * share * np.log(BEDROCK_VELOCITY / velocity)
        softening = rules.velocity_softening * motion / velocity
        rising = ln_linear * softening <= 1  # d ln(F S) / d ln S = 1 - this product
        factors.append(np.where(rising, scale * np.exp(ln_linear * (1 - softening)), np.nan))
    return factors[0], factors[1]
