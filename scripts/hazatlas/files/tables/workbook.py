"""Excel workbooks: their size, the sheet that holds the table, and its cells."""

import logging
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import Any

import openpyxl

from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import HeaderMatcher
from hazatlas.files.tables.numbers import StoredNumber
from hazatlas.files.tables.rows import (
    HEAD_LINES,
    MAX_SPREADSHEET_ROWS,
    Block,
    Row,
    Sheet,
    block_of,
    is_blank,
    is_comment,
    too_many_rows,
    trimmed,
)

MAX_UNPACKED_BYTES = 200_000_000
MAX_TAGS = 12_000_000  # about three a cell
# The reader keeps a whole row in memory, and every part that is not a worksheet.
MAX_ROW_BYTES = 4_000_000
MAX_RESIDENT_TAGS = 2_000_000
MAX_STYLE_TAGS = 300_000  # Excel allows 65,490 cell formats
MAX_SPANNED_CELLS = 10_000_000
BLOCK_CELLS = 100_000

_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE_END = re.compile(rb"</(?:\w+:)?(?:v|is)>")
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


@contextmanager
def open_workbook(
    path: Path, matcher: HeaderMatcher, wanted: str | None, max_rows: int | None
) -> Iterator[Sheet]:
    """Open the worksheet that has the required columns."""
    with ExitStack() as stack:
        with _damage_reported(path):
            has_bare_formulas = _survey(path, max_rows)

            def load(results: bool) -> Any:
                # Given a name, openpyxl would judge the file by its suffix.
                file = stack.enter_context(path.open("rb"))
                book = openpyxl.load_workbook(file, True, data_only=results, keep_links=False)
                return stack.enter_context(closing(book))

            book = load(results=True)
            formulas = load(results=False) if has_bare_formulas else None
            visible = [page for page in book.worksheets if page.sheet_state == "visible"]
            pages = [page for page in book.worksheets if page.title == wanted] or visible
            sheets = [
                sheet
                for page in pages
                if (sheet := _sheet(page, formulas and formulas[page.title], matcher, path))
            ]
        if not sheets:
            raise InputError("The workbook is empty. Write a header, then the rows.", file=path)
        fitting = [sheet for sheet in sheets if matcher.score(sheet.header)[0]]
        titles = ", ".join(repr(sheet.title) for sheet in fitting)
        if len(fitting) > 1:
            raise InputError(
                f"The sheets {titles} all have the columns. Keep one, or name it in the config: "
                f"tables: {{sheet: {fitting[0].title!r}}}.",
                file=path,
            )
        yield max(sheets, key=lambda sheet: matcher.score(sheet.header))


@contextmanager
def _damage_reported(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zip, zlib, XML and openpyxl errors share no narrower base
        raise InputError(
            f"This is not an xlsx workbook, or it is damaged ({error}). "
            "Save it again as xlsx or as CSV UTF-8.",
            file=path,
        ) from None


def _too_large(path: Path) -> InputError:
    return InputError(
        f"The workbook is past the limit of {MAX_UNPACKED_BYTES // 10**6} MB unpacked or about "
        f"{MAX_TAGS // 3:,} cells. Save the table alone, as CSV UTF-8.",
        file=path,
    )


def _survey(path: Path, max_rows: int | None) -> bool:
    """Refuse a workbook past the limits without parsing it; tell if a formula lacks its result."""
    tags = resident_tags = style_tags = 0
    has_bare_formulas = False
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(path)
        for part in archive.infolist():
            if "/media/" in part.filename:
                continue
            is_worksheet = "worksheets/" in part.filename
            rows, rest = 0, b""
            with archive.open(part) as file:
                while data := file.read(1 << 20):
                    tags += (count := data.count(b"<"))
                    if b"<!ENTITY" in rest[-8:] + data:
                        raise ValueError("it declares XML entities")
                    if is_worksheet:
                        has_bare_formulas |= bool(_FORMULA_WITHOUT_RESULT.search(rest + data))
                        *whole, rest = _ROW_END.split(rest + data)
                        rows += sum(_VALUE_END.search(row) is not None for row in whole)
                    else:
                        resident_tags += count
                        style_tags += count * ("sharedStrings" not in part.filename)
                    if max_rows is not None and rows > max_rows + HEAD_LINES:
                        raise too_many_rows(path, max_rows)
                    if len(rest) > MAX_ROW_BYTES or tags > MAX_TAGS:
                        raise _too_large(path)
    if resident_tags > MAX_RESIDENT_TAGS or style_tags > MAX_STYLE_TAGS:
        raise _too_large(path)
    return has_bare_formulas


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return str(value)
    # The cell shows 5% and stores 0.05. Either could be meant, so it does not pass as a number.
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{100 * value:g}%"
    return StoredNumber(repr(value).removesuffix(".0"))


def _rows(page: Any, formulas: Any, path: Path) -> Iterator[Row]:
    page.reset_dimensions()  # the stated size is often wrong
    if formulas:
        formulas.reset_dimensions()
    written = formulas.iter_rows() if formulas else None
    spanned = 0  # the reader fills each row up to its last cell, however far out that is
    for line, row in enumerate(page.iter_rows(), start=1):
        if (spanned := spanned + len(row)) > MAX_SPANNED_CELLS:
            raise _too_large(path)
        if line > MAX_SPREADSHEET_ROWS:
            raise ValueError("it has more rows than a sheet can")
        cells = [_text(cell) for cell in row]
        if written:
            # A formula whose result is the empty text has the type `str`.
            pairs = zip(cells, row, next(written), strict=True)
            cells = [
                text or (_text(formula) if result.data_type == "n" else "")
                for text, result, formula in pairs
            ]
        if cells and not is_blank(cells):
            yield line, cells


def _sheet(page: Any, formulas: Any, matcher: HeaderMatcher, path: Path) -> Sheet | None:
    rows = _rows(page, formulas, path)
    head = list(islice(rows, HEAD_LINES))
    if not head:
        return None
    scores = [matcher.score(cells) for _, cells in head]
    incomplete = len(list(takewhile(lambda score: not score[0], scores)))
    index = incomplete if incomplete < len(head) else scores.index(max(scores))
    line, header = head[index][0], trimmed(head[index][1])
    above = [(number, trimmed(cells)) for number, cells in head[:index]]
    blocks = _blocks(chain(head[index + 1 :], rows), header, path)
    return Sheet(above, line, header, lambda *_: blocks, None, page.title)


def _blocks(rows: Iterator[Row], header: list[str], path: Path) -> Iterator[Block]:
    beside: list[int] = []

    def within() -> Iterator[Row]:
        # Cells cannot slip sideways as they can in text, so notes beside the table are no error.
        for line, cells in rows:
            if not beside and not is_blank(cells[len(header) :]):
                beside.append(line)
                logging.getLogger(__name__).warning(
                    "%s: the cells right of the last header are ignored, from row %d.", path, line
                )
            yield line, cells[: len(header)]

    kept = (
        (line, cells)
        for line, cells in within()
        if not (is_blank(cells) or is_comment(cells) or cells == header)
    )
    while True:
        with _damage_reported(path):
            block = list(islice(kept, BLOCK_CELLS // len(header)))
        if not block:
            return
        yield block_of(block, len(header))
