"""The elastic design spectrum, and the shapes that Eurocode 8 and the Italian code give it."""

import csv
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.paths import RESOURCES

EUROCODE_TABLE = RESOURCES / "codes" / "eurocode8.csv"
NTC_TABLE = RESOURCES / "codes" / "ntc.csv"
CODE_TABLES = (EUROCODE_TABLE, NTC_TABLE)
GROUND_TYPES = ("A", "B", "C", "D", "E")
SPECTRUM_TYPES = (1, 2)
EUROCODE_F0 = 2.5
LOWEST_DAMPING_CORRECTION = 0.55
LOWER_BOUND_FACTOR = 0.2  # beta, as recommended
NTC_LOWEST_F0 = 2.2
NTC_TC_OVER_TB = 3.0
ROCK_VS30 = 750.0  # m/s; at or below it, a ground-motion model adds a site term of its own

Values = float | Floats


@dataclass(frozen=True)
class Shape:
    """A design spectrum for an `ag` of 1. Each field is a number, or an array over sites."""

    f0: Values  # plateau over the ordinate at period 0
    tb: Values  # corner periods, in s
    tc: Values
    td: Values
    soil_factor: Values = 1.0


def design_spectrum(
    periods: ArrayLike, ag: ArrayLike, shape: Shape, importance: float = 1.0, damping: float = 0.05
) -> Floats:
    """The horizontal elastic spectrum [..., period] of EN 1998-1, in the units of `ag`.

    `ag` is the reference acceleration on rock. `damping` is a fraction of critical.
    A site with any parameter missing (NaN) has no spectrum.
    """
    period = np.atleast_1d(np.asarray(periods, dtype=np.float64))
    rock, soil, f0, tb, tc, td = (
        np.asarray(values, dtype=np.float64)[..., None]
        for values in (ag, shape.soil_factor, shape.f0, shape.tb, shape.tc, shape.td)
    )
    if np.any(period < 0) or np.any(rock < 0) or not importance > 0:
        raise InputError("Periods and ag must not be negative, and the importance must be above 0.")
    if np.any((tb <= 0) | (tb > tc) | (tc > td)):
        raise InputError("The corner periods are out of order. Give 0 < TB <= TC <= TD.")
    ramp = 1 + np.minimum(period / tb, 1) * (damping_correction(damping) * f0 - 1)
    decay = tc / np.maximum(period, tc) * td / np.maximum(period, td)
    return importance * rock * soil * ramp * decay


def reduced_spectrum(periods: ArrayLike, ag: ArrayLike, shape: Shape, q: float) -> Floats:
    """Sd [..., period] for the behaviour factor q: EN 1998-1:2004, eqs. 3.13 to 3.16.

    It has no damping correction, since q accounts for damping.
    """
    period, start = np.asarray(periods, dtype=np.float64), 2 / 3
    # The elastic shape, from 2/3 at period 0 to a plateau of F0 / q.
    lowered = replace(shape, f0=shape.f0 / q / start)
    reduced = start * design_spectrum(period, ag, lowered)
    bounded = np.maximum(reduced, LOWER_BOUND_FACTOR * np.asarray(ag)[..., None])
    return np.where(period >= np.asarray(shape.tc)[..., None], bounded, reduced)


def damping_correction(damping: float) -> float:
    """The factor eta, which is 1 at a damping of 0.05."""
    if not 0 <= damping < 1:
        raise InputError(f"A damping of {damping:g} is not a fraction. Write 0.05 for 5%.")
    return max((0.10 / (0.05 + damping)) ** 0.5, LOWEST_DAMPING_CORRECTION)


def eurocode_shape(spectrum_type: int, ground: str = "A") -> Shape:
    """The recommended shape: type 1 where earthquakes above Ms 5.5 govern, otherwise type 2."""
    if spectrum_type not in SPECTRUM_TYPES:
        raise InputError(f"Eurocode 8 has no spectrum of type {spectrum_type!r}. Choose 1 or 2.")
    row = next(row for row in _rows(EUROCODE_TABLE, ground) if row["type"] == spectrum_type)
    return Shape(EUROCODE_F0, row["TB"], row["TC"], row["TD"], row["S"])


def ntc_ground_factors(
    ag: ArrayLike, f0: ArrayLike, tc_star: ArrayLike, ground: str
) -> tuple[Floats, Floats]:
    """The Italian code's Ss and Cc, for `ag` in g and `tc_star` in s."""
    (row,) = _rows(NTC_TABLE, ground)
    ss = np.clip(row["a"] - row["b"] * np.multiply(f0, ag), row["low"], row["high"])
    return ss, row["c"] * np.power(tc_star, row["e"])


def ntc_td(ag: ArrayLike) -> Floats:
    """The Italian code's TD in s, for `ag` in g."""
    return 4 * np.asarray(ag, dtype=np.float64) + 1.6


def ntc_shape(ag: ArrayLike, f0: ArrayLike, tc_star: ArrayLike, ground: str = "A") -> Shape:
    """The Italian code's shape on flat ground, from its triple."""
    ss, cc = ntc_ground_factors(ag, f0, tc_star, ground)
    tc = cc * np.asarray(tc_star, dtype=np.float64)
    return Shape(np.asarray(f0, dtype=np.float64), tc / NTC_TC_OVER_TB, tc, ntc_td(ag), ss)


@cache
def _rows(table: Path, ground: str) -> list[dict[str, float]]:
    if ground not in GROUND_TYPES:
        raise InputError(f"{ground!r} is not a ground type. Choose {', '.join(GROUND_TYPES)}.")
    lines = table.read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [
        {name: float(value) for name, value in row.items() if name != "ground"}
        for row in rows
        if row["ground"] == ground
    ]
