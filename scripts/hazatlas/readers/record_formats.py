"""Accelerogram files: PEER AT2 (old and new), ESM ASCII and plain columns."""

import logging
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from unicodedata import normalize

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.files.tables.text import detect_encoding
from hazatlas.readers import record_headers

logger = logging.getLogger(__name__)

MAX_BYTES = 100_000_000
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
# Fixed-width Fortran fields touch where the second is negative.
_NUMBERS = re.compile(rf"(?>{_NUMBER})(?:(?:\s+|(?=-))(?>{_NUMBER}))*+")
_SEPARATORS = str.maketrans({",": " ", ";": " ", '"': " ", "\N{MINUS SIGN}": "-", "\x1a": " "})
_DAMAGED_ROW = re.compile(r"[^:=]{0,20}\s-?\d*\.\d+(?:e[-+]?\d+)?|nan|-?inf", re.IGNORECASE)
_DECIMAL = r"(\d*[.,]?\d+(?:e[-+]?\d+)?)"
_PEER_OLD = re.compile(rf"\s*(\d+)\s+{_DECIMAL}\s+NPTS\s*,\s*DT", re.IGNORECASE)
_COUNT = re.compile(r"\bNPTS\s*[=:]\s*(\d+)", re.IGNORECASE)
_FORMATS = "Only PEER AT2, ESM ASCII and plain columns are read: convert any other format."
# By a line of their header. Their samples need a scale or a layout that is not read here.
_OTHER_FORMATS = {
    "K-NET or KiK-net": r"^Scale Factor\s+\d+\(gal\)/",
    "CSMIP or COSMOS": r"^(un)?corrected accelero?(gram|ation)\b.*\b(chan|format v)",
    "USGS SMC": r"^[12] (un)?corrected accelerogram",
    "ObsPy SLIST or TSPAIR": r"^TIMESERIES \S+, \d+ samples,.*counts",
}


@dataclass(frozen=True, eq=False)
class RawRecord:
    """Samples as written, with what the file says about them."""

    samples: Floats
    step: float | None
    units: str | None
    magnitude: float = math.nan
    distance: float = math.nan
    component: str = ""
    # Lines of the header that may state a unit or a step, in words that are not understood.
    unit_doubt: str = ""
    step_doubt: str = ""


class NotAccelerationError(InputError):
    """The file says that it holds something else, such as velocities or a spectrum."""


def parse_record(path: Path) -> RawRecord:
    """Read a file in the format that its content shows."""
    header, rows = _split(path)
    if times_last := record_headers.with_time_first(header):
        header, rows = times_last, {number: row[::-1] for number, row in rows.items()}
    if any(line.startswith("SAMPLING_INTERVAL_S:") for line in header):
        return _esm(path, header, rows)
    text = "\n".join(header)
    if other := re.search(r"(VELOCITY|DISPLACEMENT) TIME (SERIES|HISTORY)", text, re.IGNORECASE):
        raise _not_acceleration(path, other[1])
    if quantity := record_headers.other_quantity(header):
        raise _not_acceleration(path, quantity)
    units, step = record_headers.units(path, header), record_headers.step(path, header)
    count = _COUNT.search(text)
    if old := next(filter(None, map(_PEER_OLD.match, header)), None):
        raw = RawRecord(_counted(path, rows, int(old[1])), _number(old[2]), units)
    elif count and step and "PEER" in text.upper():
        raw = RawRecord(_counted(path, rows, int(count[1])), step, units)
    else:
        understood = count or record_headers.step(path, header[-1:])
        if header and not understood and _DAMAGED_ROW.fullmatch(header[-1].translate(_SEPARATORS)):
            message = "%s: %r is taken for a header. If it is a sample, correct it."
            logger.warning(message, path, header[-1])
        seconds = record_headers.time_unit(header)
        raw = _plain(path, rows, int(count[1]) if count else None, step, units, seconds)
    if scale := record_headers.scale_line(header):
        logger.warning("%s: %r is not applied: records are never scaled.", path, scale[:80])
    unit_doubt, step_doubt = record_headers.doubts(header)
    component = record_headers.component(header)
    return replace(raw, component=component, unit_doubt=unit_doubt, step_doubt=step_doubt)


Rows = dict[int, list[float]]  # by line number


