"""Magnitude-frequency distributions, cut into bins as OpenQuake cuts them."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate, pairwise

from hazatlas.core.errors import InputError

Numbers = tuple[float, ...]

MIN_BIN_WIDTH = 1e-4
MAX_MAGNITUDE = 12.0  # beyond any earthquake: a larger value is a slip of the pen
_MOMENT_SLOPE, _MOMENT_OFFSET = 1.5, 9.05  # log10(moment in N m) = 1.5 M + 9.05
_BOX_WIDTH = 0.5  # of Youngs & Coppersmith's characteristic magnitudes
_DIGITS = 6  # magnitudes that agree to this many decimals are the same


@dataclass(frozen=True)
class ListedRates:
    """Annual rates at stated magnitudes."""

    magnitudes: Numbers
    rates: Numbers

    def __post_init__(self) -> None:
        if len(self.magnitudes) != len(self.rates):
            raise InputError(
                f"There are {len(self.magnitudes)} magnitudes and {len(self.rates)} rates. "
                "Give one rate for each magnitude."
            )
        if not self.rates or min(self.rates) < 0 or max(self.rates) == 0:
            raise InputError("Rates must not be negative, and at least one must be above zero.")
        _check_magnitudes(min(self.magnitudes), max(self.magnitudes))

    def bins(self) -> tuple[Numbers, Numbers]:
        """The magnitudes and their annual rates."""
        return self.magnitudes, self.rates


@dataclass(frozen=True)
class GutenbergRichter:
    """log10 N(>= M) = a - b M, cut off at two magnitudes that are rounded to the bin width."""

    a: float
    b: float
    min_mag: float
    max_mag: float
    bin_width: float

    def __post_init__(self) -> None:
        _check_slope(self.b)
        _check_magnitudes(self.min_mag, self.max_mag)
        _check_width(self.bin_width)
        if abs(self.a) > 50:
            raise InputError(f"The a-value {self.a:g} is not plausible. Give log10 of a rate.")
        if self.max_mag < self.min_mag + self.bin_width - 1e-9:
            raise InputError(
                f"The maximum magnitude {self.max_mag:g} is less than one bin of "
                f"{self.bin_width:g} above the minimum, {self.min_mag:g}. "
                "Correct them, or lower width_of_mfd_bin."
            )

    def bins(self) -> tuple[Numbers, Numbers]:
        """The bins' central magnitudes and annual rates."""
        magnitudes, shares = _unit_bins(self.b, self.min_mag, self.max_mag, self.bin_width)
        scale = 10.0**self.a
        return magnitudes, tuple([scale * share for share in shares])

    def moment_rate(self) -> float:
        """The moment released between the unrounded limits, in N m a year."""
        slope = _MOMENT_SLOPE - self.b
        span = self.max_mag - self.min_mag
        # expm1 keeps the limit at b = 1.5 exact.
        growth = math.expm1(slope * span * math.log(10)) / slope if slope else span * math.log(10)
        return self.b * 10.0 ** (self.a + _MOMENT_OFFSET + slope * self.min_mag) * growth

    def with_moment_rate(self, moment_rate: float) -> "GutenbergRichter":
        """The same shape, with the a-value that releases `moment_rate`."""
        return replace(self, a=self.a + math.log10(moment_rate / self.moment_rate()))


Distribution = ListedRates | GutenbergRichter


def incremental(min_mag: float, bin_width: float, rates: Numbers) -> ListedRates:
    """Rates at evenly spaced magnitudes, of which `min_mag` is the first."""
    _check_width(bin_width)
    return ListedRates(_ladder(min_mag, bin_width, len(rates)), rates)


def arbitrary(magnitudes: Numbers, rates: Numbers) -> ListedRates:
    """Rates at magnitudes in any order."""
    return ListedRates(tuple(round(mag, _DIGITS) for mag in magnitudes), rates)


