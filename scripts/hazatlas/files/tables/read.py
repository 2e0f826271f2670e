"""The one reader of users' tables: CSV, tab-separated text and xlsx, however they were saved."""

import difflib
import logging
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from unicodedata import normalize

import numpy as np

from hazatlas.core.arrays import Bools, Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import Column, HeaderMatcher, header_key, stated_unit
from hazatlas.files.tables.numbers import CellError, NumberReader, looks_like_number
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.rows import Block, Sheet, too_many_rows
from hazatlas.files.tables.text import open_text

logger = logging.getLogger(__name__)

MAX_ROWS = 1_000_000
MAX_BYTES = 200_000_000
# The apostrophe with which `csv_out` keeps a spreadsheet from taking text for a formula.
_TEXT_GUARD = re.compile(r"^'(?='*[=+\-@])")
_TOTAL = re.compile(r"(grand )?total[eis]?:?|sum:?|summe:?|gesamt:?", re.IGNORECASE)

# Given a header that no declared column claims, says how to read its column; None ignores it.
Undeclared = Callable[[str], Column | None]


@dataclass(frozen=True)
class Header:
    """The top of a table."""

    above: tuple[tuple[str, ...], ...]  # the cells of each line above the header
    cells: tuple[str, ...]  # every header, as written
    found: frozenset[str]  # the names of the declared columns that are there


@dataclass(frozen=True)
class Table:
    """Rows of a user's table, by column name."""

    path: Path
    sheet: str | None
    above: tuple[tuple[str, ...], ...]  # the cells of each line above the header
    header: tuple[str, ...]  # every header, as written
    headers: dict[str, str]  # the header, as written, of each column that was read
    lines: Ints  # the line of each row in the file
    numbers: dict[str, Floats]
    texts: dict[str, list[str]]

    def __len__(self) -> int:
        return self.lines.size

    def __contains__(self, name: str) -> bool:
        return name in self.headers

    def error(self, row: int, problem: str) -> InputError:
        """An error that names the file and the line of a row (counted from 0)."""
        return InputError(problem, file=self.path, place=_place(self.sheet, self.lines[row]))

    def refuse(self, bad: Bools, problem: Callable[[int], str]) -> None:
        """Raise `problem(row)` for the first bad row, if there is one."""
        if bad.any():
            row = int(bad.argmax())
            raise self.error(row, problem(row))


def read_table(
    path: Path,
    columns: Sequence[Column],
    options: TableOptions | None = None,
    *,
    undeclared: Undeclared | None = None,
    default_header: Sequence[str] = (),
    max_rows: int = MAX_ROWS,
) -> Table:
    """Read a whole table, which has at least one row. See `read_chunks` for the arguments."""
    chunks = list(
        read_chunks(
            path,
            columns,
            options,
            undeclared=undeclared,
            default_header=default_header,
            max_rows=max_rows,
            max_bytes=MAX_BYTES,
        )
    )
    first = chunks[0]
    return replace(
        first,
        lines=np.concatenate([chunk.lines for chunk in chunks]),
        numbers={name: np.concatenate([c.numbers[name] for c in chunks]) for name in first.numbers},
        texts={name: list(chain(*(c.texts[name] for c in chunks))) for name in first.texts},
    )


