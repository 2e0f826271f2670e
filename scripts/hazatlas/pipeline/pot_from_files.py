"""POT from users' files of hazard curves, streamed to a table and, on request, to maps."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.files.csv_out import csv_writer
from hazatlas.files.tables.options import TableOptions
from hazatlas.products.pot.quantities import named_quantities, percentile_quantity
from hazatlas.products.pot.statistics import Gap, describe_gaps, extended_pot
from hazatlas.products.pot.tail import TailRule
from hazatlas.readers.curves.block import CurveBlock
from hazatlas.readers.curves.files import read_curve_batches

logger = logging.getLogger(__name__)

LARGE_TAIL_SHARE = 0.1
_SHARE = "_tail_share"
_REASONS = np.array([describe_gaps(flags) for flags in range(2 * max(Gap))], dtype=object)

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class PotRequest:
    """What to compute, and what the files do not say about themselves."""

    return_periods: tuple[float, ...]
    percentiles: tuple[float, ...] = (95.0,)
    tail: TailRule = "curved"
    imt: str | None = None
    investigation_time: float | None = None
    options: TableOptions | None = None

    def __post_init__(self) -> None:
        for years in self.return_periods:
            if not 0 < years < math.inf:
                raise InputError(f"{years:g} is not a return period. Give a positive number.")
        for percentile in self.percentiles:
            if not 1 <= percentile < 100:
                raise InputError(f"{percentile:g} is not a percentile. Give 1 to under 100.")


def write_pot_table(
    paths: Sequence[Path], out: Path, request: PotRequest, maps: Path | None = None
) -> int:
    """Write a row for each curve and return period, in the files' order. Returns the curves."""
    _check_paths(paths, out, maps)
    remarks = _Remarks()
    batches = read_curve_batches(
        paths, request.options, imt=request.imt, investigation_time=request.investigation_time
    )
    with ExitStack() as stack:
        write = stack.enter_context(csv_writer(out))
        if maps is not None:
            from hazatlas.pipeline.pot_from_files_maps import map_writer

            provenance = {"curves": ", ".join(p.name for p in paths[:50]), "tail": request.tail}
            add_to_maps = stack.enter_context(
                map_writer(maps, request.return_periods, request.percentiles, provenance)
            )
        for blocks in batches:
            parts = []
            for block in blocks:
                values, reasons = _statistics(block, request)
                parts.append(_rows(block, request, values, reasons))
                if maps is not None:
                    add_to_maps(block, values)
            lines = np.concatenate([block.lines for block in blocks])
            order = np.argsort(np.repeat(lines, len(request.return_periods)), kind="stable")
            rows = {
                name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]
            }
            remarks.add(rows)
            write(rows)
    remarks.log()
    return remarks.rows // len(request.return_periods)


def _check_paths(paths: Sequence[Path], out: Path, maps: Path | None) -> None:
    for path in paths:
        if not path.exists():
            raise InputError("There is no such file. Check its path.", file=path)
        if out.exists() and out.samefile(path):
            raise InputError("The output would replace these curves. Choose another.", file=path)
    if out.exists() and not out.is_file():
        raise InputError("This is not a plain file. Name a CSV file to write.", file=out)
    if maps is not None and maps.exists() and not maps.is_dir():
        raise InputError("This is a file. Name a folder for the maps.", file=maps)


def _statistics(block: CurveBlock, request: PotRequest) -> tuple[dict[str, Floats], NDArray[Any]]:
    """Values by column, and the reasons for no-data: all [curve, return period]."""
    pot = extended_pot(
        block.levels, block.rates, request.return_periods, request.percentiles, request.tail
    )
    names = [percentile_quantity(percentile) for percentile in request.percentiles]
    shares = {
        "pot_mean": pot.mean_tail_share,
        "pot_std": pot.std_tail_share,
        **dict(zip(names, np.moveaxis(pot.percentile_tail_shares, -1, 0), strict=True)),
    }
    values = named_quantities(pot, request.percentiles)
    values |= {name + _SHARE: share.round(4) for name, share in shares.items()}
    return values, _REASONS[pot.gaps]


def _rows(
    block: CurveBlock, request: PotRequest, values: dict[str, Floats], reasons: NDArray[Any]
) -> Columns:
    periods = len(request.return_periods)
    return {
        "site": np.repeat(block.names, periods),
        "lon": np.repeat(block.lon, periods),
        "lat": np.repeat(block.lat, periods),
        "imt": np.full(reasons.size, block.imt_name, dtype=object),
        "return_period": np.tile(np.array(request.return_periods, np.float64), len(block.names)),
        **{name: column.ravel().astype(np.float32) for name, column in values.items()},
        "no_data_reason": reasons.ravel(),
        "file": np.full(reasons.size, str(block.path), dtype=object),
    }


class _Remarks:
    """Counts what the user must hear of, to say each thing once."""

    def __init__(self) -> None:
        self.rows = 0
        self.reasons = Counter[str]()
        self.leaning = Counter[str]()
        self.worst: dict[str, tuple[float, str]] = {}

    def add(self, rows: Columns) -> None:
        self.rows += rows["site"].size
        self.reasons.update(filter(None, rows["no_data_reason"].tolist()))
        for name in (name for name in rows if name.endswith(_SHARE)):
            large = rows[name] > LARGE_TAIL_SHARE
            if large.any():
                self.leaning[name] += int(large.sum())
                row = int(np.nanargmax(rows[name]))
                where = f"site {rows['site'][row]}, {rows['imt'][row]}".removesuffix(", ")
                worst = float(rows[name][row]), f"{where}, {rows['return_period'][row]:g} years"
                self.worst[name] = max(self.worst.get(name, worst), worst)

    def log(self) -> None:
        for reason, count in self.reasons.items():
            logger.warning(
                "%s of %s rows have no-data: %s.", f"{count:,}", f"{self.rows:,}", reason
            )
        for name, count in self.leaning.items():
            share, where = self.worst[name]
            logger.warning(
                f"In {count:,} of {self.rows:,} rows, over {LARGE_TAIL_SHARE:.0%} of "
                f"{name.removesuffix(_SHARE)} rests on the extended tail (up to {share:.0%}: "
                f"{where}). Compute the curves to higher levels."
            )
