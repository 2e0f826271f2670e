"""What is read straight off a uniform hazard spectrum: PGV, the intensities, and long-period TD.

Spectra are [spectrum, period] in g, and are taken as straight in log-log between their periods.
From PGA to the first period they are straight in linear axes.
"""

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import GRAVITY
from hazatlas.core.errors import InputError
from hazatlas.core.jit import kernel
from hazatlas.core.vector_math import ln
from hazatlas.products.ec8.sampling import checked_spectra
from hazatlas.products.ec8.settings import DISPLACEMENT_PERIOD

ASI_PERIODS = (0.1, 0.5)  # s
VSI_PERIODS = (0.1, 2.5)
PGV_PERIOD = 0.5
SA_OVER_PGV = 20.0  # 1/s, Bommer & Alarcón (2006)
CM_PER_S2 = 100 * GRAVITY  # in one g


def ordinate(periods: ArrayLike, spectra: ArrayLike, period: float) -> Floats:
    """The acceleration in g at one period within the spectrum."""
    periods, spectra = checked_spectra(periods, spectra)
    if not periods[0] <= period <= periods[-1]:
        raise InputError(
            f"The spectrum runs from {periods[0]:g} to {periods[-1]:g} s, and is not extrapolated "
            f"to {period:g} s. Add that period."
        )
    after = int(np.searchsorted(periods, period))
    if periods[after] == period:
        return spectra[:, after]
    (t0, t1), (y0, y1) = periods[after - 1 : after + 1], spectra[:, after - 1 : after + 1].T
    if t0 == 0:
        return y0 + (y1 - y0) * period / t1
    return y0 * (y1 / y0) ** (np.log(period / t0) / np.log(t1 / t0))


def peak_ground_velocity(periods: ArrayLike, spectra: ArrayLike) -> Floats:
    """PGV in cm/s, as Sa(0.5 s) / 20."""
    return ordinate(periods, spectra, PGV_PERIOD) * CM_PER_S2 / SA_OVER_PGV


def acceleration_intensity(periods: ArrayLike, spectra: ArrayLike) -> Floats:
    """ASI in g s: the integral of Sa from 0.1 to 0.5 s."""
    return _integral(*checked_spectra(periods, spectra), ASI_PERIODS, power=0)


def band_mean(periods: ArrayLike, spectra: ArrayLike, first: float, last: float) -> Floats:
    """The mean of Sa over the periods from `first` to `last`, in g."""
    if first == last:
        return ordinate(periods, spectra, first)
    return _integral(*checked_spectra(periods, spectra), (first, last), power=0) / (last - first)


def velocity_intensity(periods: ArrayLike, spectra: ArrayLike) -> Floats:
    """VSI in cm: the integral of pseudo-velocity from 0.1 s to 2.5 s, or to an earlier end."""
    periods, spectra = checked_spectra(periods, spectra)
    limits = (VSI_PERIODS[0], min(VSI_PERIODS[1], periods[-1]))
    return _integral(periods, spectra, limits, power=1) * CM_PER_S2 / (2 * np.pi)


def long_period_displacement(periods: ArrayLike, spectra: ArrayLike) -> Floats:
    """The spectral displacement at 10 s, in cm."""
    acceleration = ordinate(periods, spectra, DISPLACEMENT_PERIOD) * CM_PER_S2
    return acceleration * (DISPLACEMENT_PERIOD / (2 * np.pi)) ** 2


def displacement_td(periods: ArrayLike, spectra: ArrayLike) -> Floats:
    """TD in s after Faccioli & Villani (2009): 2 pi D(10 s) over the peak pseudo-velocity."""
    periods, spectra = checked_spectra(periods, spectra)
    last = ordinate(periods, spectra, DISPLACEMENT_PERIOD) * DISPLACEMENT_PERIOD
    peak = np.max((spectra * periods)[:, periods < DISPLACEMENT_PERIOD], axis=1, initial=0)
    return DISPLACEMENT_PERIOD * last / np.maximum(peak, last)


def _integral(periods: Floats, spectra: Floats, limits: tuple[float, float], power: int) -> Floats:
    """The exact integral of Sa t^power over t."""
    inside = (periods > limits[0]) & (periods < limits[1])
    t = np.concatenate([limits[:1], periods[inside], limits[1:]])
    start, end = (ordinate(periods, spectra, limit) for limit in limits)
    y, total = np.vstack([start, spectra.T[inside], end]), np.zeros(len(spectra))
    if limits[0] < periods[periods > 0][0]:  # Simpson's rule is exact on the straight start
        middle = (y[0] + y[1]) / 2 * ((t[0] + t[1]) / 2) ** power
        total += (t[:2] ** power @ y[:2] + 4 * middle) * (t[1] - t[0]) / 6
        t, y = t[1:], y[1:]
    _add_power_laws(np.ascontiguousarray(y), t ** (power + 1), np.diff(np.log(t)), total)
    return total


@kernel(_nrt=False, fastmath={"contract"})
def _add_power_laws(y: Floats, factors: Floats, widths: Floats, total: Floats) -> None:
    """Over ln t the integrand, y times its factor, is exponential between periods [period, ...].

    So its mean is the logarithmic mean of its ends.
    """
    for piece in range(widths.size):
        for spectrum in range(total.size):
            first = y[piece, spectrum] * factors[piece]
            ratio = y[piece + 1, spectrum] * factors[piece + 1] / first
            mean = first if ratio == 1 else first * (ratio - 1) / ln(ratio)
            total[spectrum] += mean * widths[piece]
