"""Hazard curves as they come from a user's file, and the checks that all formats share."""

import logging
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.curves import first_rise
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.files.tables.read import Header

ValueKind = Literal["rate", "probability", "return_period"]

_TIME = re.compile(r"investigation[_ ]time\s*[=:]\s*(\d+\.?\d*(?:e[-+]?\d+)?)", re.IGNORECASE)
_IMT = re.compile(r"""\bimt\s*[=:]\s*['"\u2018\u201c]*([\w().]+)""", re.IGNORECASE)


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
    labels: dict[str, NDArray[Any]] = field(default_factory=dict)  # [curve] of text, by header

    @property
    def imt(self) -> Imt | None:
        """The intensity measure, if it is PGA or SA."""
        return parse_imt(self.imt_name)


def parse_imt(text: str) -> Imt | None:
    """PGA or SA; None for any other text."""
    try:
        imt = Imt.parse(text)
    except InputError:
        return None
    return imt if imt.is_spectral else None


def stated_in(remark: str) -> tuple[str, float | None]:
    """The intensity measure and the investigation time in a remark such as OpenQuake's."""
    imt, years = _IMT.search(remark), _TIME.search(remark)
    return imt[1] if imt else "", float(years[1]) if years else None


def remarks(header: Header) -> str:
    """All that stands above a header."""
    return ",".join(cell for cells in header.above for cell in cells)


@dataclass
class Given:
    """What the user gives for files that do not state it, and whether any file needed it."""

    imt: str | None = None
    years: float | None = None
    needed: set[str] = field(default_factory=set)

    def imt_name(self, path: Path, *stated: str) -> str:
        """One spelling of the intensity measure, which a file may state in several places."""
        given, *names = (str(parse_imt(text) or text.strip()) for text in (self.imt or "", *stated))
        name, *others = dict.fromkeys(filter(None, names)) or [""]
        if others:
            problem = f"The file states both {name} and {others[0]} for one curve. Correct one."
            raise InputError(problem, file=path)
        if name and given and name != given:
            raise InputError(
                f"The file holds {name}, not {given}. "
                "Name an intensity measure only for files that state none.",
                file=path,
            )
        if not name:
            self.needed.add("--imt")
        return name or given

    def investigation_time(self, path: Path, stated: float | None) -> float:
        """The years that a file's probabilities refer to."""
        if stated is None:
            self.needed.add("--investigation-time")
        years = self.years if stated is None else stated
        if years is None:
            raise InputError(
                "The file holds probabilities but not the time that they refer to. "
                "Give it in years with --investigation-time.",
                file=path,
            )
        if not 0 < years < math.inf:
            raise InputError(f"The investigation time is {years:g}. Give it in years.", file=path)
        if self.years is not None and not math.isclose(years, self.years):
            raise InputError(
                f"The file's investigation time is {years:g} years, not {self.years:g}. "
                "Leave --investigation-time out.",
                file=path,
            )
        return years

    def name_unused(self) -> None:
        """Once every file is read, name what none has needed."""
        for option, value, reason in (
            ("--imt", self.imt, "every file states its intensity measure"),
            ("--investigation-time", self.years, "no file holds probabilities without their time"),
        ):
            if value is not None and option not in self.needed:
                logging.getLogger(__name__).warning("%s is not used: %s.", option, reason)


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
