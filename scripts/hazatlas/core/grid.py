"""The one grid of a run. Cells are numbered row by row from the north-west corner."""

from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Reals, Singles

MAX_CELLS = 25_000_000  # inside the bounds, masked or not: one band is then 100 MB


@dataclass(frozen=True)
class Grid:
    """Cells in degrees, square unless a `height` is given. `west` and `north` are outer edges."""

    west: float
    north: float
    spacing: float
    rows: int
    columns: int
    height: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "height", self.height or self.spacing)

    @classmethod
    def from_bounds(cls, bounds: tuple[float, float, float, float], spacing: float) -> "Grid":
        """The grid inside (west, south, east, north), which must hold whole cells."""
        west, south, east, north = bounds
        rows, columns = round((north - south) / spacing), round((east - west) / spacing)
        return cls(west, north, spacing, rows, columns)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.rows, self.columns

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east, north."""
        east, south = self.west + self.columns * self.spacing, self.north - self.rows * self.height
        return self.west, south, east, self.north

    @property
    def affine(self) -> tuple[float, ...]:
        """The arguments of rasterio's Affine."""
        return self.spacing, 0.0, self.west, 0.0, -self.height, self.north

    def centres(self, cells: Ints) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of cells. Longitudes past 180 wrap."""
        row, column = np.divmod(cells, self.columns)
        lon = self.west + (column + 0.5) * self.spacing
        return np.where(lon > 180, lon - 360, lon), self.north - (row + 0.5) * self.height

    def cells_at(self, lon: Floats, lat: Floats) -> Ints:
        """The cells that hold some points; -1 outside the grid."""
        with np.errstate(invalid="ignore"):
            column = np.floor((lon - self.west) % 360 / self.spacing)
            row = np.floor((self.north - lat) / self.height)
            inside = (column < self.columns) & (row >= 0) & (row < self.rows)
            return np.where(inside, row * self.columns + column, -1).astype(np.int64)

    def image(self, cells: Ints, values: Reals) -> Singles:
        """The values of some cells as an array [row, column], NaN elsewhere."""
        flat = np.full(self.rows * self.columns, np.nan, np.float32)
        flat[cells] = values
        return flat.reshape(self.shape)
