"""The regular grid that a set of sites lies on, where there is one."""

from dataclasses import dataclass

import numpy as np

from hazatlas.config.grid import MAX_CELLS
from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.core.grid import Grid

_SAME_DEGREES = 5e-5  # OpenQuake keeps coordinates in single precision, and prints five decimals
_OFF_CENTRE = 0.03  # of a cell
_CURE = (
    "GeoTIFFs need sites at even steps of longitude and latitude, which OpenQuake's "
    "region_grid_spacing (in km) does not give. Leave --maps out, and grid the table in a GIS."
)


@dataclass(frozen=True)
class SiteGrid(Grid):
    """A grid whose cells may be oblong: `spacing` is their width."""

    height: float

    @property
    def affine(self) -> tuple[float, ...]:
        """The arguments of rasterio's Affine."""
        return self.spacing, 0.0, self.west, 0.0, -self.height, self.north

    def centres(self, cells: Ints) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of cells. Longitudes past 180 wrap."""
        return super().centres(cells)[0], self.north - (cells // self.columns + 0.5) * self.height


def grid_of_sites(lon: Floats, lat: Floats) -> tuple[SiteGrid, Ints]:
    """The grid whose cell centres the sites are, and the cell of each. It may have gaps."""
    if np.isnan(lon).any() or np.isnan(lat).any():
        raise InputError("The curves have no coordinates. Add lon and lat, or leave --maps out.")
    if np.ptp(lon % 360) < np.ptp(lon) - 1:  # across the date line
        lon = lon % 360
    (west, width, column), (top, height, row) = _axis(lon), _axis(-lat)
    rows, columns = int(row.max()) + 1, int(column.max()) + 1
    cells = row * columns + column
    # Scattered sites with rounded coordinates fit a fine grid too, but have no neighbours on it.
    paired = np.isin(cells + 1, cells) | np.isin(cells + columns, cells)
    if rows * columns > MAX_CELLS or paired.mean() < 0.5:
        raise InputError(f"The sites are too scattered to be a grid. {_CURE}")
    edges = round(west - width / 2, 9), round(height / 2 - top, 9)
    return SiteGrid(*edges, width, rows, columns, height), cells


def _axis(values: Floats) -> tuple[float, float, Ints]:
    """The first centre, the step, and the index of each value."""
    distinct = np.unique(values)
    gaps = np.diff(distinct)
    gaps = gaps[gaps > _SAME_DEGREES]
    if gaps.size == 0:
        raise InputError(f"The sites lie on one line, not on a grid. {_CURE}")
    step = gaps[gaps < 1.5 * gaps.min()].mean()
    step = float(np.ptp(distinct) / np.round(gaps / step).sum())
    # Prefer a round step, or a whole number of cells a degree, if the sites fit it as well.
    for neat in (round(step, 4), 1 / max(round(1 / step), 1)):
        if abs(neat - step) * np.ptp(distinct) / step < _SAME_DEGREES:
            step = neat
            break
    positions = (values - distinct[0]) / step
    if np.abs(positions - positions.round()).max() > _OFF_CENTRE:
        raise InputError(f"The sites do not form a grid. {_CURE}")
    return float(distinct[0]), step, positions.round().astype(np.int64)
