"""Kernels for vertical shear waves in a column of viscoelastic layers.

A layer holds an upgoing wave A and a downgoing wave B. SHAKE's recursion for them grows like
exp(frequency x damping x travel time) and overflows. Here it is written for the ratio B / A and
for decaying exponentials alone, which is stable in single precision.
"""

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.arrays import Floats, Singles
from hazatlas.core.jit import FAST_MATH, kernel

Spectra = NDArray[np.complex64]
Complexes = NDArray[np.complex128]

BLOCK = 128  # frequencies worked on together, so that the scratch arrays stay in cache
# Parts of one scratch row. At constant offsets, the compiler sees that they do not overlap.
IMAG, SHEAR = BLOCK, 2 * BLOCK
ONE = np.float32(1.0)
ZERO = np.float32(0.0)
NEGLIGIBLE = np.float32(1e-12)  # flushed to zero, because denormals are slow


@kernel(fastmath=FAST_MATH)
def propagate(
    thickness: Floats,
    velocity: Complexes,
    density: Floats,
    omega_step: float,
    within: bool,
    motion: Spectra,
    strain: Spectra,
    surface: Spectra,
) -> None:
    """Fill the Fourier spectra of mid-layer `strain` [layer, frequency] and `surface` motion.

    `motion` is the acceleration in m/s2 on the half-space, at multiples of `omega_step`.
    `velocity` and `density` have a last entry for the half-space.
    """
    layers = thickness.size
    # The half-layer delay exp(-i k h / 2) is a power of its value at the first frequency.
    powers = np.empty((layers, 2 * BLOCK), np.float32)
    stride = np.empty(layers, np.complex128)
    for layer in range(layers):
        step = np.exp(-0.5j * omega_step * thickness[layer] / velocity[layer])
        power = 1.0 + 0.0j
        for j in range(BLOCK):
            powers[layer, j], powers[layer, IMAG + j] = power.real, power.imag
            power *= step
        stride[layer] = power
    offset = np.ones(layers, np.complex128)
    gains = np.empty((layers, 4 * BLOCK), np.float32)
    ratio = np.empty(2 * BLOCK, np.float32)
    upgoing = np.empty(2 * BLOCK, np.float32)
    inverse_omega = np.empty(BLOCK, np.float32)

    for start in range(0, motion.size, BLOCK):
        count = min(BLOCK, motion.size - start)
        ratio[:IMAG], ratio[IMAG:] = ONE, ZERO  # the free surface reflects everything
        for layer in range(layers):
            contrast = density[layer] * velocity[layer] / (density[layer + 1] * velocity[layer + 1])
            _descend(powers[layer], offset[layer], contrast, ratio, gains[layer])
            offset[layer] *= stride[layer]
        for j in range(count):
            reflected = complex(ratio[j], ratio[IMAG + j]) if within else 1.0 + 0.0j
            wave = motion[start + j] / (1.0 + reflected)
            upgoing[j], upgoing[IMAG + j] = wave.real, wave.imag
            inverse_omega[j] = 1.0 / (omega_step * (start + j)) if start + j else 0.0
        for layer in range(layers - 1, -1, -1):
            row = strain[layer, start : start + count].view(np.float32)
            _ascend(gains[layer], -1j / velocity[layer], inverse_omega, upgoing, row, count)
        for j in range(count):
            surface[start + j] = 2.0 * complex(upgoing[j], upgoing[IMAG + j])


@kernel(fastmath=FAST_MATH, inline="always")
def _times(a: np.float32, b: np.float32, c: np.float32, d: np.float32) -> tuple:
    """(a + i b) (c + i d). Separate parts vectorise, and complex numbers do not."""
    return a * c - b * d, a * d + b * c


