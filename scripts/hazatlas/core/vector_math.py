"""Small functions for kernels, written so that a loop over them becomes vector instructions.

The C library's exp and ln would keep the loop scalar. These are polynomials, good to 1e-13.
"""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.jit import kernel, leaf_kernel

f64, i64 = np.float64, np.int64
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
# Added to this, a whole number stands in the lowest bits. Few processors convert vectors otherwise.
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS
_ROUNDER_BITS = int(f64(_ROUNDER).view(i64))
_ROOT_HALF_BITS = int(f64(math.sqrt(0.5)).view(i64))
_LN2, _LARGEST = math.log(2), 708.0
_LN2_HIGH = float(np.float32(_LN2))  # short, so that its multiples are exact
_LN2_LOW = _LN2 - _LN2_HIGH
_EXP = tuple(1 / math.factorial(power) for power in range(12))
_ATANH = tuple(1 / (2 * power + 1) for power in range(9))


@leaf_kernel
def exp(x: float) -> float:
    """e^x = 2^k e^r, with |r| <= ln(2) / 2. Beyond 708 either way it stays at that end's value."""
    x = -_LARGEST if x < -_LARGEST else _LARGEST if x > _LARGEST else x
    shifted = x * (1 / _LN2) + _ROUNDER
    k, c = shifted - _ROUNDER, _EXP
    r = x - k * _LN2_HIGH - k * _LN2_LOW
    r2 = r * r
    r4 = r2 * r2
    # In pairs, since one long chain of products would leave the processor waiting.
    low = c[0] + c[1] * r + (c[2] + c[3] * r) * r2
    middle = c[4] + c[5] * r + (c[6] + c[7] * r) * r2
    high = c[8] + c[9] * r + (c[10] + c[11] * r) * r2
    power = i64((f64(shifted).view(i64) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(f64)
    return float((low + (middle + high * r4) * r4) * power)


@leaf_kernel
def ln(x: float) -> float:
    """ln(2^k m) = k ln 2 + 2 atanh((m - 1) / (m + 1)), for a finite x over 1e-307."""
    bits = f64(x).view(i64)
    k = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    m, c = i64(bits - (k << _MANTISSA_BITS)).view(f64), _ATANH
    s = (m - 1) / (m + 1)
    z = s * s
    z2 = z * z
    z4 = z2 * z2
    low = c[0] + c[1] * z + (c[2] + c[3] * z) * z2
    high = c[4] + c[5] * z + (c[6] + c[7] * z) * z2 + c[8] * z4
    return float((i64(k + _ROUNDER_BITS).view(f64) - _ROUNDER) * _LN2 + 2 * s * (low + high * z4))


@leaf_kernel
def lagrange_cubic(a: float, b: float, c: float, d: float, t: float) -> float:
    """Through four evenly spaced values, at the fraction `t` of the way from b to c."""
    bend = (2 - t) * (a - 2 * b + c) + (1 + t) * (b - 2 * c + d)
    return b + t * (c - b) - t * (1 - t) * bend * (1 / 6)


@kernel(_nrt=False)
def exponentiate(values: Floats) -> None:
    """In place. NumPy's own has vector instructions for float64 on few processors."""
    for at in range(values.size):
        values[at] = exp(values[at])
