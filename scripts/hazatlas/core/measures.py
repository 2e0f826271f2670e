"""Intensity measure types: PGA and 5%-damped spectral acceleration, both in g."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from hazatlas.core.errors import InputError

_SPECTRAL = re.compile(r"SA\s*\(\s*(\d+\.?\d*|\.\d+)\s*\)", re.IGNORECASE)


@dataclass(frozen=True, order=True)
class Imt:
    """An intensity measure, known by its period in s. Period 0 is PGA."""

    period: float

    @classmethod
    def parse(cls, text: str) -> "Imt":
        """Read `PGA` or `SA(1.0)`, in any letter case."""
        if text.strip().upper() == "PGA":
            return cls(0.0)
        if match := _SPECTRAL.fullmatch(text.strip()):
            return cls(float(match[1]))
        raise InputError(
            f"{text!r} is not a supported intensity measure. "
            "Write PGA, or SA with a period in seconds, such as SA(1.0)."
        )

    def __str__(self) -> str:
        return f"SA({float(self.period)})" if self.period else "PGA"

    @property
    def slug(self) -> str:
        """The form used in file names: `PGA`, `SA1.0`."""
        return f"SA{float(self.period)}" if self.period else "PGA"


PGA = Imt(0.0)


def number_slug(value: float) -> str:
    """A return period or percentile as it appears in names: `475`, `97.5`."""
    return f"{value:.10g}"


def as_imt(given: Imt | str) -> Imt:
    """A measure that a caller of the Python interface may have named."""
    return given if isinstance(given, Imt) else Imt.parse(str(given))


def as_imts(given: Iterable[Imt | str] | Imt | str) -> tuple[Imt, ...]:
    """Several such measures, or one."""
    return tuple(map(as_imt, [given] if isinstance(given, Imt | str) else given))
