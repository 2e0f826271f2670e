"""Seeded properties of the table reader and the CSV writer."""

import contextlib
import csv
import io
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazatlas.core.errors import InputError
from hazatlas.files.csv_out import csv_writer, write_csv
from hazatlas.files.tables import text as tables_text
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.read import read_chunks, read_header, read_table

COLUMNS = [Column("name", kind="text"), Column("a"), Column("b")]
NAMES = st.text("aè =+-@'\",;\t\n#<>.1", min_size=1, max_size=8).map(str.strip).filter(bool)
NUMBERS = st.integers(-(10**9), 10**9).flatmap(
    lambda digits: st.sampled_from([digits / 10**places for places in (0, 2, 3, 6, 15)])
)
ROWS = st.lists(st.tuples(NAMES, NUMBERS, NUMBERS), min_size=1, max_size=6)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "table.csv"


def rows_of(table):
    return list(zip(table.texts["name"], table.numbers["a"], table.numbers["b"], strict=True))


@settings(max_examples=150)
@given(
    rows=ROWS,
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    grouped=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    block=st.sampled_from([1, 30, 1 << 20]),
)
def test_a_saved_table_is_read_exactly_or_called_ambiguous(
    path, rows, delimiter, mark, grouped, encoding, line_end, quoting, block
):
    def spell(number):
        text = f"{number:,}" if grouped else repr(number)
        return text.removesuffix(".0").translate(str.maketrans(".,", ",." if mark == "," else ".,"))

    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerows([["A title"], [], ["NAME", "a", "B"]])
    writer.writerows([f"x{name}", spell(a), spell(b)] for name, a, b in rows)
    path.write_bytes(text.getvalue().encode(encoding))
    try:
        with mock.patch.multiple(tables_text, BLOCK_CHARACTERS=block, HEAD_LINES=4):
            table = read_table(path, COLUMNS)
    except InputError as error:
        assert "decimal mark or a thousands separator" in str(error)
    else:
        assert rows_of(table) == [(f"x{name}", a, b) for name, a, b in rows]


@settings(max_examples=100)
@given(ROWS)
def test_what_we_write_reads_back_and_is_never_a_formula(path, rows):
    names, a, b = zip(*rows, strict=True)
    write_csv(path, {"name": names, "a": a, "b": np.array(b)})
    assert rows_of(read_table(path, COLUMNS)) == rows
    with path.open(encoding="utf-8", newline="") as file:
        assert not any(row[0].startswith(tuple("=+-@")) for row in csv.reader(file))


@settings(max_examples=200)
@given(st.integers(0, 40), st.integers(0, 5), st.binary(max_size=6))
def test_a_damaged_table_never_gives_a_traceback(path, start, length, noise):
    content = b'name,a,b\n"x, y",1.5,2e3\nz,-4,0.25\n'
    path.write_bytes(content[:start] + noise + content[start + length :])
    with contextlib.suppress(InputError):
        assert np.isfinite(list(read_table(path, COLUMNS).numbers.values())).all()


def test_chunks_keep_every_row_and_its_line(path, monkeypatch):
    monkeypatch.setattr(tables_text, "BLOCK_CHARACTERS", 500)
    lines = ["" if line % 97 == 0 else f"s,{line},0.5,1e-3" for line in range(3, 1000)]
    path.write_text("\n".join(["#,,,\"imt='PGA', t=50\"", "name,a,b,poe-0.1", *lines]))
    chunks = list(read_chunks(path, COLUMNS, undeclared=Column))
    assert len(chunks) > 10
    assert sum(map(len, chunks)) == sum(map(bool, lines))
    for chunk in chunks:
        assert chunk.numbers["a"].tolist() == chunk.lines.tolist()
        assert set(chunk.numbers["poe-0.1"]) == {1e-3}
    header = read_header(path, COLUMNS[:2])
    assert (header.above[0][-1], set(header.found)) == ("imt='PGA', t=50", {"name", "a"})


@pytest.mark.parametrize(
    "text",
    [
        "# b a\n0.02 0.1\n# end of part\n3e-4 1",
        "# From Milan, 2020\n0.1 0.02\n1 3e-4",
        "0.1,0.02\n1,3e-4",
        "0,1;0,02\n1;3e-4",
        " 0.1  0.02\n 1 3e-4",
    ],
)
def test_two_bare_columns(path, text):
    path.write_text(text)
    table = read_table(path, COLUMNS[1:], default_header=("a", "b"))
    assert (table.numbers["a"].tolist(), table.numbers["b"].tolist()) == ([0.1, 1], [0.02, 3e-4])


def test_spaces_within_headers_do_not_split_them(path):
    path.write_text("name, a 1, a 2\nx, 1, 2\n")
    table = read_table(path, [COLUMNS[0], Column("a", required=False)], undeclared=Column)
    assert list(table.numbers) == ["a 1", "a 2"]


def test_the_writers_format(path):
    with csv_writer(path) as write:
        write({"site": ["=1+1", "nan"], "x": np.float32([0.1, np.nan]), "n": [None, 2.5]})
        write({"site": ['a "b"'], "x": [0.1 + 0.2], "n": np.array([475])})
    assert path.read_text() == 'site,x,n\n\'=1+1,0.1,\nnan,,2.5\n"a ""b""",0.3,475\n'


def test_a_failed_write_leaves_the_earlier_table(path):
    path.write_text("earlier")
    with pytest.raises(ValueError, match="one length"):
        write_csv(path, {"a": [1], "b": [1, 2]})
    assert path.read_text() == "earlier"
