"""Delimited text: its encoding, its delimiter and its cells."""

import codecs
import csv
import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from typing import TextIO

import numpy as np

from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import HeaderMatcher
from hazatlas.files.tables.numbers import looks_like_number
from hazatlas.files.tables.rows import (
    HEAD_LINES,
    MAX_SPREADSHEET_ROWS,
    Block,
    Row,
    Sheet,
    block_of,
    is_blank,
    is_comment,
    trimmed,
)

logger = logging.getLogger(__name__)

DELIMITERS = ",;\t|"
MAX_LINE_CHARACTERS = 100_000
BLOCK_CHARACTERS = 1 << 20
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SAVE_AS = "Save it as CSV UTF-8 or as xlsx."


def detect_encoding(path: Path, code_page: str | None = None) -> str:
    """The encoding of a text file: Unicode if it is so marked or valid, else the code page."""
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, encoding in _BYTE_ORDER_MARKS:
            if start.startswith(mark):
                return encoding
        if b"\0" in start:
            even, odd = start[::2].count(0), start[1::2].count(0)
            if max(even, odd) < len(start) / 4 or min(even, odd) > len(start) / 20:
                raise InputError(f"This is not a text file. {_SAVE_AS}", file=path)
            return "utf-16-be" if even > odd else "utf-16-le"
        file.seek(0)
        decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        valid = invalid = 0  # characters beyond ASCII
        while data := file.read(1 << 22):
            text = decoder.decode(data)
            if not text.isascii():
                strays = len(_STRAY_BYTE.findall(text))
                invalid += strays
                valid += len(text) - len(text.encode("ascii", "ignore")) - strays
        invalid += len(decoder.decode(b"", final=True))
    if not invalid:
        return "utf-8"
    if code_page:
        return code_page
    # Text in a code page is valid UTF-8 only by a rare accident.
    if valid > invalid / 10:
        raise InputError(
            "The text mixes UTF-8 with another encoding. Retype its accented letters, or name its "
            "code page in the config, as in tables: {encoding: cp1250}.",
            file=path,
        )
    logger.warning(
        "%s is not Unicode, so it is read as Western European (cp1252). If names look wrong, "
        "name its code page in the config, as in tables: {encoding: cp1250}.",
        path,
    )
    return "cp1252"


@contextmanager
def open_text(
    path: Path, matcher: HeaderMatcher, code_page: str | None, default_header: Sequence[str]
) -> Iterator[Sheet]:
    """Open a text table at the line that serves best as its header."""
    encoding = detect_encoding(path, code_page)
    try:
        with path.open(encoding=encoding) as file:
            sheet = _find_header(_Lines(file, path), matcher, default_header)
            yield replace(sheet, encoding=encoding)
    except UnicodeError:
        raise InputError(
            f"The text is not valid {encoding}. {_SAVE_AS} Or name its code page in the config, "
            "as in tables: {encoding: cp1250}.",
            file=path,
        ) from None


class _Lines:
    """The lines of a file, counted, and refused where one would fill the memory."""

    def __init__(self, file: TextIO, path: Path) -> None:
        self.path = path
        self.taken = 0
        self._file = file
        self._returned: list[str] = []

    def take(self, characters: int = 0) -> list[str]:
        """One line, or about so many characters of whole lines; none at the end of the file."""
        if self._returned:
            count = len(self._returned) if characters else 1
            lines, self._returned = self._returned[:count], self._returned[count:]
        else:
            text = self._file.read(characters) + self._file.readline(MAX_LINE_CHARACTERS + 1)
            # Joined files keep their byte-order marks, and DOS ends a file with Ctrl-Z.
            text = text.replace("\ufeff", "").removesuffix("\x1a")
            lines = text.removesuffix("\n").split("\n") if text else []
            if "\0" in text:
                raise InputError(f"The file is damaged or not text. {_SAVE_AS}", file=self.path)
            if max(map(len, lines), default=0) > MAX_LINE_CHARACTERS:
                raise InputError(
                    f"The line is longer than {MAX_LINE_CHARACTERS:,} characters, which is the "
                    "limit. Put each row on a line of its own.",
                    file=self.path,
                    place=self.taken + 1 + lines.index(max(lines, key=len)),
                )
        self.taken += len(lines)
        return lines

    def give_back(self, lines: list[str]) -> None:
        self._returned = lines + self._returned
        self.taken -= len(lines)

    def one_by_one(self) -> Iterator[str]:
        while line := self.take():
            yield line[0]


