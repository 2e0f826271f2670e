"""Stochastic rock motions from a point source (Boore 2003).

The parameters are Campbell's (2003) for generic rock in western North America, as pyRVT 0.8.1
lists them. The window's are those of Boore's program SMSIM.
"""

import math

import numpy as np
from scipy import fft

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import GRAVITY
from hazatlas.soil.response.motion import Motion

STRESS_DROP = 100.0  # bar
SOURCE_VELOCITY = 3.5  # km/s
SOURCE_DENSITY = 2.8  # g/cm3
DEPTH = 8.0  # km
SPREADING_CHANGE = 40.0  # km, from 1 / R to 1 / sqrt(R)
QUALITY, QUALITY_EXPONENT = 180.0, 0.45
KAPPA = 0.04  # s
PATH_DURATION = 0.05  # s/km
RADIATION = 0.55 * 2.0 / math.sqrt(2.0)  # pattern, free surface, one horizontal component
CRUST_FREQUENCIES = (0.01, 0.09, 0.16, 0.51, 0.84, 1.25, 2.26, 3.17, 6.05, 16.6, 61.2, 100.0)
CRUST_AMPLIFICATION = (1.0, 1.1, 1.18, 1.42, 1.58, 1.74, 2.06, 2.25, 2.58, 3.13, 4.0, 4.4)
# The window lasts twice the duration, peaks at a fifth of that and ends at 5% of its peak.
WINDOW_STRETCH, WINDOW_PEAK, WINDOW_END = 2.0, 0.2, 0.05
STEP = 0.005  # s


def simulate(name: str, magnitude: float, distance: float, random: np.random.Generator) -> Motion:
    """Windowed noise, shaped to the spectrum of an earthquake at an epicentral distance in km."""
    window_length = WINDOW_STRETCH * duration(magnitude, distance)
    # The shaping filter has no phase, so it spreads the noise both ways by about a corner period.
    margin = 2.0 + 1.0 / corner_frequency(magnitude)
    count = fft.next_fast_len(math.ceil((1.5 * window_length + 2 * margin) / STEP), real=True)
    time = np.maximum(np.arange(count) * STEP - margin, 0.0) / (WINDOW_PEAK * window_length)
    power = -WINDOW_PEAK * math.log(WINDOW_END) / (1 + WINDOW_PEAK * (math.log(WINDOW_PEAK) - 1))
    noise = fft.rfft(random.standard_normal(count) * (time * np.exp(1 - time)) ** power)
    noise /= np.sqrt(np.mean(np.abs(noise) ** 2))
    amplitude = np.r_[0.0, fourier_amplitude(magnitude, distance, fft.rfftfreq(count, STEP)[1:])]
    return Motion(name, STEP, fft.irfft(noise * amplitude, count) / STEP, magnitude, distance)


def fourier_amplitude(magnitude: float, distance: float, frequency: Floats) -> Floats:
    """The Fourier amplitude of acceleration in g s."""
    hypocentral = math.hypot(distance, DEPTH)
    source = (
        RADIATION
        * _moment(magnitude)
        / (4 * math.pi * SOURCE_DENSITY * SOURCE_VELOCITY**3)
        / (1 + (frequency / corner_frequency(magnitude)) ** 2)
    )
    spreading = max(1 / hypocentral, 1 / math.sqrt(SPREADING_CHANGE * hypocentral))
    delay = hypocentral / (QUALITY * frequency**QUALITY_EXPONENT * SOURCE_VELOCITY) + KAPPA
    crust = np.interp(np.log(frequency), np.log(CRUST_FREQUENCIES), CRUST_AMPLIFICATION)
    displacement = 1e-20 * source * spreading * np.exp(-math.pi * frequency * delay) * crust  # cm s
    return (2 * math.pi * frequency) ** 2 * displacement / (100 * GRAVITY)


def corner_frequency(magnitude: float) -> float:
    """Brune's corner frequency in Hz."""
    return 4.9e6 * SOURCE_VELOCITY * (STRESS_DROP / _moment(magnitude)) ** (1 / 3)


def duration(magnitude: float, distance: float) -> float:
    """The duration of the source plus that of the path, in s."""
    return 1 / corner_frequency(magnitude) + PATH_DURATION * math.hypot(distance, DEPTH)


def _moment(magnitude: float) -> float:
    """In dyne cm."""
    return 10 ** (1.5 * (magnitude + 10.7))
