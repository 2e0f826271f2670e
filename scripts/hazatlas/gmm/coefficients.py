"""Tables of coefficients by period, read from resources/gmm/."""

import csv
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import dropwhile
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.paths import RESOURCES


class Coefficients(SimpleNamespace):
    """The columns of a table as attributes, each [imt, 1, ...], with `period` among them."""

    def choose(self, condition: Bools, first: str, second: str) -> "Coefficients":
        """Columns `first_x` where the condition holds and `second_x` elsewhere, as `x`."""
        columns = vars(self)
        names = [name.removeprefix(f"{first}_") for name in columns if name.startswith(f"{first}_")]
        return Coefficients(
            **{
                name: np.where(condition, columns[f"{first}_{name}"], columns[f"{second}_{name}"])
                for name in names
            }
        )


class CoefficientTable:
    """A CSV file with a row a period (0 is PGA), ascending. Notes, after #, may come first.

    Rows for other measures, such as PGV, come last, with the name in place of the period, which
    is then infinite. An empty cell is a period that the column does not tabulate.
    """

    def __init__(self, source: str | Path) -> None:
        """`source` is the name of a shipped table, or the Path of your own."""
        self.path = source if isinstance(source, Path) else RESOURCES / "gmm" / f"{source}.csv"
        self._rows: dict[Imt, Floats] = {}
        self._covered: dict[Imt, bool] = {}

    @cached_property
    def _content(self) -> tuple[dict[str, Floats], dict[Imt, Floats]]:
        return _read_table(self.path)

    @property
    def columns(self) -> dict[str, Floats]:
        """Over the rows of PGA and SA."""
        return self._content[0]

    @property
    def others(self) -> dict[Imt, Floats]:
        """The rows of the other measures."""
        return self._content[1]

    @cached_property
    def imts(self) -> tuple[Imt, ...]:
        """The tabulated periods at which every column has a value, its own or interpolated."""
        imts = (Imt(float(period)) for period in self.columns["period"])
        return tuple(imt for imt in imts if self.covers(imt))

    def covers(self, imt: Imt) -> bool:
        if imt not in self._covered:
            self._covered[imt] = not np.isnan(self._row(imt)).any()
        return self._covered[imt]

    def at(self, imts: Sequence[Imt], ndim: int) -> Coefficients:
        """Coefficients that broadcast against arrays of `ndim` axes."""
        shape = (len(self.columns), len(imts)) + (1,) * ndim
        values = np.array([self._row(imt) for imt in imts]).T.reshape(shape)
        return Coefficients(**dict(zip(self.columns, values, strict=True)))

    def pga(self) -> Coefficients:
        """The coefficients of PGA as scalars, for models whose site term needs the rock PGA."""
        return Coefficients(**dict(zip(self.columns, self._row(PGA), strict=True)))

    def _row(self, imt: Imt) -> Floats:
        if not imt.is_spectral:
            return self.others.get(imt, np.full(len(self.columns), np.nan))
        if imt not in self._rows:
            row = {name: self._value(column, imt.period) for name, column in self.columns.items()}
            self._rows[imt] = np.array(list((row | {"period": imt.period}).values()))
        return self._rows[imt]

    def _value(self, column: Floats, period: float) -> float:
        """Linear in ln period, and NaN outside the table. PGA has no place on that axis."""
        periods = self.columns["period"]
        known = ~np.isnan(column) & ((periods > 0) == (period > 0))
        if not known.any():
            return np.nan
        if period == 0:
            return float(column[0])
        ln_periods = np.log(np.append(periods[known], period))
        return float(np.interp(ln_periods[-1], ln_periods[:-1], column[known], np.nan, np.nan))


def _read_table(path: Path) -> tuple[dict[str, Floats], dict[Imt, Floats]]:
    try:
        # Only the notes may hold anything but ASCII.
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise InputError(f"{error.strerror}. Check the table's path.", file=path) from error
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip(", \t"))
    rows = {
        number: [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True))]
        for number, line in dropwhile(lambda row: row[1].startswith("#"), numbered)
    }
    first, *names = rows.pop(min(rows)) if rows else [""]
    if first.lower() != "period":
        raise InputError(
            "The first column must be period. Save the table as UTF-8, separated by commas.",
            file=path,
        )
    names = ["period", *names]
    if not all(names) or len(set(names)) < len(names):
        raise InputError("Give each column a name of its own.", file=path)
    others: dict[int, tuple[Imt, list[str]]] = {}
    for line, (label, *cells) in list(rows.items()):
        with suppress(InputError):  # then it is a period, or is refused as one
            imt = Imt.parse(label)
            others |= {} if imt.is_spectral else {line: (imt, ["0", *cells])}
    rows = {line: row for line, row in rows.items() if line not in others}
    if not rows:
        raise InputError("The table has no rows. Add one for each period.", file=path)
    values = np.array([_numbers(row, len(names), path, line) for line, row in rows.items()])
    if not (values[0, 0] >= 0 and (np.diff(values[:, 0]) > 0).all()):
        raise InputError("The periods must ascend, with 0 for PGA. Sort the rows.", file=path)
    if (empty := np.isnan(values).all(axis=0)).any():
        raise InputError(
            f"The column {names[empty.argmax()]} is empty. Fill it, or remove it.", file=path
        )
    by_measure = {}
    for line, (imt, row) in others.items():
        if imt in by_measure:
            raise InputError(f"{imt} has two rows. Keep one.", file=path, place=line)
        by_measure[imt] = np.array([imt.period, *_numbers(row, len(names), path, line)[1:]])
    return dict(zip(names, values.T, strict=True)), by_measure


def _numbers(cells: list[str], count: int, path: Path, line: int) -> list[float]:
    if len(cells) != count:
        raise InputError(f"The row has {len(cells)} cells. Give {count}.", file=path, place=line)
    for cell in filter(None, cells):
        try:
            finite = math.isfinite(float(cell))
        except ValueError:
            finite = False
        if not finite:
            raise InputError(f"{cell!r} is not a number. Write one.", file=path, place=line)
    return [float(cell or "nan") for cell in cells]