def _split(lines: Sequence[str], delimiter: str) -> tuple[list[str], int]:
    """The first row of these lines, and how many lines it takes."""
    reader = csv.reader(
        (f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        return trimmed(next(reader)), reader.line_num
    except csv.Error:
        return trimmed(lines[0].split(delimiter)), 1


def _delimiters(line: str) -> str:
    """Those that may split a header. Spaces are the last resort, since headers hold spaces too."""
    return DELIMITERS if any(delimiter in line for delimiter in DELIMITERS) else ", "


def _delimiter_of_numbers(line: str) -> str:
    # The comma comes last, since it may be a decimal mark.
    spaces = " " if re.search(r"\d +[\d.+-]", line) else ","
    return next((delimiter for delimiter in ";\t" if delimiter in line), spaces)


def _find_header(lines: _Lines, matcher: HeaderMatcher, default_header: Sequence[str]) -> Sheet:
    head = [line for _, line in zip(range(HEAD_LINES), lines.one_by_one(), strict=False)]
    filled = [index for index, line in enumerate(head) if line.strip(f' "{DELIMITERS}')]
    if not filled:
        raise InputError("The file is empty. Write a header, then the rows.", file=lines.path)

    def merit(choice: tuple[int, str]) -> tuple[tuple[bool, int], int]:
        row, _ = _split(head[choice[0] :], choice[1])
        return matcher.score(row), 0 if choice[1] == " " else len(row)

    best = None
    for index in filled:
        choice = max(((index, delimiter) for delimiter in _delimiters(head[index])), key=merit)
        # A remark may list the columns, so the line after a likely header gets its chance too.
        if best is None or merit(choice)[0] > merit(best)[0]:
            best = choice
        elif merit(best)[0][0]:
            break
    assert best is not None
    index, delimiter = best
    header, length = _split(head[index:], delimiter)
    if not matcher.candidates(header):
        index = next((i for i in filled if not head[i].lstrip().startswith("#")), index)
        delimiter = _delimiter_of_numbers(head[index])
        header, length = _split(head[index:], delimiter)
        if default_header and header and looks_like_number(header[0]):
            header, length = list(default_header), 0
    elif delimiter == " " and header[0] == "#":  # as NumPy writes a header
        del header[0]
    above = [(i + 1, _split(head[i : i + 1], delimiter)[0]) for i in filled if i < index]
    lines.give_back(head[index + length :])
    return Sheet(above, index + 1, header, partial(_blocks, lines, delimiter, header), delimiter)


def _blocks(
    source: _Lines, delimiter: str, header: list[str], numeric: Sequence[int], others: Sequence[int]
) -> Iterator[Block]:
    """Each block is read in the quickest of three ways that is safe for it."""
    rows = 0
    only_points = delimiter == "," and bool(numeric)
    while lines := source.take(BLOCK_CHARACTERS):
        numbers = range(source.taken - len(lines) + 1, source.taken + 1)
        has_quotes = '"' in "".join(lines)
        only_points &= not has_quotes  # which a decimal comma would need
        counts = set(map(str.count, lines, repeat(delimiter)))
        block = None
        if not has_quotes and delimiter != " " and counts == {len(header) - 1}:
            block = _parsed_block(lines, numbers, numeric, others) if only_points else None
            block = block or _split_block(lines, numbers, delimiter, header)
        block = block or block_of(list(_rows(lines, source, delimiter, header)), len(header))
        rows += len(block.lines)
        if source.taken > 2 * rows + MAX_SPREADSHEET_ROWS + HEAD_LINES:
            raise InputError(
                "The file has over a million empty lines. Delete them.", file=source.path
            )
        if block.lines:
            yield block


def _parsed_block(
    lines: list[str], numbers: range, numeric: Sequence[int], others: Sequence[int]
) -> Block | None:
    """Full rows of plain CSV, if every number in them is plain and finite."""
    if "" in lines:  # NumPy would skip these
        return None
    kinds = [(str(p), "f8") for p in numeric] + [(str(p), "O") for p in others]
    try:
        rows = np.loadtxt(lines, kinds, None, ",", usecols=[*numeric, *others], ndmin=1)
    except ValueError:
        return None
    parsed = {position: rows[str(position)].copy() for position in numeric}
    if len(rows) != len(lines) or not all(np.isfinite(v).all() for v in parsed.values()):
        return None
    return Block(numbers, {position: rows[str(position)].tolist() for position in others}, parsed)


def _split_block(
    lines: list[str], numbers: range, delimiter: str, header: list[str]
) -> Block | None:
    """Full rows without quotes, if none may be empty, a remark or a repeated header."""
    cells = delimiter.join(lines).split(delimiter)
    columns = {position: cells[position :: len(header)] for position in range(len(header))}
    starts = {cell.strip() for cell in set(columns[0])}
    if "" in starts or header[0] in starts or any(start[0] == "#" for start in starts):
        return None
    return Block(numbers, columns)


def _rows(lines: list[str], source: _Lines, delimiter: str, header: list[str]) -> Iterator[Row]:
    """The rows that start in these lines; a quoted cell may run on into the next ones."""
    first = source.taken - len(lines) + 1
    reader = csv.reader(
        (f"{line}\n" for line in chain(lines, source.one_by_one())),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    while reader.line_num < len(lines):
        line = first + reader.line_num
        try:
            cells = next(reader)
        except csv.Error:
            raise InputError(
                "A quotation mark is not closed at the end of its cell. Close it, or remove it.",
                file=source.path,
                place=line,
            ) from None
        if is_blank(cells) or is_comment(cells) or (delimiter == " " and cells[0] == "#"):
            continue
        if cells[0].strip() == header[0] and trimmed(cells) == header:
            continue
        if len(cells) > len(header) and not is_blank(cells[len(header) :]):
            raise InputError(
                f"The row has {len(trimmed(cells))} cells, and the header {len(header)}. Give each "
                f"column a header, and put quotes around a cell with {delimiter!r} in it.",
                file=source.path,
                place=line,
            )
        if delimiter == " " and len(trimmed(cells)) < len(header):
            raise InputError(
                "The row lacks a cell, and spaces do not show which. Fill it in, or use commas.",
                file=source.path,
                place=line,
            )
        yield line, cells
