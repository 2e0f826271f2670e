"""Workbooks: what they store differs from what they show, and a small file can unpack to a lot."""

import datetime
import zipfile

import openpyxl
import pytest

from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import read_table

COLUMNS = [Column("layer", kind="text"), Column("depth", units=("m",))]
ROWS = [["Layer", "Depth (m)"], ["clay", 1.234], [901, "2,5"]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "profile.xlsx"


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def rewrite(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_a_table_among_titles_notes_and_other_sheets(path):
    rows = [["Borehole 3"], [], *([None, *row] for row in ROWS), [None, None, None, "a note"]]
    save(path, readme=[["See the next sheet"]], empty=[], data=rows)
    table = read_table(path.rename(path.with_suffix(".csv")), COLUMNS)
    assert table.texts["layer"] == ["clay", "901"]
    assert table.numbers["depth"].tolist() == [1.234, 2.5]
    assert "sheet 'data', row 5" in str(table.error(1, "Wrong."))


def test_two_fitting_sheets_need_a_choice(path):
    save(path, old=ROWS, new=ROWS[:2])
    with pytest.raises(InputError, match="'old', 'new' all have the columns"):
        read_table(path, COLUMNS)
    assert len(read_table(path, COLUMNS, TableOptions(sheet="new"))) == 1


@pytest.mark.parametrize(
    ("value", "cause"),
    [(datetime.date(2024, 5, 1), "date"), ("=1+1", "no stored result"), (True, "not a number")],
)
def test_cells_that_are_not_numbers(path, value, cause):
    save(path, data=[*ROWS, ["sand", value]])
    with pytest.raises(InputError, match=f"row 4: Depth.*{cause}"):
        read_table(path, COLUMNS)


def test_a_formula_gives_its_stored_result(path):
    save(path, data=[ROWS[0], ["sand", "=1+1"]])
    rewrite(path, SHEET, b"</f>", b"</f><v>2</v>")
    assert read_table(path, COLUMNS).numbers["depth"].tolist() == [2]


def test_a_per_cent_format_is_not_read_as_a_fraction(path):
    book = save(path, data=[ROWS[0], ["sand", 0.05]])
    book["data"]["B2"].number_format = "0%"
    book.save(path)
    with pytest.raises(InputError, match="'5%'"):
        read_table(path, COLUMNS)


def test_a_wrong_stated_size_loses_no_row(path):
    save(path, data=ROWS)
    rewrite(path, SHEET, b'ref="A1:B3"', b'ref="A1:B2"')
    assert len(read_table(path, COLUMNS)) == 2


@pytest.mark.parametrize(
    ("part", "old", "filler", "count", "cause"),
    [
        (SHEET, b"</sheetData>", b"<row><c><v>1</v></c></row>", 2000, "more than 1,000 rows"),
        (SHEET, b"</sheetData>", b"<c/>", 1_500_000, "past the limit"),
        (SHEET, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]>', 1, "entities"),
        (SHEET, b"</sheetData>", b'<row r="99999999"><c><v>1</v></c></row>', 1, "damaged"),
        (SHEET, b"</sheetData>", b"<row>", 1, "damaged"),
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>", 500_000, "past the limit"),
    ],
    ids=["rows", "cells in a row", "entities", "row number", "broken XML", "styles"],
)
def test_swollen_and_damaged_workbooks(path, part, old, filler, count, cause):
    save(path, data=ROWS)
    rewrite(path, part, old, filler * count + old)
    with pytest.raises(InputError, match=cause):
        read_table(path, COLUMNS, max_rows=1000)
