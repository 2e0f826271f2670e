"""Hazard curves that are coarse or stop early, and the rule that continues them.

With u = ln(level / last level), the tail is rate = last rate * exp(-slope u - bend u^2): the
parabola in log-log through three of the last points. A curve that does not steepen there gets a
power law. Where a zero follows at u = U, the curve ended somewhere in that step, so the tail is
multiplied by 1 - u / U.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx

from hazatlas.core.arrays import Floats, Ints, Reals
from hazatlas.core.curves import RISE_NOISE, first_rise
from hazatlas.core.errors import InputError
from hazatlas.core.interpolation import kernel_inputs, levels_at_rates, rates_at_levels
from hazatlas.core.jit import kernel

TailRule = Literal["curved", "power-law"]

# Rates printed with three digits fake a steepening of up to 2% over a factor of two in level.
_FIT_SPAN = math.log(2.0)
_LEAST_STEEPENING = 0.03
# A power law this close to the order of a moment cannot be told from one that diverges.
_DIVERGENCE_MARGIN = 0.01
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True)
class Piece:
    """The curves that are finite and positive on the same levels, with their tails."""

    sites: Ints
    levels: Floats  # [level]
    rates: Reals  # [site, level]
    slope: Floats  # [site, 1]
    bend: Floats  # [site, 1]
    zero_at: float  # u of the first zero; infinite where there is none

    def tail_rates(self, u: Floats) -> Floats:
        """The rates [site, k] at u >= 0."""
        u = np.minimum(u, 1e3)
        taper = np.maximum(1.0 - u / self.zero_at, 0.0)
        return self.rates[:, -1:].astype(float) * np.exp(-(self.slope + self.bend * u) * u) * taper

    def rates_at(self, wanted: Floats) -> Floats:
        """The rates at the levels `wanted` [site, k]; NaN below the first level."""
        u = np.log(wanted / self.levels[-1])
        inside = rates_at_levels(self.levels, self.rates, wanted)
        return np.where(u >= 0, self.tail_rates(np.maximum(u, 0.0)), inside)

    def levels_at(self, targets: Floats) -> Floats:
        """The levels [site, target] with positive target rates; NaN above the first rate."""
        with np.errstate(divide="ignore"):
            drop = np.log(self.rates[:, -1:] / targets)
        u = self._tail_root(np.maximum(drop, 0.0), targets)
        inside = levels_at_rates(self.levels, self.rates, targets)
        with np.errstate(over="ignore"):
            beyond = self.levels[-1] * np.exp(u)
        return np.where(drop > 0, np.where(np.isfinite(beyond), beyond, np.nan), inside)

    def _tail_root(self, drop: Floats, targets: Floats) -> Floats:
        if math.isinf(self.zero_at):
            with np.errstate(divide="ignore", invalid="ignore"):
                return 2 * drop / (self.slope + np.sqrt(self.slope**2 + 4 * self.bend * drop))
        u, step = np.zeros_like(drop), self.zero_at
        for _ in range(32 if drop.any() else 0):
            step /= 2
            u += step * (self.tail_rates(u + step) > targets)
        return u

    def tail_integral(self, order: int) -> Floats:
        """The integral [site, 1] of level^order rate d ln level over the tail; NaN if infinite."""
        scale = self.levels[-1] ** order
        if math.isfinite(self.zero_at):
            if not self.rates[:, -1].any():
                return np.zeros((len(self.rates), 1))
            u = 0.5 * self.zero_at * (_NODES + 1)
            weights = 0.5 * self.zero_at * _WEIGHTS * np.exp(order * u)
            return scale * (self.tail_rates(u) @ weights)[:, None]
        decay, root = self.slope - order, np.sqrt(self.bend)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            straight = np.where(decay > _DIVERGENCE_MARGIN, 1.0 / decay, np.nan)
            curved = 0.5 * math.sqrt(math.pi) / root * erfcx(0.5 * decay / root)
            integral = scale * self.rates[:, -1:] * np.where(root > 0, curved, straight)
        return np.where(np.isfinite(integral), integral, np.nan)


def split_curves(
    levels: ArrayLike, rates: ArrayLike, rule: TailRule = "curved", resolved: bool = False
) -> Iterator[Piece]:
    """Group curves [site, level] by their usable levels. Those with under two are left out.

    Leading infinite rates (probabilities of 1) and trailing zeros are not usable. But a
    `resolved` curve is read down to its zeros, and then has no tail.
    """
    if rule not in ("curved", "power-law"):
        raise InputError(f"{rule!r} is not a tail rule. Choose curved or power-law.")
    levels = np.asarray(levels, dtype=np.float64)
    table, firsts, stops = _checked(kernel_inputs(levels, rates)[1])
    if (
        resolved
        and (ended := np.flatnonzero((firsts == 0) & (stops > 0) & (stops < levels.size))).size
    ):
        no_slope = np.zeros((ended.size, 1))
        yield Piece(ended, levels, table[ended], no_slope, no_slope, zero_at=1.0)
        stops[ended] = 0
    keys = firsts * (levels.size + 1) + stops
    for key in np.unique(keys[stops - firsts >= 2]):
        first, stop = divmod(int(key), levels.size + 1)
        sites = np.flatnonzero(keys == key)
        usable = table[slice(None) if sites.size == len(table) else sites, first:stop]
        slope, bend = _fit_tail(np.log(levels[first:stop]), usable, rule)
        zero_at = math.log(levels[stop] / levels[stop - 1]) if stop < levels.size else math.inf
        yield Piece(sites, levels[first:stop], usable, slope[:, None], bend[:, None], zero_at)


def extended_rates(
    levels: ArrayLike, rates: ArrayLike, wanted: ArrayLike, rule: TailRule = "curved"
) -> Floats:
    """Rates [site, k] at positive levels ([k] or [site, k]); NaN below a curve's first level."""
    wanted = np.array(wanted, np.float64, ndmin=2)
    result = np.full((len(np.atleast_2d(rates)), wanted.shape[1]), np.nan)
    wanted = np.broadcast_to(wanted, result.shape)
    for piece in split_curves(levels, rates, rule):
        result[piece.sites] = piece.rates_at(wanted[piece.sites])
    return result


