"""One-dimensional equivalent-linear site response, as in SHAKE91 (Idriss & Sun)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import GRAVITY
from hazatlas.soil.response.column import SoilColumn
from hazatlas.soil.response.motion import Motion
from hazatlas.soil.response.settings import ResponseSettings
from hazatlas.soil.response.waves import Spectra, at_strains, propagate, row_peaks

# Zeros after the record, in periods of the column, so that its ringing does not wrap round.
# A motion fixed within the column lets no energy radiate away.
QUIET_PERIODS = {"outcrop": 8, "within": 60}
DRAFT_FREQUENCY = 12.5  # Hz; most strain lies below it
DRAFT_ITERATIONS = 30


@dataclass(frozen=True, eq=False)
class Response:
    """The outcome of one analysis."""

    surface: Floats  # acceleration in g at the step of the input, with the quiet zone
    peak_strain: Floats  # [layer] at mid-depth, a fraction
    iterations: int
    error: float  # the largest relative change that one more iteration would make
    converged: bool


def analyse(
    column: SoilColumn, motion: Motion, settings: ResponseSettings, fft_length: int | None = None
) -> Response:
    """Iterate modulus and damping until they suit the strains that they give.

    Cheap iterations on the low frequencies come first. They only supply a starting point:
    convergence is judged, and the result computed, on the whole record.
    """
    length = fft_length or padded_length(column, motion, settings)
    spectrum = fft.rfft(motion.acceleration * GRAVITY, length, norm="forward").astype(np.complex64)
    omega_step = 2 * math.pi / (length * motion.step)

    strain = np.full(column.thickness.size, column.strains[0])
    draft_length = _fast_even_length(2 * DRAFT_FREQUENCY * length * motion.step)
    if draft_length < length:
        draft = spectrum[: draft_length // 2 + 1]
        strain = _iterate(column, draft, omega_step, strain, settings, DRAFT_ITERATIONS)[0]
    strain, surface, iterations, error = _iterate(
        column, spectrum, omega_step, strain, settings, settings.max_iterations
    )
    return Response(
        surface=fft.irfft(surface.astype(np.complex128), length, norm="forward") / GRAVITY,
        peak_strain=strain,
        iterations=iterations,
        error=error,
        converged=error < settings.tolerance_percent / 100,
    )


def padded_length(column: SoilColumn, motion: Motion, settings: ResponseSettings) -> int:
    """The number of samples in the Fourier transform."""
    quiet = QUIET_PERIODS[settings.input_motion] * column.period
    return _fast_even_length(motion.acceleration.size + quiet / motion.step)


def transfer_function(
    column: SoilColumn, frequency_step: float, count: int, within: bool = False
) -> Spectra:
    """Surface over input motion at small strain, at `count` frequencies from 0 Hz."""
    unit = np.ones(count, np.complex64)
    properties = np.stack([column.modulus_ratio[:, 0], column.damping[:, 0]])
    return _respond(column, properties, 2 * math.pi * frequency_step, within, unit)[1]


def _iterate(
    column: SoilColumn,
    spectrum: Spectra,
    omega_step: float,
    peak_strain: Floats,
    settings: ResponseSettings,
    most: int,
) -> tuple[Floats, Spectra, int, float]:
    """Peak strains, the surface spectrum, the number of iterations and the last error."""
    within = settings.input_motion == "within"
    used = _properties(column, settings.strain_ratio * peak_strain)
    iterations, error = 0, math.inf
    while iterations < most and error >= settings.tolerance_percent / 100:
        strain, surface = _respond(column, used, omega_step, within, spectrum)
        peak_strain = row_peaks(fft.irfft(strain, norm="forward", overwrite_x=True))
        new = _properties(column, settings.strain_ratio * peak_strain)
        error = float((np.abs(new - used) / new).max())
        used, iterations = new, iterations + 1
    return peak_strain, surface, iterations, error


def _properties(column: SoilColumn, strain: Floats) -> Floats:
    """[(G / Gmax, damping), layer] at the effective strains."""
    ln_strains = np.log(column.strains)
    tables = (column.modulus_ratio, column.damping)
    return np.array([at_strains(ln_strains, table, strain) for table in tables])


def _respond(
    column: SoilColumn, properties: Floats, omega_step: float, within: bool, spectrum: Spectra
) -> tuple[Spectra, Spectra]:
    """The spectra of strain [layer, frequency] and of surface motion, for fixed properties."""
    modulus_ratio = np.append(properties[0], 1.0)
    damping = np.append(properties[1], column.half_space_damping)
    # The root of SHAKE91's complex modulus, G (1 - 2 D^2 + 2 i D sqrt(1 - D^2)).
    velocity = column.vs * np.sqrt(modulus_ratio) * (np.sqrt(1 - damping**2) + 1j * damping)
    strain = np.empty((column.thickness.size, spectrum.size), np.complex64)
    surface = np.empty_like(spectrum)
    propagate(
        column.thickness, velocity, column.density, omega_step, within, spectrum, strain, surface
    )
    return strain, surface


def _fast_even_length(samples: float) -> int:
    return 2 * fft.next_fast_len(math.ceil(samples / 2), real=True)
