"""The projected frame that all the map panels of a run share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.patches import Rectangle
from matplotlib.path import Path as MapPath
from matplotlib.ticker import MaxNLocator
from pyproj import Proj

from hazatlas.config.schema import FigureSettings
from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.grid import Grid
from hazatlas.core.site_grid import unbroken
from hazatlas.datasets.countries import all_countries
from hazatlas.outputs.figures.basemap import Basemap
from hazatlas.outputs.figures.frame import Frame

_MARGIN = 0.04  # of the extent, around the computed cells
_LONGEST_SIDE = 1.8  # over the shortest
_AROUND_POINTS = 0.2  # degrees
_DOT_RADII = (0.003, 0.02)  # of the width
_EDGE_SAMPLES = 50
_FINEST = 1 / 2000  # of the map's side: smaller bends of a line are dropped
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
        self._equal_area = settings.projection == "equal_area" and Proj(
            proj="laea", lon_0=self._middle, lat_0=(south + north) / 2, ellps="WGS84"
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
        self.shows_zones = 0 < len(zones) <= _MOST_ZONES
        graticule, self._lon_labels, self._lat_labels = self._graticule_lines(view)
        self.basemap = Basemap(
            self._outline(shapely.get_rings(shapely.orient_polygons(land))),
            graticule,
            self._outline([shapely.LineString(zone) for zone in zones if self.shows_zones]),
        )

    @classmethod
    def of_cells(
        cls, grid: Grid, cells: Ints, zones: Sequence[Any], settings: FigureSettings
    ) -> "Canvas":
        """For values at some cells of a grid."""
        return cls(*grid.centres(cells), zones, settings, (grid, cells))

    def project(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Map coordinates."""
        if self._equal_area:
            return self._equal_area(lon, lat)
        return (lon - self._middle + 180) % 360 - 180, lat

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

    def label_edges(self, frame: Frame, lons: bool, lats: bool) -> None:
        """Outline a map, and write the graticule's degrees below it and on its left."""
        frame.add(Rectangle((0, 0), 1, 1, fill=False, lw=0.5, zorder=4))
        text = {"fontsize": 5.5, "color": "0.25"}
        for position, label in self._lon_labels if lons else ():
            frame.text(position, -0.012, label, ha="center", va="top", **text)
        for position, label in self._lat_labels if lats else ():
            frame.text(-0.012, position, label, ha="right", va="center", **text)

    def in_frame(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Coordinates from 0 to 1 across the map."""
        (left, right, bottom, top), (x, y) = self.extent, self.project(lon, lat)
        return (x - left) / (right - left), (y - bottom) / (top - bottom)

    def _degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        lon, lat = (
            self._equal_area(x, y, inverse=True) if self._equal_area else (x + self._middle, y)
        )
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
        dense = shapely.segmentize(np.array(lines, object), 0.5)
        projected = shapely.transform(dense, self.in_frame, interleaved=False)
        simple = shapely.simplify(projected, _FINEST, preserve_topology=False)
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
