"""Annual rates by zone and magnitude class, from a long or a wide table."""

import re
from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Table, read_table
from hazatlas.gmm.base import MagnitudeScale
from hazatlas.readers.zones import zone_id

MAX_ROWS = 100_000
LOWEST_MAGNITUDE, HIGHEST_MAGNITUDE = 2.0, 10.0
HIGHEST_RATE = 999.0  # a year, in one class of one zone

_PER_YEAR = ("1/yr", "1/year", "per year", "events/yr")
_COLUMNS = (
    Column("zone", ("zone id", "id", "zona", "code"), kind="text"),
    Column("ms", required=False, minimum=LOWEST_MAGNITUDE, maximum=HIGHEST_MAGNITUDE),
    Column("mw", required=False, minimum=LOWEST_MAGNITUDE, maximum=HIGHEST_MAGNITUDE),
    Column("rate", ("annual rate",), required=False, units=_PER_YEAR, maximum=HIGHEST_RATE),
)
_WIDE_HEADER = re.compile(r"\s*(M[sw])[\s_=]*(\d(?:[.,]\d+)?)\s*", re.IGNORECASE)


def read_zone_rates(
    path: Path, scale: MagnitudeScale, options: TableOptions | None
) -> dict[str, tuple[Floats, Floats]]:
    """Ascending class magnitudes in `scale`, and each class's own annual rate, by zone."""
    table = read_table(path, _COLUMNS, options, max_rows=MAX_ROWS, undeclared=_wide_column)
    classes: dict[str, dict[float, float]] = {}
    for magnitudes, rates in _magnitudes_and_rates(table, scale, path):
        for row, text in enumerate(table.texts["zone"]):
            zone, magnitude, rate = zone_id(text), float(magnitudes[row]), float(rates[row])
            known = classes.setdefault(zone, {})
            if rate < 0:
                raise table.error(row, f"Zone {zone} has the negative rate {rate:g}. Correct it.")
            if magnitude in known:
                raise table.error(row, f"Zone {zone} has {scale} {magnitude} twice. Keep one.")
            if not np.isnan(rate):
                known[magnitude] = rate
    return {
        zone: (np.array(active), np.array([known[magnitude] for magnitude in active]))
        for zone, known in classes.items()
        if (active := sorted(magnitude for magnitude, rate in known.items() if rate > 0))
    }


def _wide_column(header: str) -> Column | None:
    is_class = _WIDE_HEADER.fullmatch(header)
    return Column(header, blanks=True, maximum=HIGHEST_RATE) if is_class else None


def _magnitudes_and_rates(
    table: Table, scale: MagnitudeScale, path: Path
) -> list[tuple[Floats, Floats]]:
    if scale.lower() in table and "rate" in table:
        return [(table.numbers[scale.lower()], table.numbers["rate"])]
    wide = [
        (np.full(len(table), float(match[2].replace(",", "."))), rates)
        for header, rates in table.numbers.items()
        if (match := _WIDE_HEADER.fullmatch(header)) and match[1].lower() == scale.lower()
    ]
    if not wide:
        raise InputError(
            f"The ground-motion model takes {scale}, and scales are never converted. Give the "
            f"columns zone, {scale.lower()} and rate; or zone and one column a class, "
            f"headed like `{scale} 4.3`.",
            file=path,
            place="header",
        )
    return wide
