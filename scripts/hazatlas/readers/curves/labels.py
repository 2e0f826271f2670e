"""Which further columns of a table with one row a level describe whole curves."""

import logging
import re
from collections.abc import Mapping, Sequence

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.core.units import conversion
from hazatlas.readers.curves.block import CurveBlock

_TIME = re.compile(r"(?i)^\W*(t|years|yrs|anni)\W*$|\b(time|timespan|span|exposure|duration)\b")


def curve_labels(
    keys: Ints, levels: Floats, falling: Floats, columns: Mapping[str, Sequence[str]]
) -> list[str]:
    """Those that are constant along each curve, or that tell apart the curves of one key.

    `keys` stand for a row's site and measure, and `falling` falls along a sound curve.
    """
    order = np.lexsort((levels, keys))
    rises = np.diff(falling[order]) > 1e-5 * np.abs(falling[order][1:])
    clash = rises | (np.diff(levels[order]) == 0)
    within = np.diff(keys[order]) == 0
    clashes = bool((clash & within).any())
    sites = _codes(keys)
    labels = []
    for header, cells in columns.items():
        groups = _codes(sites * len(cells) + _codes(np.array(cells, object)))
        # A few curves may be all zeros, or cut short by the end of the batch.
        whole = (_varies(groups, levels) & _varies(groups, falling)).mean() > 0.5
        # Curves on levels of their own can interleave into what looks like one.
        interleaved = 2 * np.count_nonzero(np.diff(groups[order])[within]) > within.sum()
        if groups.max() == sites.max() or (whole and (clashes or interleaved)):
            labels.append(header)
    return labels


def check_labels(block: CurveBlock) -> None:
    """A label is carried through and never applied, so it must not change what the numbers mean."""
    for header, cells in block.labels.items():
        values = set(cells.tolist()) - {""}
        units = {conversion(value, "g") for value in values}
        if None not in units and units - {1.0}:
            problem = f"The column {header!r} holds units of acceleration. Head it `unit`."
            raise InputError(problem, file=block.path, place="header")
        if _TIME.search(header.replace("_", " ")) and values - {"1", "1.0"}:
            logging.getLogger(__name__).warning(
                "%s: the column %r is copied, not applied. If the hazard refers to that time, "
                "state it in the header, as in `rate per 50 years`.",
                *(block.path, header),
            )


def _codes(values: np.ndarray) -> Ints:
    return np.unique(values, return_inverse=True)[1]


def _varies(groups: Ints, values: Floats) -> np.ndarray:
    """For each row, whether its group has more than one value."""
    one = np.empty(groups.max() + 1)
    one[groups] = values
    return np.bincount(groups, values != one[groups])[groups] > 0