def youngs_coppersmith(
    min_mag: float,
    b: float,
    characteristic_mag: float,
    bin_width: float,
    *,
    characteristic_rate: float | None = None,
    moment_rate: float | None = None,
) -> ListedRates:
    """Youngs & Coppersmith (1985): an exponential part, then a box half a magnitude wide.

    The box has the density of the exponential part one magnitude below its lower edge.
    `moment_rate`, in N m a year, is used where both it and the box's rate are given.
    """
    _check_slope(b)
    _check_width(bin_width)
    box_start, box_end = characteristic_mag - _BOX_WIDTH / 2, characteristic_mag + _BOX_WIDTH / 2
    _check_magnitudes(min_mag, box_end)
    if bin_width > _BOX_WIDTH or box_start < min_mag + bin_width:
        raise InputError(
            "The bin width must be at most 0.5, and the characteristic magnitude at least "
            "0.25 and one bin above the minimum magnitude."
        )
    density = b * math.log(10) * 10.0 ** (-b * (box_start - 1))  # of the box, at a = 0
    if moment_rate is not None and moment_rate > 0 and b < _MOMENT_SLOPE:
        # As in the paper, the exponential part's moment is counted from no lower limit.
        c = _MOMENT_SLOPE
        exponential = b / (c - b) * 10.0 ** ((c - b) * box_start)
        box = density * (10.0 ** (c * box_end) - 10.0 ** (c * box_start)) / (c * math.log(10))
        scale = moment_rate / (10.0**_MOMENT_OFFSET * (exponential + box))
    elif moment_rate is None and characteristic_rate is not None and characteristic_rate > 0:
        scale = characteristic_rate / (_BOX_WIDTH * density)
    else:
        raise InputError(
            "Give a positive characteristicRate, or a positive totalMomentRate with b below 1.5."
        )
    first, last = _nearest_edge(min_mag, bin_width), _nearest_edge(box_end, bin_width)
    # A centre often falls on the box's edge. Summing the widths one by one puts it on the
    # same side as OpenQuake does.
    centres = list(
        accumulate([first * bin_width + bin_width / 2] + [bin_width] * (last - first - 1))
    )
    rates = tuple(
        scale * (10.0 ** (-b * (mag - bin_width / 2)) - 10.0 ** (-b * (mag + bin_width / 2)))
        if mag < box_start
        else scale * density * bin_width
        for mag in centres
    )
    return arbitrary(tuple(centres), rates)


def _nearest_edge(magnitude: float, width: float) -> int:
    """In bin widths. As in OpenQuake, a tie goes up, unless the quotient falls just short of it."""
    return math.floor(magnitude / width + 0.5)


@lru_cache(maxsize=4096)
def _unit_bins(b: float, min_mag: float, max_mag: float, width: float) -> tuple[Numbers, Numbers]:
    """Gutenberg-Richter bins at a = 0."""
    first, last = _nearest_edge(min_mag, width), _nearest_edge(max_mag, width)
    # Where both limits round to the same edge, one bin is centred on it.
    start, count = (first, last - first) if last > first else (first - 0.5, 1)
    above = [10.0 ** (-b * (start + edge) * width) for edge in range(count + 1)]
    return _ladder((start + 0.5) * width, width, count), tuple(
        lo - hi for lo, hi in pairwise(above)
    )


@lru_cache(maxsize=4096)
def _ladder(first: float, step: float, count: int) -> Numbers:
    return tuple(round(first + index * step, _DIGITS) for index in range(count))


def _check_slope(b: float) -> None:
    if not 0 < b < 10:
        raise InputError(f"The b-value is {b:g}. It must be above 0 and below 10.")


def _check_width(bin_width: float) -> None:
    if bin_width < MIN_BIN_WIDTH:
        raise InputError(f"The magnitude bin width is {bin_width:g}. Use a width such as 0.1.")


def _check_magnitudes(lowest: float, highest: float) -> None:
    if lowest < 0 or highest > MAX_MAGNITUDE:
        raise InputError(
            f"Magnitudes run from {lowest:g} to {highest:g}. "
            f"They must lie between 0 and {MAX_MAGNITUDE:g}."
        )
