"""What text files and workbooks have in common: a head, then blocks of cells."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError

HEAD_LINES = 100  # the header stands within these
MAX_SPREADSHEET_ROWS = 1_048_576

Row = tuple[int, list[str]]  # a line number and its cells


@dataclass(frozen=True)
class Block:
    """Consecutive rows, by the position of their columns."""

    lines: Sequence[int]
    columns: Mapping[int, Sequence[str]]
    parsed: Mapping[int, Floats] = field(default_factory=dict)  # columns already read as numbers


@dataclass(frozen=True)
class Sheet:
    """An open table whose header has been found."""

    above: list[Row]
    header_line: int
    header: list[str]
    # Takes the positions of the columns that may come parsed, and of the others that are wanted.
    blocks: Callable[[Sequence[int], Sequence[int]], Iterator[Block]]
    delimiter: str | None  # None in a workbook
    title: str | None = None  # of the worksheet
    encoding: str | None = None  # of text


def is_blank(cells: Sequence[str]) -> bool:
    """Whether a row has nothing in it."""
    return not "".join(cells).strip()


def is_comment(cells: Sequence[str]) -> bool:
    """Whether a row is a lone remark that starts with `#`."""
    return cells[0].startswith("#") and is_blank(cells[1:])


def trimmed(cells: Sequence[str]) -> list[str]:
    """The cells without their padding, and without the empty ones at the end."""
    row = [cell.strip() for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row


def block_of(rows: Sequence[Row], width: int) -> Block:
    """Rows cut or padded to `width` cells, by column."""
    padded = (cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in rows)
    return Block([line for line, _ in rows], dict(enumerate(zip(*padded, strict=True))))


def too_many_rows(path: Path, max_rows: int) -> InputError:
    """The refusal of a table past its limit."""
    return InputError(
        f"The table has more than {max_rows:,} rows, which is the limit. Split it into parts.",
        file=path,
    )
