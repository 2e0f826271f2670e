"""What the free text above an accelerogram says of its unit, its step and its direction."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from hazatlas.core.errors import InputError
from hazatlas.core.units import conversion, find_unit, looks_like_unit


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_NUMBER = r"(?P<number>\d*[.,]?\d+(?:e[-+]?\d+)?)"
_BRACKET = re.compile(r"[(\[]\s*([^()\[\]]+?)\s*[)\]]")
_DECLARED_UNIT = _words(
    r"\bunits?(?:\s+of\s+|\s*[=:]\s*)([\w/^*²%-]+)|\b(?:acc\w*\.?|a)\s*[(\[]\s*([^)\]]+)[)\]]"
)
_PEAK = _words(r"\b(pga|peak|max\w*|min\w*|rms)\b")
_TIME_UNIT = r"(?:ms(?:ec)?|milliseconds?|s(?:ec(?:ond)?s?)?)(?![a-z/^\d-])"
_STEP = _words(
    r"(?<![a-z])(?:dt|\u0394t|delta(?:[ _]?t)?"
    r"|(?:time|sampl\w*?)[ _]?(?:step|interval|period|increment)"
    r"|(?:step|interval)(?=\s*[=:(\[]))"
    rf"[\s_(\[]*(?:in\s+)?(?P<before>{_TIME_UNIT})?[\s)\]=:,;\"]*(?:of\s+|is\s+)?{_NUMBER}"
    rf"[\s(\[]*(?P<after>{_TIME_UNIT})?"
)
_RATES = (
    _words(
        rf"(?<![a-z])(?:sampl\w*?[ _]?(?:rate|freq\w*|at|per sec\w*)|fs|sps)(?![a-z])"
        rf"[^\d\n]{{0,15}}{_NUMBER}(?!\s*khz)"
    ),
    _words(rf"{_NUMBER}\s*(?:sps\b|samples\s*(?:/|per)\s*s|hz\s+sampl)"),
)
_TIME_COLUMN = _words(rf"^\W*(?:t|time|tempo|zeit)[\s_(\[/]+(?:in\s+)?({_TIME_UNIT})")
_COMPONENT = _words(r"\b(?:comp\w*|chan\w*|orient\w*|dir(?:ection)?|stream)\b[\s.=:]+\"?([\w-]+)")
_VERTICAL = r"up|down|dwn|dn|u-?d\d?|vert\w*|ver|vrt|[bhe][nhlg]z"
# SAC's inclination from the vertical, and SEED's dip of a sensor. A fault's dip is never negative.
_POINTS_UP = _words(r"\bcmpinc[\s=:]+(0|180)(\.0*)?(?![\d.])|\bdip[\s=:]+-90\b")
_VERTICAL_IN_NAME = _words(
    rf"(?:^|[-_. ])(?:{_VERTICAL}|[zuv]|v\d(?=\.at2))(?=\.|$)"
    r"|[-_. ]([bhe][nhlg]z|vertical|z|ud)[-_. ]"
)
_VERTICAL_IN_PEER_NAME = re.compile(r"(-UP|DWN|-V|[BHE][NHL]Z)\.(?i:at2)$")


def units(path: Path, header: Sequence[str]) -> str | None:
    """The unit of the samples, which need not be a known one."""
    found = [unit for line in header if (unit := _unit_in(line, line is header[-1]))]
    factors = {conversion(unit, "g") for unit in found} - {None}
    if len(factors) > 1:
        problem = f"The header states the units {' and '.join(dict.fromkeys(found))}. Keep one."
        raise InputError(problem, file=path)
    return found[-1] if found else None


def _unit_in(line: str, heads_columns: bool) -> str | None:
    line = line[:300]
    if _PEAK.search(line) and not re.search(r"\bunits?\b", line, re.IGNORECASE):
        return None  # whose unit need not be that of the samples
    if place := find_unit(line, "g"):
        unit, before = line[place], line[: place.start]
        is_marked = re.search(r"([(\[_=:]|\b(in|of))\s*$", before, re.IGNORECASE)
        is_plain = re.search(r"[/^²]|^in ", unit, re.IGNORECASE) or (
            heads_columns and unit.islower()
        )
        if (is_marked or is_plain) and not re.search(r"[\s=:][\d.]+\s*$", before):
            return unit
    if declared := _DECLARED_UNIT.findall(line):
        return "".join(declared[-1])
    last = _BRACKET.findall(line)[-1:] if heads_columns and line.rstrip('" ,;')[-1:] in ")]" else []
    return next((x for x in last if looks_like_unit(x) and not conversion(x, "s")), None)


def other_quantity(header: Sequence[str]) -> str | None:
    """What the last column holds, if its unit shows that it is no acceleration."""
    line = header[-1][:300] if header else ""
    if find_unit(line, "g") or not re.search(
        r"(?<![a-z])(v|d|vel\w*|disp\w*)\W*[(\[]", line.lower()
    ):
        return None
    unit = "".join(_BRACKET.findall(line)[-1:])
    return (
        "velocity" if conversion(unit, "m/s") else "displacement" if conversion(unit, "m") else None
    )


def step(path: Path, header: Sequence[str]) -> float | None:
    """The time step in s, from a step or a sampling rate."""
    steps = [found for line in header for found in _steps_in(line[:300])]
    if other := next((x for x in steps if not math.isclose(x, steps[0], rel_tol=0.01)), None):
        problem = f"The header states steps of {steps[0]:g} and {other:g} s. Keep one."
        raise InputError(problem, file=path)
    return steps[0] if steps else None


def _steps_in(line: str) -> Iterator[float]:
    if re.search(r"\b(original|raw)\b", line, re.IGNORECASE):  # before resampling
        return
    if match := _STEP.search(line):
        unit = conversion(match["before"] or match["after"] or "s", "s") or 1.0
        yield unit * float(match["number"].replace(",", "."))
        return
    for match in filter(None, (pattern.search(line) for pattern in _RATES)):
        if (rate := float(match["number"].replace(",", "."))) >= 1:
            yield 1 / rate


def time_unit(header: Sequence[str]) -> float:
    """The unit of a column of times, in s."""
    match = _TIME_COLUMN.match(header[-1]) if header else None
    return (conversion(match[1], "s") if match else None) or 1.0


def with_time_first(header: Sequence[str]) -> list[str] | None:
    """The header in the usual order, if it names two columns of which the second is the time."""
    cells = [cell.strip('" ') for cell in re.split(r"[,;\t]", header[-1])] if header else []
    if len(cells) == 2 and re.fullmatch(rf"(?i)(t|time)[\W_]*({_TIME_UNIT}\W*)?", cells[1]):
        return [*header[:-1], ",".join(cells[::-1])]
    return None


def doubts(header: Sequence[str]) -> tuple[str, str]:
    """A line that may state a unit, and one that may state a step; empty for none."""
    unit = step = ""
    for line in (line[:300] for line in header):
        words = [x for x in _BRACKET.findall(line) if not x[0].isdigit() and not conversion(x, "s")]
        if (
            words
            or find_unit(line, "g")
            or re.search(r"(?i)unit|einheit|/\s*s|acc\w* in |\u2030", line)
        ):
            unit = line
        if re.search(rf"(?i)\d\s*(k?hz|{_TIME_UNIT})|[=:]\s*0?[.,]0\d|sampl\w* (r|f)", line):
            step = line
    return unit, step


def scale_line(header: Sequence[str]) -> str | None:
    """A line that gives the samples a factor other than 1."""
    pattern = _words(
        rf"(?:scal(?:e|ing)[ _]?factor|multipl\w+(?: by)?|\bx(?=\s*1(?:0\^|e)))\W*{_NUMBER}"
    )
    for line in header:
        if (match := pattern.search(line[:300])) and float(match["number"].replace(",", ".")) != 1:
            return line
    return None


def component(header: Sequence[str]) -> str:
    """The direction as the header writes it; empty where it does not."""
    if len(header) > 1 and "PEER" in header[0].upper():
        last = re.split(r"[,;]", re.sub(r"\(.*", "", header[1]).strip(" ,;"))[1:][-1:]
        if last and (last[0].strip().isdigit() or is_vertical(last[0])):
            return last[0].strip()
    text = "\n".join(line[:300] for line in header)
    stated = [match[1] for match in _COMPONENT.finditer(text)]
    if found := next(filter(is_vertical, stated), None):
        return found
    if _POINTS_UP.search(text):
        return "vertical"
    if re.search(r"(?i)horizontal", text):
        return "horizontal"
    if re.search(r"(?i)vertical(?!\w*\s+(array|datum|fault))|\bup-down\b|\b[bhe]nz\b", text):
        return "vertical"
    # The last column's name, as in `t,Z (m/s2)` or `time acc_ud`.
    name = _BRACKET.sub("", header[-1][:300]).strip('" ,;') if header else ""
    if re.search(
        rf"(?i)(?:^|[,;\t_\"]|\b(?:t|time|acc\w*)\s+)\s*(?:a|acc)?(?:{_VERTICAL}|[zuv])$", name
    ):
        return "vertical"
    return next(
        (
            word
            for word in stated
            if re.fullmatch(r"(?i)\d+|[enxy]|[bhe]n[en12]|[nsew]-?[nsew]", word)
        ),
        "",
    )


def is_vertical(component: str) -> bool:
    """Whether a component's name, such as UP, Z or HNZ, is that of the vertical."""
    return re.fullmatch(rf"(?i){_VERTICAL}|[zuv]|[bhes][a-z]z|-?up", component.strip()) is not None


def name_is_vertical(name: str, plainly: bool) -> bool:
    """Whether a file is named as a vertical component; if `plainly`, only in PEER's own way."""
    return bool(
        _VERTICAL_IN_PEER_NAME.search(name) or (not plainly and _VERTICAL_IN_NAME.search(name))
    )
