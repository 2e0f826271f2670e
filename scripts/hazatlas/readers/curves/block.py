"""Hazard curves as they come from a user's file, and the checks that all formats share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.curves import first_rise
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt

ValueKind = Literal["rate", "probability", "return_period"]


@dataclass(frozen=True)
class CurveBlock:
    """Curves of one intensity measure on the same levels."""

    path: Path
    imt_name: str  # `SA(1.0)`, or as the file writes another measure; empty where none is stated
    levels: Floats  # [level], ascending
    rates: Floats  # [curve, level] per year; infinite where a probability is 1
    names: NDArray[Any]  # [curve] of text
    lon: Floats  # [curve]; NaN where the file has no coordinates
    lat: Floats
    lines: Ints  # [curve], where each starts in the file

    @property
    def imt(self) -> Imt | None:
        """The intensity measure, if it is PGA or SA."""
        return parse_imt(self.imt_name)


def parse_imt(text: str) -> Imt | None:
    """PGA or SA; None for any other text."""
    try:
        return Imt.parse(text)
    except InputError:
        return None


def imt_name(stated: str, given: str | None, path: Path) -> str:
    """One spelling of the intensity measure that a file states or the user gives."""
    stated, given = (str(parse_imt(text) or text.strip()) for text in (stated, given or ""))
    if stated and given and stated != given:
        raise InputError(
            f"The file holds {stated}, not {given}. "
            "Name an intensity measure only for files that state none.",
            file=path,
        )
    return stated or given


def investigation_time(stated: float | None, given: float | None, path: Path) -> float:
    """The years that a file's probabilities refer to."""
    years = given if stated is None else stated
    if years is None:
        raise InputError(
            "The file holds probabilities but not the time that they refer to. "
            "Give it in years with --investigation-time.",
            file=path,
        )
    if not 0 < years < math.inf:
        raise InputError(f"The investigation time is {years:g}. Give it in years.", file=path)
    if given is not None and not math.isclose(years, given):
        raise InputError(
            f"The file's investigation time is {years:g} years, not {given:g}. "
            "Leave --investigation-time out.",
            file=path,
        )
    return years


def annual_rates(
    levels: Floats,
    values: Floats,
    kind: ValueKind,
    years: float,
    error: Callable[[int, int, str], InputError],
) -> Floats:
    """Rates [curve, level] from a file's values. `error` takes a curve, a level and a message."""
    with np.errstate(divide="ignore"):
        falling = 1.0 / values if kind == "return_period" else values
    if place := first_rise(falling):
        curve, level = place
        raise error(
            curve,
            level,
            f"The curve rises: its {kind.replace('_', ' ')} goes from {values[curve, level - 1]:g} "
            f"at the level {levels[level - 1]:g} to {values[curve, level]:g} at {levels[level]:g}. "
            "A higher level cannot be exceeded more often. Correct the value.",
        )
    falling = np.minimum.accumulate(falling, axis=1)
    with np.errstate(divide="ignore"):
        return -np.log1p(-falling) / years if kind == "probability" else falling
