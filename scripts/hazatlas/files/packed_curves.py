"""Hazard curves in about a quarter of their space, with a bounded error in level.

A curve is its first rate, and then the fall of each step: rate / next rate - 1. A fall is a
float32, rounded to as few bits as keep the level within TOLERANCE. It starts from the rate that
the reader will have, so errors do not add up. Zeros and no-data are exact, and no curve rises.

Falls change slowly with the level and from one site to the next, so only their differences along
both are kept. The sites of a group are the lanes of vector instructions. At each level they share
a `shift`, the bits that were rounded off, and a `width`, the bits that a difference takes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.arrays import Floats, Singles
from hazatlas.core.curves import RISE_NOISE
from hazatlas.core.jit import kernel, leaf_kernel

Words = NDArray[np.uint32]

TOLERANCE = 1.2e-4  # of the level at each rate, where the slope in log-log is over FLATTEST
FLATTEST = 1e-3  # below this slope, the rates' own rounding moves a level as much

f32 = np.float32
i32 = np.int32
u32, index = np.uint32, np.uint64
# These four belong to the format.
_LANES, _WORD = 32, 32
_FLOOR = f32(2**-12)  # added to each fall, so that no bit is spent on rounding noise
_REST = f32(1) - _FLOOR
_FLOOR_BITS, _MOST_SHIFT = _FLOOR.view(i32), 20


class _Layout(NamedTuple):
    """The parts of a packed array, in their order."""

    firsts: Singles  # [group, lane]
    heads: NDArray[np.uint8]  # [group, level, (shift, width)], for an even number of levels
    stream: Words  # [word, lane]: each lane's differences, from the lowest bit up

    @staticmethod
    def fixed_words(sites: int, levels: int) -> int:
        return -(-sites // _LANES) * (_LANES + (levels + 1) // 2)

    @classmethod
    def of(cls, words: Words, sites: int, levels: int) -> "_Layout":
        groups, end = -(-sites // _LANES), cls.fixed_words(sites, levels)
        return cls(
            words[: groups * _LANES].view(f32).reshape(groups, _LANES),
            words[groups * _LANES : end].view(np.uint8).reshape(groups, -1, 2),
            words[end:].reshape(-1, _LANES),
        )


def pack_curves(levels: Floats, rates: Singles) -> Words | None:
    """Contiguous rates [site, level] as words; or None if a curve rises, is infinite or has a gap.

    The rates are overwritten with those that unpacking gives. After None they are of no use.
    """
    sites, count = rates.shape
    fixed = _Layout.fixed_words(sites, count)
    words = np.empty(fixed + (sites + _LANES) * count + _LANES, u32)
    words[:fixed] = 0
    room = words[: words.size - (words.size - fixed) % _LANES]
    per_step = (1 / np.diff(np.log(levels), prepend=-np.inf, append=np.inf)).astype(f32)
    used = _pack(rates, per_step, *_Layout.of(room, sites, count))
    return words[: fixed + used * _LANES] if used >= 0 else None


def unpack_curves(words: Words, out: Singles) -> None:
    """Fill `out` [site, level], which must have the shape that was packed."""
    layout = _Layout.of(words, *out.shape)
    if layout.heads[..., 1].sum(dtype=np.int64) > _WORD * len(layout.stream):
        raise ValueError("The packed curves are cut short.")
    _unpack(*layout, out)


@leaf_kernel
def _least_slope(rate: f32, following: f32, per_step: f32) -> f32:
    """No more than the slope of a step, since ln(a / b) >= 2 (a - b) / (a + b)."""
    return f32(2) * (rate - following) / (rate + following) * per_step


@leaf_kernel
def _next_rate(rate: f32, code: i32) -> f32:
    return rate / (i32(code).view(f32) + _REST)


@leaf_kernel
def _scatter(curves: Singles, group: int, out: Singles) -> None:
    """From a group's [level, lane] to [site, level]."""
    for lane in range(min(_LANES, len(out) - group * _LANES)):
        site = index(group * _LANES + lane)
        for level in range(len(curves)):
            out[site, level] = curves[level, lane]


