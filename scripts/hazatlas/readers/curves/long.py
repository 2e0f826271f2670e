"""Tables with one row a level: our curves table, and a plain table of two columns."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Bools, Ints
from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Header, Table, read_chunks
from hazatlas.readers.curves.block import CurveBlock, Given, annual_rates, parse_imt
from hazatlas.readers.curves.columns import (
    NO_HEADER,
    Layout,
    label_column,
    long_layout,
    row_factors,
)
from hazatlas.readers.curves.labels import curve_labels

# Rows may come in any order within a batch. In a longer file each curve's must be together.
BATCH_ROWS = 200_000
_SORT = "Sort the table by site, coordinates and intensity measure."


def read_long_table(
    path: Path, header: Header, options: TableOptions, given: Given
) -> Iterator[list[CurveBlock]]:
    """The curves of one table, a batch at a time."""
    layout = _with_labels(path, long_layout(path, header, options, given.years is not None))
    years = layout.hazard.years_of(path, given)
    layout.hazard.announce(path, layout.level.stated_unit, years, layout.headers)
    starts = []
    for batch in _batches(_chunks(path, layout, layout.labels, quiet=False)):
        table = _in_g_above_zero(batch, layout, given)
        level = table.numbers["level"]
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
        yield _blocks(table, rows, firsts, layout, given, years)
    _refuse_split_curves(path, *map(np.concatenate, zip(*starts, strict=True)))


def long_labels(path: Path, header: Header, options: TableOptions) -> tuple[str, ...]:
    """The headers of the columns that label whole curves."""
    return _with_labels(path, long_layout(path, header, options, False)).labels


def _chunks(path: Path, layout: Layout, labels: Sequence[str], quiet: bool) -> Iterator[Table]:
    def undeclared(header: str) -> Column | None:
        return label_column(header) if header in labels else None

    return read_chunks(
        path,
        layout.columns,
        layout.options,
        undeclared=undeclared,
        default_header=NO_HEADER,
        quiet=quiet,
    )


def _with_labels(path: Path, layout: Layout) -> Layout:
    """Learn from the first batch which further columns label curves. One may name the measure."""
    if not layout.others:
        return layout
    chunks: list[Table] = []
    for chunk in _chunks(path, layout, layout.others, quiet=True):
        chunks.append(chunk)
        if sum(map(len, chunks)) >= BATCH_ROWS:
            break
    table = _joined(chunks)
    others = {h: table.texts.pop(n) for h in layout.others if (n := label_column(h).name) in table}
    level, values = table.numbers["level"], table.numbers[layout.kind]
    falling = -values if layout.kind == "return_period" else values
    labels = curve_labels(_key_hashes(table), level, falling, others)
    measures = [header for header in labels if any(map(parse_imt, set(others[header])))]
    if len(measures) == 1 and "imt" not in table:
        labels.remove(measures[0])
        layout = replace(layout, options=layout.options.naming(imt=measures[0]))
    return replace(layout, labels=tuple(labels))


def _in_g_above_zero(table: Table, layout: Layout, given: Given) -> Table:
    """Apply a column of units. A level of 0 has no logarithm, and adds nothing to the POT."""
    imt = layout.imt or given.imt or ""
    for name, factor in row_factors(table, (layout.level, layout.hazard.column), imt).items():
        table.numbers[name] = table.numbers[name] * factor
    table.texts.pop("unit", None)
    zero = table.numbers["level"] == 0
    if len(table) - zero.sum() < 2:
        table.refuse(zero, lambda _: "The level is 0. Give two or more levels above it.")
    return _joined([table], ~zero) if zero.any() else table


def _key_changes(table: Table) -> Bools:
    """Whether each row names another curve than the row before."""
    changes = np.arange(len(table)) == 0
    for values in _key_columns(table):
        changes[1:] |= values[1:] != values[:-1]
    return changes


def _key_columns(table: Table) -> list[np.ndarray]:
    texts = [np.array(cells, dtype=object) for cells in table.texts.values()]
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


def _joined(tables: list[Table], rows: slice | Bools = slice(None)) -> Table:
    first = tables[0]
    cells = {n: np.array(list(chain(*(t.texts[n] for t in tables))), object) for n in first.texts}
    return replace(
        first,
        lines=np.concatenate([table.lines for table in tables])[rows],
        numbers={n: np.concatenate([t.numbers[n] for t in tables])[rows] for n in first.numbers},
        texts={name: column[rows].tolist() for name, column in cells.items()},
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
    table: Table, rows: Ints, firsts: Ints, layout: Layout, given: Given, years: float
) -> list[CurveBlock]:
    stated = table.texts.get("imt") or [""] * len(table)
    levels = table.numbers["level"][rows]
    alike = defaultdict(list)
    for first, stop in zip(firsts.tolist(), [*firsts[1:].tolist(), len(table)], strict=True):
        alike[stated[rows[first]], stop - first, levels[first:stop].tobytes()].append(first)
    names = np.array(table.texts.get("site") or [table.path.stem] * len(table), dtype=object)
    nowhere = np.full(len(table), np.nan)
    lon, lat = (table.numbers.get(name, nowhere) for name in ("lon", "lat"))
    labels = {h: np.array(table.texts[label_column(h).name], object) for h in layout.labels}

    def block(stated_imt: str, cells: Ints) -> CurveBlock:
        cells = cells[np.argsort(cells.min(axis=1))]
        top, shared = cells.min(axis=1), table.numbers["level"][cells[0]]
        rates = annual_rates(
            shared,
            table.numbers[layout.kind][cells],
            layout.kind,
            years,
            lambda curve, level, problem: table.error(cells[curve, level], problem),
        )
        name = given.imt_name(table.path, stated_imt, layout.imt)
        own = {header: cells[top] for header, cells in labels.items()}
        return CurveBlock(
            table.path, name, shared, rates, names[top], lon[top], lat[top], table.lines[top], own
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
