"""Tables with a row a site and a column a level, such as the exports of OpenQuake."""

import difflib
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hazatlas.core.errors import InputError
from hazatlas.core.units import conversion, find_unit
from hazatlas.files.tables.columns import Column, HeaderMatcher, header_key
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Header, Table, read_chunks
from hazatlas.readers.curves.block import (
    CurveBlock,
    Given,
    annual_rates,
    parse_imt,
    remarks,
    stated_in,
)
from hazatlas.readers.curves.columns import KEYS, LEVEL, label_column, other_headers, row_factors
from hazatlas.readers.curves.headers import Hazard, imt_in, kind_in, level_unit, read_hazard

# OpenQuake's own name for a site comes first, and the depth of its sites says nothing of a curve.
_SITE = replace(KEYS[0], aliases=("custom_site_id", "site_id", "name"))
_DEPTH = Column("depth", kind="text", required=False, blanks=True)
# Words, the level, and a unit. Programs write the decimal point of a name as `p` or `_`.
_LEVEL = re.compile(
    r"(.*?)(?<![\d.,])((?:\d+(?:[.,]\d*|[p_]\d+)?|[.,]\d+)(?:e[-+.]?\d+)?)(\D*(?:s\D{0,3}2\W*)?)",
    re.IGNORECASE,
)
# The words of numbers that are no levels: periods, return periods, quantiles, branches, the ground.
_NOT_LEVELS = re.compile(
    r"p?sa|t|tr|rp|(return)?period|[pq]|quantile|rlz|branch|vs|z|z\dpt|field|unnamed|col(umn)?"
)


@dataclass(frozen=True)
class _Levels:
    """The columns of levels."""

    words: str  # that stand before each level
    written: dict[str, float]  # by header, in the order of the file
    units: dict[str, str]  # what stands with each level, in brackets


def is_wide(header: Header) -> bool:
    """Whether the headers of a table are levels."""
    levels = _find_levels(header)
    if len(header.cells) < 3 or not levels.written or "level" in header.found:
        return False
    if header_key(levels.words) == "poe":
        return True
    if kind_in(levels.words):
        return len(levels.written) > 2
    # A table of hazard maps looks much the same, with probabilities in its headers: PGA-0.1.
    ascending = bool((np.diff(list(levels.written.values())) >= 0).all())
    return len(levels.written) > 2 and ascending and "openquake" not in remarks(header).lower()


def wide_labels(header: Header) -> tuple[str, ...]:
    """The headers of the columns that label the curves."""
    sites = HeaderMatcher([_SITE], {}).candidates(header.cells).get("site", [])
    if len(sites) > 1:
        header = replace(header, found=header.found | {"site": (header.cells[sites[0][1]],)})
    others = other_headers(header, list(_find_levels(header).written))
    return tuple(cell for cell in others if header_key(cell) != _DEPTH.name)


def read_wide_table(
    path: Path, header: Header, options: TableOptions, given: Given
) -> Iterator[list[CurveBlock]]:
    """The curves of one table. A site without an id is named by its number, from 1."""
    found, labels = _find_levels(header), wide_labels(header)
    unit, levels = _checked(path, header, found, labels)
    remarked_imt, remarked_years = stated_in(remarks(header))
    words, imt = found.words, imt_in(found.words)
    hazard = read_hazard(path, words, kind_in(words), remarked_years, given.years is not None)
    years = hazard.years_of(path, given)
    may_name_imt = remarked_imt or given.imt or labels or "imt" in header.found
    if header_key(words) == "poe" and not may_name_imt:
        raise InputError(
            "The line in which OpenQuake states the intensity measure is missing. "
            "Name the measure with --imt.",
            file=path,
        )
    hazard.announce(path, unit, years, (words,))
    level = replace(LEVEL, stated_unit=unit)

    def undeclared(cell: str) -> Column | None:
        if cell in found.written:
            return replace(hazard.column, name=cell, aliases=())
        return label_column(cell) if cell in labels else None

    count, last_line, joins_checked = 0, None, False
    for table in read_chunks(path, [_SITE, *KEYS[1:], _DEPTH], options, undeclared=undeclared):
        # The reader passes over remarks and repeated headers, which may start another export.
        if (
            not joins_checked
            and np.diff(table.lines, prepend=last_line or table.lines[0]).max() > 1
        ):
            _refuse_joined_exports(path)
            joins_checked = True
        whole = _block(table, levels, hazard, years, count, labels)
        yield _by_measure(table, whole, level, given, (remarked_imt, imt))
        count, last_line = count + len(table), int(table.lines[-1])


