"""What the words of a header say about levels and about the hazard."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hazatlas.core.errors import InputError
from hazatlas.core.units import PER_YEAR, YEARS, conversion, find_unit, looks_like_unit, split_years
from hazatlas.files.tables.columns import Column
from hazatlas.readers.curves.block import Given, ValueKind

logger = logging.getLogger(__name__)

# Of several in one table, the first is read.
VALUES: dict[ValueKind, Column] = {
    "rate": Column(
        "rate", ("annual rate", "afe", "mafe"), units=(PER_YEAR,), minimum=0, maximum=999
    ),
    "probability": Column("probability", ("poe",), units=("fraction",), minimum=0, maximum=1),
    "return_period": Column("return_period", units=(YEARS,), minimum=0),
}
# In order of precedence.
_KIND_WORDS: dict[ValueKind, str] = {
    "probability": r"prob|poe|\ba[ep]{2}\b",
    "return_period": r"return|\b(rp|tr)\b",
    "rate": r"rate|freq|lambda|\u03bb|\bm?af[eo]*\b",
}
_IMT = re.compile(
    r"(?<![a-z])(?:(PG[AVD])(?![a-z])|SA\s*[(\[]\s*(?:T\s*=\s*)?(\d+\.?\d*|\.\d+)\s*(?:s|sec)?\s*[)\]])",
    re.IGNORECASE,
)
# Numbers that are no scale: a period, a damping, a percentile, a year, a name such as MPS04.
_HARMLESS = re.compile(
    r"\b(p?sa|t)\W*\d+\.?\d*|\d+\.?\d*\s*(s|sec|hz)\b|\d+\s*%\s*damp|\d+\s*(st|nd|rd|th)\b"
    r"|\d+\.?\d*\s*%?\s*(percentile|fractile|quantile)|(percentile|fractile|quantile)\W*[\d.]+"
    r"|\b(?!(rate|freq|prob|poe|afe|lambda|log)[a-z]*\d|[xe]\d|\w*ms2)[a-z]+\d+\.?\d*"
    r"|(?<!per )\b(19|20)\d\d\b"
)
# A header of these words alone needs no remark on how it was read.
_USUAL_WORDS = re.compile(
    r"(exceed|annual|freq|prob|acc|spectr|damp|intensit|rate|level|return|period|lambda)\w*"
    r"|poe|a[ep]{2}|m?af[eo]*|rp|tr?|\u03bb|p?sa|ag?|g|iml?|x|gm|peak|ground|motion|horizontal"
    r"|mean|median|total|percentile|fractile|quantile|percent|hazard|values?|of|in|per|at|the"
)
_SCALE = re.compile(
    r"\d|[%\u2030/]|\b(per|percent|ten|thirty|fifty|hundreds?|thousands?|millions?|log|ln"
    r"|daily|weekly|monthly|decadal|centennial|millennial)\b"
)
_NOT_EXCEEDANCE = re.compile(r"\bnon\W*exceed|\bincremental", re.IGNORECASE)


@dataclass(frozen=True)
class Hazard:
    """What the values of a table are."""

    kind: ValueKind
    column: Column  # with the unit that the header states
    years: float | None  # that the header gives its probabilities
    is_stated: bool  # whether the file says which kind they are

    def years_of(self, path: Path, given: Given) -> float:
        """The years that probabilities refer to, and 1 for other values."""
        return given.investigation_time(path, self.years) if self.kind == "probability" else 1.0

    def announce(
        self, path: Path, level_unit: str | None, years: float, headers: Sequence[str]
    ) -> None:
        """Say what was assumed, and that the results are not in the file's unit."""
        values = {"rate": "annual rates", "return_period": "return periods in years"}
        meaning = values.get(self.kind, f"probabilities in {years:g} years")
        if self.column.stated_unit and self.kind == "rate":
            meaning = "rates in the time that it states"
        unusual = [header for header in headers if _has_unusual_words(header)]
        if unusual or not self.is_stated:
            doubt = (
                f"has the header {unusual[0]!r}" if self.is_stated else "does not say what it holds"
            )
            message = "%s %s: it is read as levels in %s and %s."
            logger.warning(message, path, doubt, level_unit or "g", meaning)
        announce_unit(path, level_unit)


