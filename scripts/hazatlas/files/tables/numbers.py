"""Numbers as people write them, with either decimal mark."""

import math
import re
from collections.abc import Sequence

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.files.tables.columns import Column

_MARKS = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_NO_VALUE = {"", "nan", "na", "n/a", "null"}
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
# A mark that cannot be a thousands separator, in cells joined by line ends.
_PROOF = {
    mark: re.compile(rf"(?:(?<!\d)0|\d{{4}})[{mark}]\d|[{mark}](?=\d)(?!\d{{3}}(?![\deE]))")
    for mark in _MARKS
}
_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "}
)


class StoredNumber(str):
    """A workbook cell that holds a number, so that its point is surely a decimal point."""


class CellError(ValueError):
    """A cell that is not a number."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row = row


class NumberReader:
    """Reads one file's numbers. `1.200` is read only where the file shows what its point means."""

    def __init__(self, declared: str | None, delimiter: str | None) -> None:
        self._declared = declared
        self._usual = {",": ".", ";": ","}.get(delimiter or "")
        self._from_workbook = delimiter is None
        self._proven: set[str] = set()

    def observe(self, cells: Sequence[str], column: Column) -> None:
        """Learn from a column which decimal marks the file uses."""
        if self._from_workbook:
            cells = [cell for cell in cells if not isinstance(cell, StoredNumber)]
        text = "\n".join(cells)
        for mark in _MARKS.keys() - self._proven:
            if mark in text and (_is_small(column) or _PROOF[mark].search(text)):
                self._proven.add(mark)

    def read(self, cells: Sequence[str], column: Column) -> Floats:
        """The values of a column; NaN for the blanks that it allows."""
        values = self._read_plain(cells, column)
        if values is not None:
            return values
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = self._read_cell(cell, column)
            except ValueError as error:
                raise CellError(row, str(error)) from None
        return values

    def _decimal_mark(self) -> str | None:
        if self._declared:
            return self._declared
        if self._proven:
            return next(iter(self._proven)) if len(self._proven) == 1 else None
        return self._usual

    def _read_plain(self, cells: Sequence[str], column: Column) -> Floats | None:
        """The quick way, for a column of bare numbers with the file's decimal mark."""
        mark = self._decimal_mark() or ""
        text = "\t".join(cells)
        if text.encode().translate(None, b"0123456789eE+- \t" + mark.encode()):
            return None
        plain = text.replace(",", ".").split("\t") if mark == "," else cells
        if len(plain) != len(cells):
            return None
        if column.blanks and "" in plain:
            plain = [cell or "nan" for cell in plain]
        try:
            values = np.array(plain, dtype=np.float64)
        except ValueError:
            return None
        return None if np.isinf(values).any() else values

    def _read_cell(self, cell: str, column: Column) -> float:
        if isinstance(cell, StoredNumber):
            return float(cell)
        text = cell.translate(_TYPOGRAPHY).strip().removeprefix("'")
        if "°" in column.units:
            text = text.removesuffix("°").rstrip()
        if column.blanks and text.casefold() in _NO_VALUE:
            return math.nan
        if not text:
            raise ValueError("is empty. Fill it in, or delete the row.")
        if (match := _EITHER_WAY.fullmatch(text)) and not _is_small(column):
            if self._declared == _OTHER[match[1]]:
                text = text.replace(match[1], "")
            elif self._decimal_mark() != match[1]:
                raise ValueError(
                    f"is {text!r}, whose {_MARKS[match[1]]} could be a decimal mark or a thousands "
                    "separator. Write numbers without separators, or name the decimal mark in the "
                    'config: tables: {decimal: ","} or {decimal: "."}.'
                )
        elif not _PLAIN.fullmatch(text):
            if not (match := _GROUPED.fullmatch(text)):
                raise ValueError(f"is {_shorten(cell)!r}, which is not a number. {_cure(text)}")
            text = text.replace(match[1], "")
        value = float(text.replace(",", "."))
        if math.isinf(value):
            raise ValueError(f"is {_shorten(cell)}, which is too large. Check its exponent.")
        return value


def looks_like_number(cell: str) -> bool:
    """Whether a cell is a bare number, with either decimal mark."""
    return _PLAIN.fullmatch(cell.strip()) is not None


def _is_small(column: Column) -> bool:
    return column.minimum > -1000 and column.maximum < 1000


def _shorten(cell: str) -> str:
    return cell.strip() if len(cell) <= 40 else f"{cell[:37]}..."


def _cure(text: str) -> str:
    if re.match(r"\d{4}-\d\d-\d\d|\d\d?[/:]\d|\d\d?[-. ]+[A-Za-z]{3}$", text):
        return "A spreadsheet may have taken it for a date: format the cell as a number, retype it."
    if text.startswith("="):
        return "It is a formula with no stored result: open the file in a spreadsheet and save it."
    if "°" in text or re.search(r"\d\s*[NSEW]$", text):
        return "Write decimal degrees, negative to the west and south, such as 13.399."
    return "Write the bare number, without a unit or a per cent sign."
