"""Response spectra by the exact solution for piecewise-linear motion (Nigam & Jennings 1969)."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.core.jit import FAST_MATH, kernel

READINGS_PER_CYCLE = 20  # the response is also read between samples, to catch its peak


def response_spectrum(
    acceleration: Floats,
    step: float,
    periods: ArrayLike,
    damping: float = 0.05,
    absolute: bool = False,
) -> Floats:
    """Pseudo-acceleration, or else absolute acceleration, in the units of the record.

    Period 0 gives the peak of the record. Free vibration after its end counts.
    """
    periods = np.array(periods, np.float64, ndmin=1)
    if not (step > 0 and 0 <= damping < 1 and np.all(periods >= 0)):
        raise InputError(
            "Give a positive step and periods of 0 or more, in s, and the damping as a fraction: "
            "0.05 for 5%."
        )
    spectrum = np.full(periods.size, np.abs(acceleration).max())
    swinging = periods > 0
    if swinging.any():
        lanes, first = _lanes(step, tuple(periods[swinging]), damping, absolute)
        rest = np.zeros(math.ceil(periods.max() / step) + 1)
        peaks = _peak_readings(np.concatenate([acceleration, rest]), lanes)
        spectrum[swinging] = np.maximum.reduceat(peaks, first)
    return spectrum


@lru_cache(maxsize=64)
def _lanes(
    step: float, periods: tuple[float, ...], damping: float, absolute: bool
) -> tuple[Floats, Ints]:
    """Coefficients [12, lane], and each period's first lane.

    A lane is one oscillator, read at one fraction of each step. Its three rows of four give the
    next displacement, the next velocity and the reading, from those two and two ground samples.
    """
    from_samples = np.eye(4)
    from_samples[3, 2:] = -1 / step, 1 / step
    lanes: list[Floats] = []
    first = []
    for period in periods:
        omega = 2 * math.pi / period
        # The state is displacement, velocity, ground acceleration and its constant rate.
        system = np.diag([1.0, -1.0, 1.0], k=1)
        system[1, :2] = -(omega**2), -2 * damping * omega
        reading = np.array([omega**2, 2 * damping * omega if absolute else 0.0, 0.0, 0.0])
        advance = (expm(system * step) @ from_samples)[:2].ravel()
        # A record holds no period below two steps, so stiffer oscillators need no more readings.
        count = math.ceil(READINGS_PER_CYCLE * step / max(period, 2 * step) - 1e-9)
        first.append(len(lanes))
        for part in np.arange(1, count + 1) / count:
            lanes.append(np.r_[advance, reading @ expm(system * step * part) @ from_samples])
    return np.ascontiguousarray(np.transpose(lanes)), np.array(first)


@kernel(fastmath=FAST_MATH)
def _peak_readings(ground: Floats, lanes: Floats) -> Floats:
    count = lanes.shape[1]
    displacement, velocity, peak = np.zeros(count), np.zeros(count), np.zeros(count)
    for sample in range(ground.size - 1):
        now, then = ground[sample], ground[sample + 1]
        for j in range(count):
            x, v = displacement[j], velocity[j]
            displacement[j] = (
                lanes[0, j] * x + lanes[1, j] * v + lanes[2, j] * now + lanes[3, j] * then
            )
            velocity[j] = lanes[4, j] * x + lanes[5, j] * v + lanes[6, j] * now + lanes[7, j] * then
            reading = lanes[8, j] * x + lanes[9, j] * v + lanes[10, j] * now + lanes[11, j] * then
            peak[j] = max(peak[j], abs(reading))
    return peak