@kernel
def _pack(
    rates: Singles, per_step: Singles, firsts: Singles, heads: NDArray[np.uint8], stream: Words
) -> int:
    """The words used in each lane, or -1. `per_step` is 1 / the step before each level."""
    (sites, count), lanes = rates.shape, firsts.shape[1]  # a constant would be unrolled instead
    curves = np.zeros((count + 1, lanes), f32)
    read, codes, rounded = np.empty((count, lanes), f32), np.empty(lanes, i32), np.empty(lanes, i32)
    steps, gaps = np.empty(lanes + 1, i32), np.empty(lanes, u32)
    last_steps, pending = np.zeros(count, i32), np.zeros(lanes, u32)
    word, filled = index(0), u32(0)
    for group in range(len(firsts)):
        for lane in range(lanes):
            site = index(min(group * lanes + lane, sites - 1))
            for level in range(count):
                curves[level, lane] = rates[site, level]
            if curves[0, lane] < 0 or curves[0, lane] == np.inf:
                return -1
            firsts[group, lane] = read[0, lane] = curves[0, lane]
            rounded[lane] = _FLOOR_BITS
        for level in range(1, count):
            at, finest, faults = index(level), i32(2**31 - 1), i32(0)
            above, below = per_step[at], per_step[level + (level + 1 < count)]
            for lane in range(lanes):
                before, rate = curves[at - index(1), lane], curves[at, lane]
                is_curve = (rate >= 0) & (rate <= before * f32(1 + RISE_NOISE))
                is_missing = (rate != rate) & (before != before)
                faults = i32(faults | i32(not (is_curve | is_missing)))
                fall = read[at - index(1), lane] / rate - _REST
                fall = (fall if fall > _FLOOR else _FLOOR) if rate > 0 else f32(np.inf)
                slope = _least_slope(before, rate, above)
                after = _least_slope(rate, curves[at + index(1), lane], below)
                slope = after if after < slope else slope
                slope = slope if slope > f32(FLATTEST) else f32(FLATTEST)
                allowed = f32(TOLERANCE) * slope * (f32(1) + _REST / fall) if rate > 0 else f32(1)
                finest = i32(min(finest, f32(allowed).view(i32)))
                codes[lane] = f32(fall).view(i32)
            if faults:
                return -1
            # Rounding off `shift` of a float32's 23 bits errs by 2^(shift - 24) at most.
            shift = i32(min(max((int(finest) >> 23) - 127 + 24, 0), _MOST_SHIFT))
            half = i32((1 << shift) >> 1)
            steps[0] = last_steps[at] >> shift
            for lane in range(lanes):
                kept = i32(i32(codes[lane] + half) >> shift)
                steps[lane + 1] = kept - (rounded[lane] >> shift)
                rounded[lane] = kept << shift
                read[at, lane] = _next_rate(read[at - index(1), lane], rounded[lane])
            last_steps[at] = steps[lanes] << shift
            widest = u32(0)
            for lane in range(lanes):
                gap = i32(steps[lane + 1] - steps[lane])
                gaps[lane] = (gap << 1) ^ (gap >> 31)  # the sign goes to the lowest bit
                widest = u32(widest | gaps[lane])
            width = u32(0)
            while index(widest) >> width:
                width = u32(width + 1)
            heads[group, at, 0], heads[group, at, 1] = shift, width
            for lane in range(lanes):
                pending[lane] |= gaps[lane] << filled
            if filled + width >= _WORD:
                for lane in range(lanes):
                    stream[word, lane] = pending[lane]
                    pending[lane] = gaps[lane] >> (u32(_WORD) - filled)
                word += index(1)
            filled = u32((filled + width) % _WORD)
        _scatter(read, group, rates)
    for lane in range(lanes):
        stream[word, lane] = pending[lane]
    return int(word) + 1


@kernel
def _unpack(firsts: Singles, heads: NDArray[np.uint8], stream: Words, out: Singles) -> None:
    count, lanes = out.shape[1], firsts.shape[1]
    curves, last_steps = np.empty((count, lanes), f32), np.zeros(count, i32)
    rounded, steps = np.empty(lanes, i32), np.empty(lanes, i32)
    position, last_word = 0, len(stream) - 1
    for group in range(len(firsts)):
        for lane in range(lanes):
            curves[0, lane], rounded[lane] = firsts[group, lane], _FLOOR_BITS
        for level in range(1, count):
            at = index(level)
            shift, width = i32(heads[group, at, 0]), heads[group, at, 1]
            low = index(min(position // _WORD, last_word))
            high = index(min(position // _WORD + 1, last_word))
            filled, mask = index(position % _WORD), index((1 << width) - 1)
            position += width
            for lane in range(lanes):
                both = index(stream[low, lane]) | index(stream[high, lane]) << index(_WORD)
                gap = u32(both >> filled & mask)
                steps[lane] = i32(gap >> 1) ^ -i32(gap & 1)
            step = i32(last_steps[at] >> shift)
            for lane in range(lanes):
                steps[lane] = step = i32(step + steps[lane])
            last_steps[at] = step << shift
            for lane in range(lanes):
                rounded[lane] = i32(steps[lane] + (rounded[lane] >> shift)) << shift
                curves[at, lane] = _next_rate(curves[at - index(1), lane], rounded[lane])
        _scatter(curves, group, out)
