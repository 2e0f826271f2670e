"""The projected frame that all the map panels of a run share."""

from collections.abc import Sequence
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.collections import PathCollection
from matplotlib.path import Path as MapPath
from matplotlib.ticker import MaxNLocator
from pyproj import Transformer

from hazatlas.config.schema import FigureSettings
from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.grid import Grid
from hazatlas.core.site_grid import unbroken
from hazatlas.datasets.countries import all_countries

SEA, LAND = "#eef3f7", "#ffffff"
_MARGIN = 0.04  # of the extent, around the computed cells
_LONGEST_SIDE = 1.8  # over the shortest
_AROUND_POINTS = 0.2  # degrees
_DOT_RADII = (0.003, 0.02)  # of the width
_EDGE_SAMPLES = 50
_MOST_ZONES = 150  # more would hide the map


class Canvas:
    """Projects the outlines and the grid once, so that each panel only looks values up."""

    def __init__(
        self,
        lon: Floats,
        lat: Floats,
        zones: Sequence[Any],
        settings: FigureSettings,
        cells: tuple[Grid, Ints] | None = None,
    ) -> None:
        """For values at some places: the `cells` of a grid, or else points, drawn as dots."""
        self.lon, self.lat, self._cells = lon, lat, cells
        turned = unbroken(lon)
        box = turned.min(), lat.min(), turned.max(), lat.max()
        west, south, east, north = cells[0].bounds if cells else box
        self._middle = (west + east) / 2
        self.projection = (
            ccrs.LambertAzimuthalEqualArea(self._middle, (south + north) / 2)
            if settings.projection == "equal_area"
            else ccrs.PlateCarree(self._middle)
        )
        self._transformer = Transformer.from_crs(
            self.projection.geodetic_crs, self.projection, always_xy=True
        )
        self.extent = self._framing_extent()
        left, right, bottom, top = self.extent
        self.aspect = (top - bottom) / (right - left)
        self._lookups: dict[int, Ints] = {}
        view = self._view_in_degrees()
        shifted = [
            shapely.transform(country, lambda corners, turn=turn: corners + np.array([turn, 0]))
            for turn in (-360, 0, 360)
            for country in all_countries().values()
            if country.bounds[0] + turn < view[2] and country.bounds[2] + turn > view[0]
        ]
        land = shapely.get_parts(shapely.clip_by_rect(shifted, *view))
        self._land = self._outline(shapely.get_rings(shapely.orient_polygons(land)))
        self.shows_zones = 0 < len(zones) <= _MOST_ZONES
        self._zones = self._outline([shapely.LineString(z) for z in zones if self.shows_zones])
        self._graticule = self._graticule_lines(view)

    @classmethod
    def of_cells(
        cls, grid: Grid, cells: Ints, zones: Sequence[Any], settings: FigureSettings
    ) -> "Canvas":
        """For values at some cells of a grid."""
        return cls(*grid.centres(cells), zones, settings, (grid, cells))

    def project(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Map coordinates."""
        return self._transformer.transform(lon, lat)

    def resample(self, values: Singles, width: int) -> Singles:
        """The places' values on an image of the extent; NaN where there is no place."""
        if width not in self._lookups:
            left, right, bottom, top = self.extent
            height = round(width * self.aspect)
            x = left + (np.arange(width) + 0.5) / width * (right - left)
            y = top - (np.arange(height) + 0.5) / height * (top - bottom)
            self._lookups[width] = self._places_at(*np.meshgrid(x, y))
        return np.append(values, np.float32(np.nan))[self._lookups[width]]

    def _places_at(self, x: Floats, y: Floats) -> Ints:
        """The index of the place that each pixel shows, or else the number of places."""
        if self._cells:
            grid, cells = self._cells
            index = np.full(grid.rows * grid.columns + 1, cells.size)
            index[cells] = np.arange(cells.size)
            return index[grid.cells_at(*self._degrees(x, y))]
        from scipy.spatial import KDTree

        tree = KDTree(np.column_stack(self.project(self.lon, self.lat)))
        # Dense points merge into a surface; sparse ones stay dots.
        apart = np.quantile(tree.query(tree.data, k=[min(4, tree.n)])[0], 0.9)
        width = self.extent[1] - self.extent[0]
        radius = np.clip(apart or np.inf, _DOT_RADII[0] * width, _DOT_RADII[1] * width)
        return tree.query(np.dstack([x, y]), distance_upper_bound=radius)[1]

    def decorate(self, axes: Any, label_lons: bool, label_lats: bool) -> None:
        """Draw land under an image of z-order 1, and coasts, zones and the graticule over it."""
        axes.set_xlim(*self.extent[:2])
        axes.set_ylim(*self.extent[2:])
        axes.set_facecolor(SEA)
        axes.spines["geo"].set_linewidth(0.5)
        lines, lon_labels, lat_labels = self._graticule
        for outline, fill, colour, width, order in (
            (self._land, LAND, "none", 0.0, 0),
            (lines, "none", "#00000026", 0.25, 2),
            (self._land, "none", "#707070", 0.25, 2),
            (self._zones, "none", "#1b4f72", 0.3, 3),
        ):
            style: dict[str, Any] = {
                "facecolors": fill,
                "edgecolors": colour,
                "linewidths": width,
                "zorder": order,
            }
            collection = PathCollection([outline], transform=axes.transData, **style)
            axes.add_collection(collection, autolim=False)
        text = {"fontsize": 5.5, "color": "0.25", "transform": axes.transAxes}
        for position, label in lon_labels if label_lons else ():
            axes.text(position, -0.012, label, ha="center", va="top", **text)
        for position, label in lat_labels if label_lats else ():
            axes.text(-0.012, position, label, ha="right", va="center", **text)

    def _degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        lon, lat = self._transformer.transform(x, y, direction="INVERSE")
        with np.errstate(invalid="ignore"):
            return (lon - self._middle + 180) % 360 - 180 + self._middle, lat

    def _framing_extent(self) -> tuple[float, float, float, float]:
        lon, lat = (each[:: each.size // 100_000 + 1] for each in (self.lon, self.lat))
        east = north = _AROUND_POINTS
        if self._cells:
            east, north = self._cells[0].spacing / 2, self._cells[0].height / 2
        corners = [(lon + dx, lat + dy) for dx in (-east, east) for dy in (-north, north)]
        points = np.hstack([self.project(*corner) for corner in corners])
        points = points[:, np.isfinite(points).all(axis=0)]
        centre, size = (points.max(axis=1) + points.min(axis=1)) / 2, np.ptp(points, axis=1)
        reach = np.maximum(size, size.max() / _LONGEST_SIDE) * (0.5 + _MARGIN)
        (left, bottom), (right, top) = centre - reach, centre + reach
        return left, right, bottom, top

    def _view_in_degrees(self) -> tuple[float, float, float, float]:
        left, right, bottom, top = self.extent
        x, y = np.linspace(left, right, _EDGE_SAMPLES), np.linspace(bottom, top, _EDGE_SAMPLES)
        lon, lat = self._degrees(*np.meshgrid(x, y))
        seen = np.isfinite(lon) & np.isfinite(lat)
        lon, lat = lon[seen], lat[seen]
        pad = 0.05 * np.ptp(lat)  # clipped coasts end outside the frame
        west, east = max(lon.min() - pad, self._middle - 179.9), lon.max() + pad
        east = min(east, self._middle + 179.9)
        return west, max(lat.min() - pad, -89.9), east, min(lat.max() + pad, 89.9)

    def _outline(self, lines: Any) -> MapPath:
        pixel = (self.extent[1] - self.extent[0]) / 2000
        dense = shapely.segmentize(np.array(lines, object), 0.5)
        projected = shapely.transform(dense, self.project, interleaved=False)
        simple = shapely.simplify(projected, pixel, preserve_topology=False)
        corners, line = shapely.get_coordinates(simple, return_index=True)
        codes = np.where(np.diff(line, prepend=-1) != 0, MapPath.MOVETO, MapPath.LINETO)
        return MapPath(corners, codes)

    def _graticule_lines(self, view: tuple[float, float, float, float]) -> tuple[Any, ...]:
        west, south, east, north = view
        locator = MaxNLocator(5 if self.aspect > 1 else 9, steps=[1, 2, 5, 10])
        lons = [lon for lon in locator.tick_values(west, east) if west < lon < east]
        lats = [lat for lat in locator.tick_values(south, north) if south < lat < north]
        meridians = [shapely.LineString([(lon, south), (lon, north)]) for lon in lons]
        parallels = [shapely.LineString([(west, lat), (east, lat)]) for lat in lats]
        left, right, bottom, top = self.extent
        along = np.linspace(0, 1, 500)
        edge_lons, _ = self._degrees(left + along * (right - left), np.full(500, bottom))
        _, edge_lats = self._degrees(np.full(500, left), bottom + along * (top - bottom))
        return (
            self._outline(meridians + parallels),
            _edge_labels(along, edge_lons, lons, "EW"),
            _edge_labels(along, edge_lats, lats, "NS"),
        )


def _edge_labels(
    along: Floats, degrees: Floats, ticks: Sequence[float], signs: str
) -> list[tuple[float, str]]:
    labels = []
    for tick in ticks:
        if (crossings := np.flatnonzero(np.diff(degrees > tick))).size:
            value = (tick + 180) % 360 - 180
            labels.append((along[crossings[0]], f"{abs(value):.6g}°{signs[int(value < 0)]}"))
    return labels
