"""Tables with one row a level: our curves table, and a plain table of two columns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Bools, Ints
from hazatlas.core.errors import InputError
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Header, Table, read_chunks
from hazatlas.readers.curves.block import CurveBlock, annual_rates, imt_name
from hazatlas.readers.curves.columns import NO_HEADER, Layout, table_layout

# Rows may come in any order within a batch. In a longer file each curve's must be together.
BATCH_ROWS = 200_000
_SORT = "Sort the table by site, coordinates and intensity measure."


def read_long_table(
    path: Path, header: Header, options: TableOptions | None, imt: str | None, years: float | None
) -> Iterator[list[CurveBlock]]:
    """The curves of one table, a batch at a time."""
    layout = table_layout(path, header, years)
    chunks = read_chunks(path, layout.columns, options, default_header=NO_HEADER)
    starts = []
    for table in _batches(chunks):
        level = table.numbers["level"]
        table.refuse(level <= 0, lambda _: "The level is 0. Delete the row.")
        if layout.kind == "return_period":
            table.refuse(table.numbers[layout.kind] <= 0, lambda _: "The return period is 0.")
        if table.header == NO_HEADER:
            # Swapped columns would make a valid curve too, and nothing else could tell.
            table.refuse(
                np.append(False, np.diff(level) <= 0),
                lambda _: (
                    "The first column does not ascend. Put the levels there in ascending "
                    "order, or add the header level,rate."
                ),
            )
        keys = _key_hashes(table)
        rows, firsts = _sort_into_curves(table, keys)
        first_rows = rows[firsts]
        starts.append((keys[first_rows], level[first_rows], table.lines[first_rows]))
        yield _blocks(table, rows, firsts, layout, imt)
    _refuse_split_curves(path, *map(np.concatenate, zip(*starts, strict=True)))


def _key_changes(table: Table) -> Bools:
    """Whether each row names another curve than the row before."""
    changes = np.arange(len(table)) == 0
    for values in _key_columns(table):
        changes[1:] |= values[1:] != values[:-1]
    return changes


def _key_columns(table: Table) -> list[np.ndarray]:
    texts = [np.array(table.texts[name], dtype=object) for name in ("site", "imt") if name in table]
    return texts + [table.numbers[name] for name in ("lon", "lat") if name in table]


def _key_hashes(table: Table) -> Ints:
    """A 64-bit hash of the curve that each row names."""
    changes = _key_changes(table)
    columns = [values[changes].tolist() for values in _key_columns(table)] or [[""]]
    # Hashed as text, since Python gives -1.0 and -2.0 the same hash.
    hashes = [hash(repr(key)) for key in zip(*columns, strict=True)]
    return np.array(hashes, dtype=np.int64)[np.cumsum(changes) - 1]


def _batches(chunks: Iterable[Table]) -> Iterator[Table]:
    """Join the chunks, and cut them again between two curves."""
    pending: list[Table] = []
    for chunk in chunks:
        if sum(map(len, pending)) >= BATCH_ROWS:
            table = _joined(pending)
            cut = int(np.flatnonzero(_key_changes(table))[-1])
            if cut == 0:
                raise table.error(0, "This curve has too many levels. Add a column `site`.")
            yield _joined([table], slice(cut))
            pending = [_joined([table], slice(cut, None))]
        pending.append(chunk)
    yield _joined(pending)


def _joined(tables: list[Table], rows: slice = slice(None)) -> Table:
    first = tables[0]
    return replace(
        first,
        lines=np.concatenate([table.lines for table in tables])[rows],
        numbers={n: np.concatenate([t.numbers[n] for t in tables])[rows] for n in first.numbers},
        texts={n: list(chain(*(t.texts[n] for t in tables)))[rows] for n in first.texts},
    )


def _sort_into_curves(table: Table, keys: Ints) -> tuple[Ints, Ints]:
    """The rows by curve and ascending level, and where each curve starts among them.

    A site that is listed twice has each level twice, and makes two curves.
    """
    level, positions = table.numbers["level"], np.arange(len(table))
    rows = np.lexsort((level, keys))
    new_key = np.append(True, np.diff(keys[rows]) != 0)
    new_level = new_key | np.append(True, np.diff(level[rows]) != 0)
    copy = positions - np.maximum.accumulate(positions * new_level)
    order = np.lexsort((copy, keys[rows]))
    rows, copy = rows[order], copy[order]
    firsts = np.flatnonzero(new_key | np.append(True, np.diff(copy) != 0))
    lengths = np.diff(firsts, append=len(table))
    partial_copies = firsts[(copy[firsts] > 0) & (lengths != np.roll(lengths, 1))]
    if partial_copies.size:
        row = int(rows[partial_copies].min())
        raise table.error(row, f"The curve has the level {level[row]:g} twice. Delete one row.")
    if np.any(lengths < 2):
        row = int(rows[firsts[lengths < 2]].min())
        apart = f" If its other rows are far away: {_SORT}" * (len(table) > BATCH_ROWS // 2)
        raise table.error(row, f"This curve has one level. Give it two or more.{apart}")
    return rows, firsts


def _blocks(
    table: Table, rows: Ints, firsts: Ints, layout: Layout, imt: str | None
) -> list[CurveBlock]:
    stated = table.texts.get("imt") or [layout.imt] * len(table)
    levels = table.numbers["level"][rows]
    alike = defaultdict(list)
    for first, stop in zip(firsts.tolist(), [*firsts[1:].tolist(), len(table)], strict=True):
        alike[stated[rows[first]], stop - first, levels[first:stop].tobytes()].append(first)
    names = np.array(table.texts.get("site") or [table.path.stem] * len(table), dtype=object)
    nowhere = np.full(len(table), np.nan)
    lon, lat = (table.numbers.get(name, nowhere) for name in ("lon", "lat"))

    def block(stated_imt: str, cells: Ints) -> CurveBlock:
        cells = cells[np.argsort(cells.min(axis=1))]
        top, shared = cells.min(axis=1), table.numbers["level"][cells[0]]
        rates = annual_rates(
            shared,
            table.numbers[layout.kind][cells],
            layout.kind,
            layout.years,
            lambda curve, level, problem: table.error(cells[curve, level], problem),
        )
        name = imt_name(stated_imt, imt, table.path)
        return CurveBlock(
            table.path, name, shared, rates, names[top], lon[top], lat[top], table.lines[top]
        )

    blocks = [
        block(stated_imt, rows[np.add.outer(starts, np.arange(length))])
        for (stated_imt, length, _), starts in alike.items()
    ]
    return sorted(blocks, key=lambda block: block.lines[0])


def _refuse_split_curves(path: Path, keys: Ints, first_levels: np.ndarray, lines: Ints) -> None:
    order = np.argsort(keys, kind="stable")
    split = (np.diff(keys[order]) == 0) & (np.diff(first_levels[order]) != 0)
    if split.any():
        earlier, later = lines[order[split.argmax() + np.arange(2)]]
        raise InputError(
            f"This row goes on with the curve of line {earlier}, which is too far back. {_SORT}",
            file=path,
            place=int(later),
        )