def _find_levels(header: Header) -> _Levels:
    """The largest set of headers that differ only in a number."""
    groups: defaultdict[str, dict[str, float]] = defaultdict(dict)
    words, units = {}, {}
    for cell in header.cells:
        if len(cell) < 200 and (match := _LEVEL.fullmatch(cell)):
            key = header_key(match[1])
            is_level = conversion(match[3].strip(" ()[]"), "g") or not _NOT_LEVELS.fullmatch(key)
            if is_level and not parse_imt(cell):
                number = re.sub(r"[,p_]", ".", match[2].lower()).replace("e.", "e-")
                groups[key][cell], words[key], unit = float(number), match[1], match[3]
                if place := find_unit(match[1], "g"):
                    words[key] = match[1][: place.start] + match[1][place.stop :]
                    unit += match[1][place]
                units[cell] = f"({unit.strip(' ()[]_')})"
    key = max(groups, key=lambda key: len(groups[key]), default="")
    return _Levels(words.get(key, ""), groups[key], {cell: units[cell] for cell in groups[key]})


def _checked(
    path: Path, header: Header, found: _Levels, labels: tuple[str, ...]
) -> tuple[str | None, dict[str, float]]:
    """The unit that the headers state, and the positive levels in g by header, ascending."""
    words = header_key(found.words)
    for cell in labels:
        own = header_key(re.split(r"\d", cell)[0])
        alike = not own or difflib.get_close_matches(own, [words]) or re.search(r"[.,]\d", cell)
        if re.search(r"\d", cell) and alike and own not in ("z", "vs"):
            raise InputError(
                f"The header {cell!r} looks like a level, but is not written like "
                f"{next(iter(found.written))!r}. Correct it, or give each measure its own file.",
                file=path,
            )
    units = {cell: level_unit(path, cell, unit) for cell, unit in found.units.items()}
    unit = next(filter(None, units.values()), None)
    levels: dict[str, float] = {}
    for cell, written in found.written.items():
        level = written * (LEVEL.factor(units[cell] or unit or "g") or math.nan)
        if not level < math.inf or level in levels.values() or header.cells.count(cell) > 1:
            raise InputError(
                f"The header {cell!r} does not name a new, positive level. "
                "Correct it, or delete the column.",
                file=path,
            )
        levels[cell] = level
    # A level of 0 has no logarithm, and adds nothing to the POT.
    levels = {cell: levels[cell] for cell in sorted(levels, key=levels.__getitem__) if levels[cell]}
    if len(levels) < 2:
        raise InputError("The curves have one level. Compute them at two or more.", file=path)
    return unit, levels


def _refuse_joined_exports(path: Path) -> None:
    with path.open(encoding="latin-1") as file:
        stated = {stated_in(line.replace("\0", "")) for line in file if "=" in line}  # \0: UTF-16
    if len(stated - {("", None)}) > 1:
        raise InputError(
            "The file joins exports of different intensity measures or investigation times. "
            "Give each export as a file of its own.",
            file=path,
        )


def _block(
    table: Table,
    levels: dict[str, float],
    hazard: Hazard,
    years: float,
    count: int,
    labels: tuple[str, ...],
) -> CurveBlock:
    ascending = np.array(list(levels.values()))
    values = np.column_stack([table.numbers[cell] for cell in levels])
    if hazard.kind == "return_period":
        table.refuse(values.min(axis=1) <= 0, lambda _: "A return period is 0. Correct it.")
    rates = annual_rates(
        ascending, values, hazard.kind, years, lambda curve, _, text: table.error(curve, text)
    )
    names = table.texts.get("site") or [str(count + row + 1) for row in range(len(table))]
    lon, lat = (table.numbers.get(name, np.full(len(table), np.nan)) for name in ("lon", "lat"))
    own = {
        header: np.array(table.texts[label_column(header).name], object)
        for header in labels
        if label_column(header).name in table
    }
    return CurveBlock(
        table.path, "", ascending, rates, np.array(names, object), lon, lat, table.lines, own
    )


def _by_measure(
    table: Table, whole: CurveBlock, level: Column, given: Given, stated: tuple[str, str]
) -> list[CurveBlock]:
    """One block for each measure and unit that the rows name."""
    measures = [cells for cells in whole.labels.values() if any(map(parse_imt, set(cells)))]
    if len(measures) == 1 and "imt" not in table:
        table.texts["imt"] = measures[0].tolist()
    if "imt" not in table.texts and "unit" not in table:
        return [replace(whole, imt_name=given.imt_name(table.path, *stated))]
    imt = next(filter(None, (*stated, given.imt)), "")
    factors = row_factors(table, [level], imt).get("level", np.ones(len(table)))
    alike = defaultdict(list)
    for row, key in enumerate(
        zip(table.texts.get("imt") or [""] * len(table), factors, strict=True)
    ):
        alike[key].append(row)
    return [
        replace(
            whole,
            imt_name=given.imt_name(table.path, name, *stated),
            levels=whole.levels * factor,
            **{n: getattr(whole, n)[rows] for n in ("rates", "names", "lon", "lat", "lines")},
            labels={header: cells[rows] for header, cells in whole.labels.items()},
        )
        for (name, factor), rows in alike.items()
    ]
