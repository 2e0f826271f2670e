"""POT from users' files of hazard curves, streamed to a table and, on request, to maps."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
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
from hazatlas.readers.curves.files import label_headers, read_curve_batches

logger = logging.getLogger(__name__)

LARGE_TAIL_SHARE = 0.1
# 2% in 50 years is 2,474.9 years and 63% is 50.3, which custom rounds to 2,475 and 50.
ROUNDING = 0.01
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
    labels = label_headers(paths, request.options)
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
                values, reasons = _statistics_to_the_ends(block, request)
                remarks.add_range(block, request, values["threshold"])
                parts.append(_labelled(_rows(block, request, values, reasons), block, labels))
                if maps is not None:
                    add_to_maps(block, values)
            lines = np.concatenate([block.lines for block in blocks])
            order = np.argsort(np.repeat(lines, len(request.return_periods)), kind="stable")
            rows = {
                name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]
            }
            remarks.add({name: rows[name] for name in list(rows)[: len(rows) - len(labels)]})
            write(rows)
    remarks.log()
    if request.options:
        request.options.name_unused("--")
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


def _end_rates(block: CurveBlock) -> tuple[Floats, Floats]:
    """The highest finite and the lowest positive rate of each curve; NaN where it has none."""
    usable = np.where(np.isfinite(block.rates) & (block.rates > 0), block.rates, np.nan)
    return np.fmax.reduce(usable, axis=1), np.fmin.reduce(usable, axis=1)


def _statistics_to_the_ends(
    block: CurveBlock, request: PotRequest
) -> tuple[dict[str, Floats], NDArray[Any]]:
    """`_statistics`, with those of a curve's end for a return period that misses it by rounding."""
    values, reasons = _statistics(block, request)
    highest, lowest = _end_rates(block)
    for index, years in enumerate(request.return_periods):
        # The end's rate over the wanted one, taken a hair inside the curve.
        miss = np.clip(1.0, years * lowest * (1 + 1e-12), years * highest * (1 - 1e-12))
        near = np.isnan(values["threshold"][:, index]) & (np.abs(miss - 1) <= ROUNDING)
        if near.any():
            moved = replace(block, rates=block.rates[near] / miss[near, None])
            found, why = _statistics(moved, replace(request, return_periods=(years,)))
            reasons[near, index] = why[:, 0]
            for name, column in found.items():
                values[name][near, index] = column[:, 0]
    return values, reasons


def _labelled(rows: Columns, block: CurveBlock, labels: Sequence[str]) -> Columns:
    """The rows with the input's own columns after them."""
    periods = rows["site"].size // block.names.size
    for header in labels:
        name = header
        while name in rows:
            name = f"input_{name}"
        rows[name] = np.repeat(block.labels.get(header, np.full(block.names.size, "")), periods)
    return rows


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
        self.range = ""

    def add_range(self, block: CurveBlock, request: PotRequest, thresholds: Floats) -> None:
        """Keep the range of the first curve that a return period lies outside."""
        if self.range or not np.isnan(thresholds).any():
            return
        highest, lowest = _end_rates(block)
        for curve, index in np.argwhere(np.isnan(thresholds) & (highest > lowest)[:, None])[:1]:
            self.range = (
                f"{block.path}, line {block.lines[curve]}: this curve, the first that misses a "
                f"return period ({request.return_periods[index]:g} years), runs from "
                f"{1 / highest[curve]:.5g} to {1 / lowest[curve]:.5g} years."
            )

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
        if self.range:
            logger.warning("%s", self.range)
        for name, count in self.leaning.items():
            share, where = self.worst[name]
            logger.warning(
                f"In {count:,} of {self.rows:,} rows, over {LARGE_TAIL_SHARE:.0%} of "
                f"{name.removesuffix(_SHARE)} rests on the extended tail (up to {share:.0%}: "
                f"{where}). Compute the curves to higher levels."
            )