def read_chunks(
    path: Path,
    columns: Sequence[Column],
    options: TableOptions | None = None,
    *,
    undeclared: Undeclared | None = None,
    default_header: Sequence[str] = (),
    max_rows: int | None = None,
    max_bytes: int | None = None,
) -> Iterator[Table]:
    """Read a table of any length in pieces of about a megabyte.

    `default_header` names the columns of a text file that starts with numbers.
    """
    path = Path(path)
    options = options or TableOptions()
    matcher = HeaderMatcher(columns, options.columns)
    rows = 0
    with _failure_reported(path):
        if max_bytes is not None and path.stat().st_size > max_bytes:
            raise InputError(
                f"The file is larger than {max_bytes // 10**6} MB, which is the limit. "
                "Delete the columns that are not needed, or split it into parts.",
                file=path,
            )
        with _open(path, matcher, options, default_header, max_rows) as sheet:
            layout = _layout(path, sheet, matcher, undeclared)
            numbers = NumberReader(options.decimal, sheet.delimiter)
            numeric = [
                p for p, c in layout.items() if c.kind == "number" and options.decimal != ","
            ]
            for block in sheet.blocks(numeric, [p for p in layout if p not in numeric]):
                rows += len(block.lines)
                if max_rows is not None and rows > max_rows:
                    raise too_many_rows(path, max_rows)
                table = _convert(path, sheet, block, layout, numbers)
                yield table
    if not rows:
        raise InputError("There is no row below the header. Add at least one.", file=path)
    if rows > 1 and any(_TOTAL.fullmatch(texts[-1]) for texts in table.texts.values()):
        raise table.error(-1, "The last row is a row of totals. Delete it.")


def read_header(
    path: Path,
    columns: Sequence[Column],
    options: TableOptions | None = None,
    *,
    default_header: Sequence[str] = (),
) -> Header:
    """Look at the line that names most of `columns`, to tell which kind of table a file holds."""
    options = options or TableOptions()
    matcher = HeaderMatcher(columns, options.columns)
    with _failure_reported(path), _open(path, matcher, options, default_header, None) as sheet:
        above = tuple(tuple(cells) for _, cells in sheet.above)
        return Header(above, tuple(sheet.header), frozenset(matcher.candidates(sheet.header)))


@contextmanager
def _failure_reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The file cannot be read ({error.strerror}). Check its path.", file=path
        ) from None


def _open(
    path: Path,
    matcher: HeaderMatcher,
    options: TableOptions,
    default_header: Sequence[str],
    max_rows: int | None,
) -> AbstractContextManager[Sheet]:
    """Open a file by what it holds, whatever its suffix says."""
    if path.exists() and not path.is_file():
        raise InputError("This is a folder or a pipe. Name a CSV or xlsx file.", file=path)
    with path.open("rb") as file:
        signature = file.read(4)
    if signature == b"PK\x03\x04":
        from hazatlas.files.tables.workbook import open_workbook

        return open_workbook(path, matcher, options.sheet, max_rows)
    if signature == b"\xd0\xcf\x11\xe0":
        raise InputError(
            "This is an old xls workbook, or one with a password. "
            "Save it as xlsx without a password, or as CSV UTF-8.",
            file=path,
        )
    return open_text(path, matcher, options.encoding, default_header)


def _place(sheet: str | None, line: int) -> str:
    return f"line {line}" if sheet is None else f"sheet {sheet!r}, row {line}"


def _layout(
    path: Path, sheet: Sheet, matcher: HeaderMatcher, undeclared: Undeclared | None
) -> dict[int, Column]:
    """The column at each position that is read."""
    header = sheet.header

    def refusal(problem: str, line: int = sheet.header_line) -> InputError:
        return InputError(problem, file=path, place=_place(sheet.title, line))

    found = matcher.candidates(header)
    if missing := matcher.missing(header):
        raise refusal(_missing_column(missing[0], header))
    layout: dict[int, Column] = {}
    for column in (column for column in matcher.columns if column.name in found):
        (rank, position), *rivals = found[column.name]
        if rivals:
            both = f"{header[position]!r} and {header[rivals[0][1]]!r} could both be {column.name}"
            if rivals[0][0] == rank or (column.kind == "number" and rank > 1):
                raise refusal(f"The columns {both}. Rename or delete one.")
            if rank > 0:
                logger.warning("%s: the columns %s. The first is used.", path, both)
        if matcher.has_foreign_unit(column, header[position]):
            unit = f"in {column.units[0]}" if column.units else "as the manual describes it"
            raise refusal(
                f"The header {header[position]!r} states {stated_unit(header[position])!r}. "
                f"Give the column {unit}, and head it {column.name!r}."
            )
        layout[position] = column

    numeric = [place for place, c in layout.items() if c.kind == "number" and c.required]
    for line, cells in sheet.above:
        if numeric and all(p < len(cells) and looks_like_number(cells[p]) for p in numeric):
            raise refusal("This row of values stands above the header. Move it below.", line)

    claimed = {position for places in found.values() for _, position in places}
    for position, text in enumerate(header):
        if position in claimed or not text:
            continue
        if undeclared and (extra := undeclared(text)):
            if any(extra.name == other.name for other in layout.values()):
                raise refusal(f"The column {text!r} is there twice. Delete one.")
            layout[position] = extra
        elif meant := _resembled(text, [c for c in matcher.columns if c.name not in found]):
            logger.warning(
                "%s: the column %r is ignored. If it is %s, head it so.", path, text, meant
            )
    return dict(sorted(layout.items()))