@kernel(fastmath=FAST_MATH)
def _descend(
    powers: Singles, offset: complex, contrast: complex, ratio: Singles, gains: Singles
) -> None:
    """Carry B / A to the top of the next layer.

    `gains` gets A at the top of this layer and A - B at its middle, for a unit A in the next.
    """
    offset_re, offset_im = np.float32(offset.real), np.float32(offset.imag)
    # With (1 + contrast) / 2 = same + i cross, (1 - contrast) / 2 is 1 - same - i cross.
    same, cross = np.float32(0.5 + 0.5 * contrast.real), np.float32(0.5 * contrast.imag)
    for j in range(BLOCK):
        half_re, half_im = _times(powers[j], powers[IMAG + j], offset_re, offset_im)
        full_re, full_im = _times(half_re, half_im, half_re, half_im)
        middle_re, middle_im = _times(ratio[j], ratio[IMAG + j], full_re, full_im)
        base_re, base_im = _times(middle_re, middle_im, full_re, full_im)
        up_re, up_im = _times(base_re, base_im, ONE - same, -cross)
        up_re, up_im = up_re + same, up_im + cross
        scale = ONE / (up_re * up_re + up_im * up_im)
        inverse_re, inverse_im = up_re * scale, -up_im * scale
        # Displacement is continuous: A + B below the interface equals A + B above it.
        total_re, total_im = _times(ONE + base_re, base_im, inverse_re, inverse_im)
        ratio[j], ratio[IMAG + j] = total_re - ONE, total_im
        rise_re, rise_im = _times(half_re, half_im, inverse_re, inverse_im)
        gains[j], gains[IMAG + j] = _times(rise_re, rise_im, half_re, half_im)
        gains[SHEAR + j], gains[SHEAR + IMAG + j] = _times(
            rise_re, rise_im, ONE - middle_re, -middle_im
        )


@kernel(fastmath=FAST_MATH)
def _ascend(
    gains: Singles,
    slowness: complex,
    inverse_omega: Singles,
    upgoing: Singles,
    strain: Singles,
    count: int,
) -> None:
    """Carry A to the top of a layer. Strain is -i (A - B) / (omega velocity) for accelerations."""
    slowness_re, slowness_im = np.float32(slowness.real), np.float32(slowness.imag)
    for j in range(count):
        wave_re, wave_im = upgoing[j], upgoing[IMAG + j]
        shear_re, shear_im = _times(wave_re, wave_im, gains[SHEAR + j], gains[SHEAR + IMAG + j])
        shear_re, shear_im = _times(shear_re, shear_im, slowness_re, slowness_im)
        strain[2 * j], strain[2 * j + 1] = shear_re * inverse_omega[j], shear_im * inverse_omega[j]
        wave_re, wave_im = _times(wave_re, wave_im, gains[j], gains[IMAG + j])
        alive = abs(wave_re) + abs(wave_im) > NEGLIGIBLE
        upgoing[j], upgoing[IMAG + j] = wave_re if alive else ZERO, wave_im if alive else ZERO


@kernel
def row_peaks(histories: Singles) -> Floats:
    """The largest absolute value in each row. A NaN wins."""
    # Floats without their sign bit sort like integers, whose maximum vectorises.
    bits = histories.view(np.int32)
    peaks = np.empty(bits.shape[0], np.int32)
    for row in range(bits.shape[0]):
        peak = np.int32(0)
        for j in range(bits.shape[1]):
            peak = max(peak, np.int32(bits[row, j] & np.int32(0x7FFFFFFF)))
        peaks[row] = peak
    return peaks.view(np.float32).astype(np.float64)


@kernel
def at_strains(ln_strains: Floats, table: Floats, strain: Floats) -> Floats:
    """Each layer's row of `table` at its strain: linear in ln strain, level beyond the ends."""
    values = np.empty(strain.size)
    for layer in range(strain.size):
        ln_strain = min(max(np.log(strain[layer]), ln_strains[0]), ln_strains[-1])
        right = min(max(np.searchsorted(ln_strains, ln_strain), 1), ln_strains.size - 1)
        part = (ln_strain - ln_strains[right - 1]) / (ln_strains[right] - ln_strains[right - 1])
        values[layer] = (1 - part) * table[layer, right - 1] + part * table[layer, right]
    return values
