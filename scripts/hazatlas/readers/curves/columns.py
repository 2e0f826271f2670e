"""Which columns of a table with one row a level hold the levels, and which the hazard."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.units import looks_like_unit
from hazatlas.files.tables.columns import Column, bracketed, header_key
from hazatlas.files.tables.layout import is_unit_header, row_units
from hazatlas.files.tables.numbers import CellError
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Header, Table
from hazatlas.readers.curves.block import ValueKind, parse_imt, remarks, stated_in
from hazatlas.readers.curves.headers import (
    VALUES,
    Hazard,
    announce_unit,
    imt_in,
    kind_in,
    level_unit,
    read_hazard,
)
from hazatlas.readers.site_list import LAT, LON

NO_HEADER = ("first column", "second column")

LEVEL = Column("level", ("iml", "intensity"), units=("g",), minimum=0, maximum=999)
_UNIT_NAMES = [f"{of} {word}" for of in ("", "level", "iml", "imt") for word in ("unit", "units")]
KEYS = (
    Column("site", ("name", "site_id", "custom_site_id"), "text", required=False, blanks=True),
    replace(LON, required=False),
    replace(LAT, required=False),
    Column("imt", ("intensity measure",), "text", required=False),
    Column("unit", tuple(_UNIT_NAMES), "text", required=False, blanks=True),
)
ANY_COLUMN = (*KEYS, *(replace(column, required=False) for column in (LEVEL, *VALUES.values())))
_LEVEL_WORDS = re.compile(r"\s*(pga|p?sa|level|iml|acc\w*|ground.motion)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """How to read a table."""

    options: TableOptions  # which name the headers of `level` and of the hazard
    headers: tuple[str, str]  # those two
    level: Column
    hazard: Hazard
    imt: str  # where the header or a remark states it
    others: tuple[str, ...]  # the headers of the further columns
    labels: tuple[str, ...] = ()  # those of them that describe whole curves

    @property
    def kind(self) -> ValueKind:
        """The name of the column of values."""
        return self.hazard.kind

    @property
    def columns(self) -> tuple[Column, ...]:
        """Those to declare to the table reader."""
        return (*KEYS, self.level, self.hazard.column)


def label_column(header: str) -> Column:
    """A column that is carried through as text, under a name that no declared one has."""
    return Column(f"label {header}", kind="text", blanks=True)


def other_headers(header: Header, taken: Sequence[str]) -> tuple[str, ...]:
    """The headers that are neither taken nor those of a site, a measure or a unit."""
    keys = [header.found[key.name][0] for key in KEYS if key.name in header.found]
    cells = [cell for cell in header.cells if cell and cell not in (*taken, *keys)]
    return tuple(cell for cell in cells if cells.count(cell) == 1 and not is_unit_header(cell))


def long_layout(path: Path, header: Header, options: TableOptions, has_time: bool) -> Layout:
    """The layout of our curves table, or of any table with a column of levels and one of values."""
    cells = [cell for cell in header.cells if cell]
    kinds = {cell: kind for cell in cells if (kind := kind_in(cell))}
    kinds |= {cell: kind for kind in VALUES for cell in header.found.get(kind, ())}
    if len(cells) == 2:
        swapped = cells[1] in header.found.get("level", ()) or list(kinds) == cells[:1]
        level, value = cells[::-1] if swapped else cells
    else:
        named = header.found.get("level", ())
        worded = [cell for cell in cells if _LEVEL_WORDS.match(cell) and cell not in kinds]
        level = _only(path, cells, options, "level", (named or worded) if kinds else ())
        # A header that says no more than its name and its unit comes before the others.
        plain: dict[str, list[str]] = {
            name: [c for c in header.found.get(name, ()) if looks_like_unit(bracketed(c) or "yr")]
            for name in VALUES
        }
        role = next((name for name in VALUES if plain[name]), "rate")
        value = _only(path, cells, options, role, plain[role] or [c for c in kinds if c != level])
    imt, years = stated_in(remarks(header))
    hazard = read_hazard(path, value, kinds.get(value), years, has_time)
    column = replace(LEVEL, stated_unit=level_unit(path, level))
    if "unit" in header.found:
        column = replace(column, maximum=np.inf)
    return Layout(
        options.naming(level=level, **{hazard.kind: value}),
        (level, value),
        column,
        hazard,
        imt_in(level) or imt_in(value) or imt,
        other_headers(header, (level, value)),
    )


def row_factors(table: Table, columns: Sequence[Column], imt: str) -> dict[str, Floats]:
    """The factors [row] that a column `unit` gives. Measures other than PGA and SA keep theirs."""
    if "unit" not in table:
        return {}
    imts = table.texts.get("imt") or [imt] * len(table)
    in_g = {name: not name or bool(parse_imt(name)) for name in set(imts)}
    cells = [unit * in_g[name] for unit, name in zip(table.texts["unit"], imts, strict=True)]
    try:
        factors = row_units(cells, columns)
    except CellError as error:
        raise table.error(error.row, f"{table.headers['unit']} {error}") from None
    for unit, factor in factors.get("level", {}).items():
        if factor != 1:
            announce_unit(table.path, unit)
    return {name: np.array([own.get(cell, 1.0) for cell in cells]) for name, own in factors.items()}


def _only(
    path: Path, cells: Sequence[str], options: TableOptions, name: str, candidates: Sequence[str]
) -> str:
    """The one header for a role. The user's mapping settles a doubt, and then our own name."""
    if not candidates:
        shown = ", ".join(repr(cell[:30]) for cell in cells[:8])
        raise InputError(
            f"The columns {shown} are not those of hazard curves. Give a row a level (site, lon, "
            "lat, imt, level, rate; or level and rate alone), or a row a site and ascending "
            "levels as headers (lon, lat, 0.01, 0.02, ...; or OpenQuake's poe-0.01, ...).",
            file=path,
        )
    first, *rivals = candidates
    if rivals and header_key(first) not in map(header_key, (name, options.columns.get(name, name))):
        role = "levels" if name == "level" else "hazard"
        raise InputError(
            f"The columns {first!r} and {rivals[0]!r} could both be the {role}. "
            f"Delete one, or head the right one {'level' if name == 'level' else 'rate or poe'}.",
            file=path,
            place="header",
        )
    return first