def _split(path: Path) -> tuple[list[str], Rows]:
    """The lines of text at the top, and the rows of numbers below them."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError("This is too large for one accelerogram. Move it away.", file=path)
        lines = path.read_text(encoding=_encoding(path), errors="replace").split("\n")
    except OSError as error:
        problem = f"The file cannot be read ({error.strerror}). Check its path."
        raise InputError(problem, file=path) from None
    lines = [normalize("NFKC", line).strip().lstrip("\ufeff") for line in lines]
    for name, mark in _OTHER_FORMATS.items():
        if re.search(mark, "\n".join(lines[:30]), re.IGNORECASE | re.MULTILINE):
            raise InputError(f"This is a {name} file. {_FORMATS}", file=path)
    candidates = [line for line in lines if _NUMBERS.fullmatch(line.translate(_SEPARATORS).strip())]
    # Accelerations have fractions. Where none has a point, the commas are the points.
    decimal_commas = not any("." in line for line in candidates)
    header: list[str] = []
    rows: Rows = {}
    for number, line in enumerate(lines, start=1):
        cells = (line.replace(",", ".") if decimal_commas else line).translate(_SEPARATORS).strip()
        if _NUMBERS.fullmatch(cells):
            rows[number] = [float(x) for x in re.findall(_NUMBER, cells.lower().replace("d", "e"))]
        elif cells and not rows:
            header.append(line)
        elif cells and not line.startswith("#"):
            raise InputError(
                f"{line[:40]!r} is not a row of numbers. Correct or delete it, and keep one "
                f"component in each file. {_FORMATS}",
                file=path,
                place=number,
            )
    if not rows:
        raise InputError(
            "There are no samples: no row holds numbers alone. Give a PEER AT2, ESM ASCII or "
            "plain-column accelerogram, or move this file out of the folder of records.",
            file=path,
        )
    return header, rows


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        is_binary = b"\0" in file.read(4096)
    try:
        return detect_encoding(path)
    except InputError:
        if not is_binary:
            raise
        problem = f"This is a binary file, as SAC and miniSEED are. {_FORMATS}"
        raise InputError(problem, file=path) from None


def _esm(path: Path, header: list[str], rows: Rows) -> RawRecord:
    fields = {key.strip(): value.strip() for key, _, value in (x.partition(":") for x in header)}
    if (kind := fields.get("DATA_TYPE", "ACCELERATION")).upper() != "ACCELERATION":
        raise _not_acceleration(path, kind)
    count, step = (_number(fields.get(key, "")) for key in ("NDATA", "SAMPLING_INTERVAL_S"))
    if not math.isfinite(count + step):
        problem = "NDATA or SAMPLING_INTERVAL_S is not a number. Download the file again."
        raise InputError(problem, file=path)
    return RawRecord(
        _counted(path, rows, int(count)),
        step,
        fields.get("UNITS") or None,
        _number(fields.get("MAGNITUDE_W", "")),
        _number(fields.get("EPICENTRAL_DISTANCE_KM", "")),
        fields.get("STREAM", ""),
    )


def _plain(
    path: Path, rows: Rows, count: int | None, step: float | None, units: str | None, seconds: float
) -> RawRecord:
    """One column of accelerations, or times (in units of `seconds`) and accelerations."""
    values = list(rows.values())
    if len(values) > 1 and _is_count_and_step(*values[:2]):
        count, step = int(values[0][0]), values[0][1]
        rows = dict(list(rows.items())[1:])
    width = len(next(iter(rows.values())))
    if width > 2 and count is not None:
        return RawRecord(_counted(path, rows, count), step, units)
    for number, row in rows.items():
        if len(row) != width or width > 2:
            raise InputError(
                f"This row has {len(row)} values. Give every row one acceleration, "
                f"or a time and an acceleration, and keep one component in each file. {_FORMATS}",
                file=path,
                place=number,
            )
    samples = _counted(path, {number: row[-1:] for number, row in rows.items()}, count)
    if width == 2 and len(rows) > 1:
        step = _step_of_times(path, rows, step, seconds)
    return RawRecord(samples, step, units)


def _is_count_and_step(first: list[float], second: list[float]) -> bool:
    if len(first) != 2 or not (first[0] > 1 and first[0].is_integer() and 0 < first[1] < 1):
        return False
    return len(second) != 2 or second[0] < first[0]


def _step_of_times(path: Path, rows: Rows, stated: float | None, seconds: float) -> float:
    times = seconds * np.array([row[0] for row in rows.values()])
    step = float(times[-1] - times[0]) / (times.size - 1)
    # Printed times are rounded, but a missing row doubles a step.
    uneven = ~(np.abs(np.diff(times) - step) < 0.4 * step)
    if uneven.any():
        raise InputError(
            "The times in the first column are not evenly spaced here. Resample the record, "
            "or give accelerations alone, with their step.",
            file=path,
            place=list(rows)[int(uneven.argmax()) + 1],
        )
    if stated is not None and not math.isclose(stated, step, rel_tol=0.01):
        problem = f"The header's step is {stated:g} s, but the times give {step:g} s. Correct one."
        raise InputError(problem, file=path)
    return float(f"{step:.9g}")


def _counted(path: Path, rows: Rows, count: int | None) -> Floats:
    samples = np.array([value for row in rows.values() for value in row])
    # Some files fill their last line with zeros.
    if count is not None and (samples.size < count or samples[count:].any()):
        raise InputError(
            f"The header says {count} samples, but there are {samples.size}. "
            "Download the file again, or correct its header.",
            file=path,
            place=max(rows),
        )
    return samples[:count]


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _not_acceleration(path: Path, kind: str) -> NotAccelerationError:
    return NotAccelerationError(f"This file holds {kind.lower()}. Give an accelerogram.", file=path)
