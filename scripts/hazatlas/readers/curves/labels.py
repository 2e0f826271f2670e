"""Which further columns of a table with one row a level describe whole curves."""

from collections.abc import Mapping, Sequence

import numpy as np

from hazatlas.core.arrays import Floats, Ints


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


def _codes(values: np.ndarray) -> Ints:
    return np.unique(values, return_inverse=True)[1]


def _varies(groups: Ints, values: Floats) -> np.ndarray:
    """For each row, whether its group has more than one value."""
    one = np.empty(groups.max() + 1)
    one[groups] = values
    return np.bincount(groups, values != one[groups])[groups] > 0
