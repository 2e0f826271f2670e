"""Hazard curves from users' files, streamed in blocks. The format is told from the header."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from hazatlas.core.measures import Imt
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Header, read_header
from hazatlas.readers.curves.block import CurveBlock, Given
from hazatlas.readers.curves.columns import ANY_COLUMN, NO_HEADER
from hazatlas.readers.curves.labels import check_labels
from hazatlas.readers.curves.long import long_labels, read_long_table
from hazatlas.readers.curves.wide import is_wide, read_wide_table, wide_labels

__all__ = ["CurveBlock", "label_headers", "read_curve_batches", "read_curve_blocks"]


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
    given = Given(None if imt is None else str(imt), investigation_time)
    for path in map(Path, paths):
        header = _header(path, options)
        read = read_wide_table if is_wide(header) else read_long_table
        for number, blocks in enumerate(read(path, header, options or TableOptions(), given)):
            if number == 0:
                check_labels(blocks[0])
            yield blocks
    given.name_unused()


def label_headers(paths: Iterable[Path], options: TableOptions | None = None) -> list[str]:
    """The keys that `CurveBlock.labels` has in any of the files."""
    found: list[str] = []
    for path in paths:
        header = _header(path, options)
        if is_wide(header):
            found += wide_labels(header)
        else:
            found += long_labels(path, header, options or TableOptions())
    return list(dict.fromkeys(found))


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