def _resembled(header: str, absent: Sequence[Column]) -> str | None:
    key = header_key(header)
    for column in absent:
        own = header_key(column.name)
        if own in key or difflib.get_close_matches(key, [own], cutoff=0.75):
            return column.name
    return None


def _missing_column(column: Column, header: Sequence[str]) -> str:
    shown = ", ".join(repr(text[:30]) for text in header[:12]) + (", ..." * (len(header) > 12))
    problem = f"There is no column {column.name!r} among {shown}."
    if len(header) == 1:
        return f"{problem} Separate the columns with commas, semicolons or tabs, under a header."
    return (
        f"{problem} Head it {' or '.join((column.name, *column.aliases[:3]))}, or name its header "
        f"in the config: tables: {{columns: {{{column.name}: YOUR HEADER}}}}."
    )


def _convert(
    path: Path, sheet: Sheet, block: Block, layout: dict[int, Column], numbers: NumberReader
) -> Table:
    table = Table(
        path=path,
        sheet=sheet.title,
        above=tuple(tuple(cells) for _, cells in sheet.above),
        header=tuple(sheet.header),
        headers={column.name: sheet.header[position] for position, column in layout.items()},
        lines=np.asarray(block.lines, dtype=np.int64),
        numbers={},
        texts={},
    )
    for position, column in layout.items():
        if column.kind == "number" and position not in block.parsed:
            numbers.observe(block.columns[position], column)
    for position, column in layout.items():
        try:
            if column.kind == "text":
                table.texts[column.name] = _texts(block.columns[position], column)
                continue
            values = block.parsed.get(position)
            if values is None:
                values = numbers.read(block.columns[position], column)
            table.numbers[column.name] = _in_range(values, column)
        except CellError as error:
            raise table.error(error.row, f"{sheet.header[position]} {error}") from None
    return table


def _texts(cells: Sequence[str], column: Column) -> list[str]:
    # Equal cells come to share one string, which keeps long tables small.
    cleaned = {
        cell: _TEXT_GUARD.sub("", normalize("NFC", str(cell).replace("\xa0", " ").strip()))
        for cell in set(cells)
    }
    texts = list(map(cleaned.__getitem__, cells))
    if not column.blanks and "" in cleaned.values():
        raise CellError(texts.index(""), "is empty. Fill it in, or delete the row.")
    return texts


def _in_range(values: Floats, column: Column) -> Floats:
    outside = (values < column.minimum) | (values > column.maximum)
    if not outside.any():
        return values
    row = int(outside.argmax())
    if math.isinf(column.maximum):
        wanted = f"of at least {column.minimum:g}"
    elif math.isinf(column.minimum):
        wanted = f"of at most {column.maximum:g}"
    else:
        wanted = f"from {column.minimum:g} to {column.maximum:g}"
    unit = f" {column.units[0]}" if column.units else ""
    raise CellError(row, f"is {values[row]:.10g}. Give a value {wanted}{unit}.")
