"""A user's backbone: the pushover curve of an equivalent single-degree-of-freedom system."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import read_table

# The bounds catch millimetres and most other wrong units.
_COLUMNS = (
    Column("displacement", ("sd", "spectral displacement"), units=("m",), minimum=0, maximum=10),
    Column("acceleration", ("sa", "spectral acceleration"), units=("g",), minimum=0, maximum=20),
)


@dataclass(frozen=True)
class Backbone:
    """Points from the origin on."""

    displacement: Floats  # m
    acceleration: Floats  # g


def read_backbone(path: Path, options: TableOptions | None = None) -> Backbone:
    """Read the columns `displacement` (m) and `acceleration` (g). The origin may be left out."""
    table = read_table(path, _COLUMNS, options, max_rows=100_000)
    displacement, acceleration = (table.numbers[column.name] for column in _COLUMNS)
    table.refuse(
        np.append(False, np.diff(displacement) < 0),
        lambda _: "The displacement falls here. Give a monotonic pushover curve, in order.",
    )
    table.refuse(
        (displacement == 0) & (acceleration > 0),
        lambda _: "There is force without displacement. Start the curve at 0, 0.",
    )
    if not acceleration.any():
        raise InputError("Every acceleration is 0. Give the strength in g.", file=path)
    start = int(displacement[0] == 0)
    return Backbone(np.append(0.0, displacement[start:]), np.append(0.0, acceleration[start:]))
