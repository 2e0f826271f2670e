"""The regular grid that a set of sites lies on, where there is one."""

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.grid import MAX_CELLS, Grid

_SAME_DEGREES = 5e-5  # OpenQuake keeps coordinates in single precision, and prints five decimals
_OFF_CENTRE = 0.03  # of a cell


def fit_grid(lon: Floats, lat: Floats) -> tuple[Grid, Ints] | None:
    """The grid that most sites are cell centres of, and each site's cell: -1 for one off the grid.

    The grid may have gaps. There is none for sites on one line, or with too few neighbours on it.
    """
    lon = unbroken(lon)
    across, down = _axis(lon, lat), _axis(-lat, lon)
    if across is None or down is None:
        return None
    (x, width), (y, height) = across, down
    positions = np.array([(-lat - y) / height, (lon - x) / width])
    on = (np.abs(positions - positions.round()) <= _OFF_CENTRE).all(axis=0)
    if not on.any():
        return None
    first = positions[:, on].round().min(axis=1)
    row, column = (positions.round() - first[:, None]).astype(np.int64)
    rows, columns = int(row[on].max()) + 1, int(column[on].max()) + 1
    cells = np.where(on, row * columns + column, -1)
    # Scattered sites with rounded coordinates fit a fine grid too, but have no neighbours on it.
    paired = np.isin(cells[on] + 1, cells) | np.isin(cells[on] + columns, cells)
    if rows * columns > MAX_CELLS or paired.sum() < 0.5 * lon.size:
        return None
    west, north = x + (first[1] - 0.5) * width, -y - (first[0] - 0.5) * height
    return Grid(round(float(west), 9), round(float(north), 9), width, rows, columns, height), cells


def unbroken(lon: Floats) -> Floats:
    """Longitudes that run on past 180 where the sites lie across the date line."""
    return lon % 360 if np.ptp(lon % 360) < np.ptp(lon) - 1 else lon


def _axis(values: Floats, others: Floats) -> tuple[float, float] | None:
    """The commonest value, and the usual step between sites that share the other coordinate."""
    lines = _clusters(others)
    order = np.lexsort((values, lines))
    gaps = np.diff(values[order])[np.diff(lines[order]) == 0]
    if not (gaps := np.sort(gaps[gaps > _SAME_DEGREES])).size:
        return None
    step = float(gaps[np.abs(gaps / gaps[(gaps.size - 1) // 2] - 1) < 2 * _OFF_CENTRE].mean())
    clusters = _clusters(values)
    origin = float(np.median(values[clusters == np.bincount(clusters).argmax()]))
    # The whole extent fixes the step better than neighbours do.
    count = np.round((values - origin) / step)
    fitting = np.abs((values - origin) / step - count) < 0.1
    if spread := count[fitting] @ count[fitting]:
        step = float((values - origin)[fitting] @ count[fitting] / spread)
    # Prefer a round step, or a whole number of cells a degree, if the sites fit it as well.
    for neat in (round(step, 4), 1 / max(round(1 / step), 1)):
        if abs(neat - step) * np.abs(count[fitting]).max() < _SAME_DEGREES:
            return origin, neat
    return origin, step


def _clusters(values: Floats) -> Ints:
    """A number for each value, shared by those that differ only by rounding."""
    distinct, which = np.unique(values, return_inverse=True)
    return np.cumsum(np.diff(distinct, prepend=distinct[0]) > _SAME_DEGREES, dtype=np.int64)[which]
