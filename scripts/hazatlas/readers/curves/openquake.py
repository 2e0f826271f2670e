"""OpenQuake's CSV exports of hazard curves: a row a site, and a `poe-<level>` column a level."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Header, Table, read_chunks
from hazatlas.readers.curves.block import CurveBlock, annual_rates, imt_name, investigation_time
from hazatlas.readers.site_list import LAT, LON

_SITE = Column("site", ("custom_site_id", "site_id", "name"), "text", required=False, blanks=True)
_POE = re.compile(r"\s*poe\s*[-_ ]\s*([\d.,].*?)\s*", re.IGNORECASE)
_TIME = re.compile(r"investigation_time\s*=\s*(\d+\.?\d*(?:e[-+]?\d+)?)", re.IGNORECASE)
_IMT = re.compile(r"""imt\s*=\s*['"\u2018\u201c]*([\w().]+)""", re.IGNORECASE)


def is_openquake_export(header: Header) -> bool:
    """Whether a table has OpenQuake's columns of probabilities."""
    return len(header.cells) > 2 and any(_POE.fullmatch(cell) for cell in header.cells)


def read_openquake_export(
    path: Path, header: Header, options: TableOptions | None, imt: str | None, years: float | None
) -> Iterator[list[CurveBlock]]:
    """The curves of one export. A site without an id is named by its number, from 1."""
    comment = ",".join(cell for cells in header.above for cell in cells)
    stated_time, stated_imt = _TIME.search(comment), _IMT.search(comment)
    years = investigation_time(float(stated_time[1]) if stated_time else None, years, path)
    name = imt_name(stated_imt[1] if stated_imt else "", imt, path)
    if not name:
        raise InputError(
            "The line in which OpenQuake states the intensity measure is missing. "
            "Name the measure with --imt.",
            file=path,
        )
    levels = _levels(path, header)

    def probabilities(cell: str) -> Column | None:
        return Column(cell, minimum=0, maximum=1) if cell in levels else None

    count, last_line, joins_checked = 0, None, False
    for table in read_chunks(path, [LON, LAT, _SITE], options, undeclared=probabilities):
        # The reader passes over remarks and repeated headers, which may start another export.
        if (
            not joins_checked
            and np.diff(table.lines, prepend=last_line or table.lines[0]).max() > 1
        ):
            _refuse_joined_exports(path)
            joins_checked = True
        yield [_block(table, name, levels, years, count)]
        count, last_line = count + len(table), int(table.lines[-1])


def _refuse_joined_exports(path: Path) -> None:
    stated = set()
    with path.open(encoding="latin-1") as file:
        for line in file:
            if "=" in line:
                text = line.replace("\0", "")  # of UTF-16
                stated.add((*_TIME.findall(text), *_IMT.findall(text)))
    if len(stated - {()}) > 1:
        raise InputError(
            "The file joins exports of different intensity measures or investigation times. "
            "Give each export as a file of its own.",
            file=path,
        )


def _levels(path: Path, header: Header) -> dict[str, float]:
    """The level of each column of probabilities, ascending."""
    levels: dict[str, float] = {}
    for cell in header.cells:
        if match := _POE.fullmatch(cell):
            try:
                level = float(match[1].replace(",", "."))
            except ValueError:
                level = math.nan
            if not 0 < level < math.inf or level in levels.values():
                raise InputError(
                    f"The header {cell!r} does not name a new, positive level. "
                    "Correct it, or delete the column.",
                    file=path,
                )
            levels[cell] = level
    if len(levels) < 2:
        raise InputError("The curves have one level. Compute them at two or more.", file=path)
    return dict(sorted(levels.items(), key=lambda item: item[1]))


def _block(
    table: Table, imt: str, levels: dict[str, float], years: float, count: int
) -> CurveBlock:
    ascending = np.array(list(levels.values()))
    rates = annual_rates(
        ascending,
        np.column_stack([table.numbers[cell] for cell in levels]),
        "probability",
        years,
        lambda curve, _, problem: table.error(curve, problem),
    )
    names = table.texts.get("site") or [str(count + row + 1) for row in range(len(table))]
    lon, lat = table.numbers["lon"], table.numbers["lat"]
    return CurveBlock(
        table.path, imt, ascending, rates, np.array(names, dtype=object), lon, lat, table.lines
    )
