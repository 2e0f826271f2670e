"""Hazard curves from users' files, streamed in blocks. The format is told from the header."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from hazatlas.core.measures import Imt
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Header, read_header
from hazatlas.readers.curves.block import CurveBlock
from hazatlas.readers.curves.columns import ANY_COLUMN, NO_HEADER
from hazatlas.readers.curves.long import read_long_table
from hazatlas.readers.curves.openquake import is_openquake_export, read_openquake_export

__all__ = ["CurveBlock", "read_curve_batches", "read_curve_blocks"]


def read_curve_batches(
    paths: Iterable[Path],
    options: TableOptions | None = None,
    *,
    imt: Imt | str | None = None,
    investigation_time: float | None = None,
) -> Iterator[list[CurveBlock]]:
    """The blocks of one stretch of one file at a time.

    `imt` and `investigation_time` (years) serve files that do not state their own.
    """
    for path in map(Path, paths):
        header = _header(path, options)
        read = read_openquake_export if is_openquake_export(header) else read_long_table
        yield from read(
            path, header, options, None if imt is None else str(imt), investigation_time
        )


def read_curve_blocks(
    paths: Iterable[Path],
    options: TableOptions | None = None,
    *,
    imt: Imt | str | None = None,
    investigation_time: float | None = None,
) -> Iterator[CurveBlock]:
    """The blocks of `read_curve_batches`, one by one."""
    batches = read_curve_batches(paths, options, imt=imt, investigation_time=investigation_time)
    return chain.from_iterable(batches)


def _header(path: Path, options: TableOptions | None) -> Header:
    header = read_header(path, ANY_COLUMN, options, default_header=NO_HEADER)
    if len(header.found) == 1:
        # One known word, such as `rate`, can make a two-column header look split by spaces.
        plain = read_header(path, (), options, default_header=NO_HEADER)
        if len(plain.cells) == 2:
            return plain
    return header