def _has_unusual_words(header: str) -> bool:
    rest = _IMT.sub(" ", header)
    if place := find_unit(rest, "g"):
        rest = f"{rest[: place.start]} {rest[place.stop :]}"
    words = re.findall(r"[^\W\d]+", _HARMLESS.sub(" ", split_years(rest)[1]))
    return not all(map(_USUAL_WORDS.fullmatch, words))


def announce_unit(path: Path, unit: str | None) -> None:
    """Say that levels are converted, since the results state no unit."""
    if unit and conversion(unit, "g") not in (None, 1):
        logger.warning("%s: the levels are converted from %s to g.", path, unit)


def kind_in(header: str) -> ValueKind | None:
    """The kind of values that the words of a header name."""
    words = header.lower().replace("_", " ")
    return next((kind for kind, word in _KIND_WORDS.items() if re.search(word, words)), None)


def imt_in(header: str) -> str:
    """The intensity measure that a header names; empty for none."""
    match = _IMT.search(header)
    return "" if not match else match[1].upper() if match[1] else f"SA({match[2]})"


def read_hazard(
    path: Path, header: str, kind: ValueKind | None, remarked_years: float | None, has_time: bool
) -> Hazard:
    """Understand the header of the values. Of no `kind`, they are rates unless a time is given."""
    years, rest = split_years(_IMT.sub(" ", header))
    if _NOT_EXCEEDANCE.search(rest):
        problem = f"The header {header!r} is not that of exceedance. Give a hazard curve."
        raise InputError(problem, file=path)
    is_stated = kind is not None
    kind = kind or ("probability" if has_time else "rate")
    unit = None
    if kind == "probability":
        rest, percent = re.subn(r"(?<![\d\s])\s*%|\bper ?cent\b", " ", rest)
        unit = "%" if percent else None
        annual = 1.0 if re.search(r"annual|\ba[ep]{2}\b", rest) else None
        if years and remarked_years and years != remarked_years:
            problem = f"The file states both {years:g} and {remarked_years:g} years. Correct one."
            raise InputError(problem, file=path)
        years = years or annual or remarked_years
    elif years is not None:
        unit = f"{years:.12f} yr"
    if years is not None:
        rest = re.sub(r"/\s|\bper\s\s", " ", rest)  # what led up to the time
    # `Exceedance in 50 years` may be a probability, and `annual rate in 50 years` anything.
    in_doubt = kind == "rate" and years not in (None, 1) and ("annual" in rest or not is_stated)
    if place := find_unit(rest, "g"):
        in_doubt |= conversion(rest[place], "g") != 1
    if in_doubt or _SCALE.search(_HARMLESS.sub(" ", re.sub(r"\b1/(a|t\w?)\b", " ", rest))):
        raise InputError(
            f"The header {header!r} states a scale or a time that is not understood. Give plain "
            "numbers, headed like `annual rate`, `rate per 50 years` or `probability in 50 years`.",
            file=path,
        )
    return Hazard(kind, replace(VALUES[kind], stated_unit=unit), years, is_stated)


def level_unit(path: Path, header: str, part: str | None = None) -> str | None:
    """The unit of acceleration that a header of levels states, or this part of it."""
    rest = re.sub(r"/\s*g\s*$", " g", _IMT.sub(" ", part or header))
    unit = None
    if place := find_unit(rest, "g"):
        unit, rest = rest[place], f"{rest[: place.start]} {rest[place.stop :]}"
    rest = _HARMLESS.sub(" ", rest.lower().replace("_", " "))
    bracket = unit is None and re.search(r"[(\[]\s*[^\W\d][^)\]]*[)\]]\s*$", rest)
    words = (word for word in rest.split()[1 - rest.startswith(" ") :] if word not in ("in", "s"))
    if bracket or _SCALE.search(rest) or any(map(looks_like_unit, words)):
        raise InputError(
            f"The header {header!r} states a unit that is not read. "
            "Give levels in g, or in another unit of acceleration such as m/s2.",
            file=path,
        )
    return unit