def _checked(table: Reals) -> tuple[Reals, Ints, Ints]:
    """The curves without rounding's rises, and how many rates of each are infinite and positive."""
    falling, (firsts, stops) = np.empty_like(table), np.empty((2, len(table)), np.int64)
    if _level_off(table, falling, firsts, stops):
        return falling, firsts, stops
    missing = np.isnan(table)
    is_broken = np.any(table < 0) or np.any(missing.any(axis=1) & ~missing.all(axis=1))
    if is_broken or not (place := first_rise(table.astype(np.float64))):
        raise InputError("A rate is negative or missing. Give every level a rate of zero or more.")
    raise InputError(
        f"Curve {place[0]} rises at level {place[1]}, both counted from 0. "
        "Give rates of exceedance, which never rise with the level."
    )


@kernel(_nrt=False)
def _level_off(table: Reals, falling: Reals, firsts: Ints, stops: Ints) -> bool:
    """Fill in the running minimum and the counts. False if a curve is no hazard curve."""
    for site in range(len(table)):
        curve = table[site]
        infinite = positive = missing = rises = 0
        for level in range(curve.size):
            falling[site, level] = rate = curve[level]
            infinite += rate == np.inf
            positive += rate > 0
            missing += rate != rate
        for level in range(curve.size - 1):
            rises += curve[level + 1] > curve[level]
        if 0 < missing < curve.size or curve[-1] < 0:
            return False
        for level in range(1, curve.size if rises else 0):
            if curve[level - 1] < 0 or curve[level] > curve[level - 1] * (1 + RISE_NOISE):
                return False
            falling[site, level] = min(falling[site, level - 1], curve[level])
        firsts[site], stops[site] = infinite, positive
    return True


def _fit_tail(x: Floats, rates: Reals, rule: TailRule) -> tuple[Floats, Floats]:
    stride = 1
    while 2 * (stride + 1) < x.size and x[-1] - x[-1 - 2 * stride] < _FIT_SPAN:
        stride += 1
    near, far = -1 - stride, -1 - 2 * stride
    at_far, at_near, at_last = rates[:, [max(far, -x.size), near, -1]].astype(np.float64).T
    secant = np.log(at_near / at_last) / (x[-1] - x[near])
    if x.size < 3 or rule == "power-law":
        return secant, np.zeros_like(secant)
    steepening = secant - np.log(at_far / at_near) / (x[near] - x[far])
    bend = np.where(steepening > _LEAST_STEEPENING * secant, steepening / (x[-1] - x[far]), 0.0)
    return secant + bend * (x[-1] - x[near]), bend
