"""Intensity measure types: PGA and 5%-damped spectral acceleration in g, and the others."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from hazatlas.core.errors import InputError

# By OpenQuake's name: the unit, and how many numbers may follow in brackets.
_KINDS = {
    "PGA": ("g", (0,)),
    "SA": ("g", (1,)),
    "PGV": ("cm/s", (0,)),
    "PGD": ("cm", (0,)),
    "AvgSA": ("g", (0, 1)),
    "Sa_avg2": ("g", (1,)),
    "Sa_avg3": ("g", (1,)),
    "IA": ("m/s", (0,)),
    "CAV": ("g s", (0,)),
    "FIV3": ("cm/s", (1,)),
    "SDi": ("cm", (2,)),  # a period and a strength ratio
    "RSD575": ("s", (0,)),
    "RSD595": ("s", (0,)),
    "RSD2080": ("s", (0,)),
    "EAS": ("g s", (1,)),  # these three at a frequency in Hz
    "FAS": ("m/s", (1,)),
    "DRVT": ("s", (1,)),
}
_NUMBER = r"\s*(?:\d+\.?\d*|\.\d+)\s*"
_WRITTEN = re.compile(rf"(\w+)\s*(?:\(({_NUMBER}(?:,{_NUMBER})?)\))?")


@dataclass(frozen=True, order=True)
class Imt:
    """An intensity measure. SA is known by its period in s, and period 0 is PGA.

    Any other has no place on a spectrum: its period is infinite, so it sorts last.
    """

    period: float
    other: str = ""  # as it is written: `PGV`, `AvgSA(1.0)`

    @classmethod
    def parse(cls, text: str) -> "Imt":
        """Read `PGA`, `SA(1.0)`, `PGV` and so on, in any letter case."""
        if match := _WRITTEN.fullmatch(text.strip()):
            numbers = [float(each) for each in match[2].split(",")] if match[2] else []
            for kind, (_, counts) in _KINDS.items():
                if kind.upper() != match[1].upper() or len(numbers) not in counts:
                    continue
                if kind in ("PGA", "SA"):
                    return cls(numbers[0] if numbers else 0.0)
                return cls(math.inf, f"{kind}({','.join(map(str, numbers))})" if numbers else kind)
        others = (f"{kind}{'' if 0 in n else '(...)'}" for kind, (_, n) in [*_KINDS.items()][2:])
        raise InputError(
            f"{text!r} is not a supported intensity measure. "
            f"Write PGA, or SA with a period in seconds, such as SA(1.0), or {', '.join(others)}."
        )

    def __str__(self) -> str:
        return self.other or (f"SA({float(self.period)})" if self.period else "PGA")

    @property
    def kind(self) -> str:
        """The name without its numbers: `PGA`, `SA`, `AvgSA`."""
        return str(self).partition("(")[0]

    @property
    def is_spectral(self) -> bool:
        """Whether it is PGA or SA, and so an ordinate of a response spectrum."""
        return not self.other

    @property
    def unit(self) -> str:
        """Of its levels."""
        return _KINDS[self.kind][0]

    @property
    def label(self) -> str:
        """For a legend or a table whose unit is g unless it says otherwise."""
        return str(self) if self.unit == "g" else f"{self} ({self.unit})"

    @property
    def slug(self) -> str:
        """The form used in file names: `PGA`, `SA1.0`, `Sa_avg2-1.0`."""
        joint = "-" if self.kind[-1].isdigit() else ""
        return str(self).replace("(", joint).replace(",", "-").removesuffix(")")


PGA = Imt(0.0)
PGV = Imt.parse("PGV")


def spectral(imts: Iterable[Imt]) -> tuple[Imt, ...]:
    """Those that make up a response spectrum: PGA and SA."""
    return tuple(imt for imt in imts if imt.is_spectral)


def all_in_g(imts: Iterable[Imt]) -> bool:
    """Whether one axis or column in g can hold them all."""
    return all(imt.unit == "g" for imt in imts)


def number_slug(value: float) -> str:
    """A return period or percentile as it appears in names: `475`, `97.5`."""
    return f"{value:.10g}"


def as_imt(given: Imt | str) -> Imt:
    """A measure that a caller of the Python interface may have named."""
    return given if isinstance(given, Imt) else Imt.parse(str(given))


def as_imts(given: Iterable[Imt | str] | Imt | str) -> tuple[Imt, ...]:
    """Several such measures, or one."""
    return tuple(map(as_imt, [given] if isinstance(given, Imt | str) else given))
