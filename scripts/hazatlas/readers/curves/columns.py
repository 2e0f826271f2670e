"""Which columns of a table with one row a level hold the levels, and which the hazard."""

import logging
import re
from dataclasses import dataclass, replace
from pathlib import Path

from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import Column, stated_unit
from hazatlas.files.tables.read import Header
from hazatlas.readers.curves.block import ValueKind, investigation_time
from hazatlas.readers.site_list import LAT, LON

logger = logging.getLogger(__name__)

NO_HEADER = ("first column", "second column")
_PER_YEAR = ("1/yr", "1/year", "1/y", "per year", "/yr", "yr-1")

LEVEL = Column("level", ("iml", "intensity"), units=("g",), minimum=0, maximum=999)
VALUES: dict[ValueKind, Column] = {
    "rate": Column("rate", ("annual rate", "afe", "mafe"), units=_PER_YEAR, minimum=0, maximum=999),
    "probability": Column("probability", ("poe",), minimum=0, maximum=1),
    "return_period": Column("return_period", units=("yr", "years", "year"), minimum=0),
}
KEYS = (
    Column("site", ("name", "site_id", "custom_site_id"), "text", required=False, blanks=True),
    replace(LON, required=False),
    replace(LAT, required=False),
    Column("imt", ("intensity measure",), "text", required=False),
)
ANY_COLUMN = (*KEYS, *(replace(column, required=False) for column in (LEVEL, *VALUES.values())))

# The words by which the header of a two-column table is understood, in order of precedence.
_KIND_WORDS: dict[ValueKind, str] = {
    "probability": r"prob|poe|\ba[ep]{2}\b",
    "return_period": r"return|\b(rp|tr)\b",
    "rate": r"rate|freq|lambda|\u03bb|\bm?af[eo]*\b",
}
_IMT_IN_HEADER = re.compile(r"\s*(PGA|SA\s*\(\s*[\d.]+\s*\))", re.IGNORECASE)
_YEARS_IN_HEADER = re.compile(r"(\d+(?:\.\d+)?)[ _-]*y(?:ea)?r", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"%|\bgal\b|\bc?m[/_ ]s", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """How to read a table. `columns` has `level` and one named after `kind`."""

    columns: tuple[Column, ...]
    kind: ValueKind
    years: float  # that probabilities refer to
    imt: str = ""  # where the header of the levels states it


def table_layout(path: Path, header: Header, years: float | None) -> Layout:
    """The layout of our curves table, or of a plain table of two columns."""
    kinds = [kind for kind in VALUES if kind in header.found]
    cells = [cell for cell in header.cells if cell]
    if "level" in header.found and kinds:
        layout = Layout((*KEYS, LEVEL, VALUES[kinds[0]]), kinds[0], 1.0)
    elif len(cells) == 2:
        layout = _two_columns(path, cells, years)
    elif len(levels := list(filter(_IMT_IN_HEADER.match, cells))) == len(kinds) == 1:
        layout = _two_columns(path, [*levels, next(filter(_kind, cells), kinds[0])], years)
        layout = replace(layout, columns=(*KEYS, *layout.columns))
    else:
        shown = ", ".join(repr(cell[:30]) for cell in cells[:8])
        raise InputError(
            f"The columns {shown} are not those of hazard curves. Give a CSV export of OpenQuake "
            "(lon, lat, poe-...), a curves table (site, lon, lat, imt, level, rate), "
            "or two columns (level, rate).",
            file=path,
        )
    if layout.kind == "probability":
        return replace(layout, years=investigation_time(_stated_years(cells), years, path))
    if years is not None:
        logger.warning("%s holds no probabilities, so the investigation time is not used.", path)
    return layout


def _two_columns(path: Path, cells: list[str], years: float | None) -> Layout:
    if _kind(cells[0]) and not _kind(cells[1]):
        cells = cells[::-1]
    level, value = cells
    imt = _IMT_IN_HEADER.match(level)
    unit = stated_unit(level[imt.end() - 1 :] if imt else level) or "g"
    if _OTHER_UNIT.search(f"{level} {value}") or not re.search(r"^g$|\d", unit.lower()):
        raise InputError(
            f"The headers {level!r} and {value!r} state a unit that is not read. "
            "Give levels in g, and rates or probabilities as plain numbers.",
            file=path,
        )
    kind = _kind(value)
    if kind is None:
        kind = "rate" if years is None else "probability"
        meaning = "annual rates" if years is None else f"probabilities in {years:g} years"
        logger.warning(
            "%s does not say what it holds: it is read as levels in g and %s.", path, meaning
        )
    columns = replace(LEVEL, aliases=(level,)), replace(VALUES[kind], aliases=(value,))
    return Layout(columns, kind, 1.0, imt[1] if imt else "")


def _kind(header: str) -> ValueKind | None:
    words = header.lower().replace("_", " ")
    return next((kind for kind, word in _KIND_WORDS.items() if re.search(word, words)), None)


def _stated_years(cells: list[str]) -> float | None:
    header = next((cell for cell in cells if _kind(cell) == "probability"), "")
    if match := _YEARS_IN_HEADER.search(header):
        return float(match[1])
    return 1.0 if re.search(r"annual|\ba[ep]{2}\b", header, re.IGNORECASE) else None
