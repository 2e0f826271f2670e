"""A model before it is run: a map of its sources, and each one's magnitude distribution."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path as MapPath

from hazatlas.config.schema import FigureSettings
from hazatlas.core.sites import Sites
from hazatlas.model.footprints import footprint
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.magnitudes import seismic_moment
from hazatlas.model.sources import AreaSource, Fault, PointSources, Source
from hazatlas.outputs.colours import BLUE, GREEN, GREY, ORANGE
from hazatlas.outputs.figures.canvas import Canvas
from hazatlas.outputs.figures.frame import Frame
from hazatlas.outputs.figures.style import save_figure, styled

PANELS_A_PAGE, MOST_PAGES = 20, 10
_MOST_LABELS, _MOST_VERSIONS = 60, 30
_GAPS = {"wspace": 0.4, "hspace": 0.4}
_KEY = (
    "Blue: zones, darker where they overlap. Orange: faults' lines, with the ground above their "
    "planes. Green: points, whose areas follow their rates. Triangles: sites."
)


@styled({"font.size": 7})
def save_source_map(
    model: HazardModel, sites: Sites | None, settings: FigureSettings, out: Path
) -> None:
    """Write `sources`."""
    shapes = [footprint(source) for source in model.sources]
    lon, lat = shapely.get_coordinates(shapes).T
    canvas = Canvas((lon + 180) % 360 - 180, lat, (), settings)
    width = min(6.6, 7.5 / canvas.aspect)
    page = np.array([width + 0.7, width * canvas.aspect + 1.0] * 2)
    figure = Figure(tuple(page[:2]))
    box = np.array([0.5, 0.6, width, width * canvas.aspect]) / page
    axes = figure.add_axes(tuple(box), xlim=canvas.extent[:2], ylim=canvas.extent[2:])
    axes.set_axis_off()
    for collection in canvas.basemap.collections(axes.transAxes):
        axes.add_collection(collection, autolim=False)
    canvas.label_edges(Frame(figure, axes.get_position()), lons=True, lats=True)

    def projected(shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, canvas.project, interleaved=False)

    points = [source for source in model.sources if isinstance(source, PointSources)]
    largest = max((source.rates.sum(axis=1).max() for source in points), default=1.0)
    size = min(40.0, 3e4 / (sum(source.lon.size for source in points) or 1))
    for source, shape in zip(model.sources, map(projected, shapes), strict=True):
        if isinstance(source, PointSources):
            sizes = size * source.rates.sum(axis=1) / largest
            axes.scatter(*canvas.project(source.lon, source.lat), sizes, GREEN, lw=0, zorder=5)
            continue
        colour = BLUE if isinstance(source, AreaSource) else ORANGE
        _fill(axes, shape, colour)
        if isinstance(source, Fault):
            lines = map(shapely.get_coordinates, shapely.get_parts(projected(source.outline())))
            axes.add_collection(LineCollection(list(lines), colors=colour, lw=1.3, zorder=5), False)
        if len(model.sources) <= _MOST_LABELS:
            x, y = shapely.make_valid(shape).representative_point().coords[0]
            axes.text(x, y, source.id[:24], ha="center", va="center", zorder=7)
    if sites:
        x, y = canvas.project(sites.lon, sites.lat)
        axes.plot(x, y, "k^", ms=3.5, zorder=6, scalex=False, scaley=False)
    figure.suptitle("Sources", fontsize=10)
    figure.text(box[0], 0.01, textwrap.fill(_KEY, int(width * 19)), fontsize=6, va="bottom")
    save_figure(figure, out, "sources", settings)


def _fill(axes: Any, shape: shapely.Geometry, colour: str) -> None:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    path = MapPath.make_compound_path(*(MapPath(ring.coords, closed=True) for ring in rings))
    style: dict[str, Any] = {"facecolors": f"{colour}30", "edgecolors": colour, "linewidths": 0.6}
    axes.add_collection(PathCollection([path], transform=axes.transData, zorder=4, **style), False)


@styled({"font.size": 7})
def save_distributions(model: HazardModel, settings: FigureSettings, out: Path) -> int:
    """Write `magnitudes`, `magnitudes_2` and so on, by falling moment. Say how many are drawn."""
    versions = defaultdict(list)
    for version in model.source_tree.versions if model.source_tree else ():
        for source in (each for each in version.sources if not isinstance(each, PointSources)):
            versions[source.id].append(source)
    ranked = sorted(model.sources, key=lambda each: -_rates(each) @ seismic_moment(each.magnitudes))
    ranked = ranked[: PANELS_A_PAGE * MOST_PAGES]
    for page, first in enumerate(range(0, len(ranked), PANELS_A_PAGE), start=1):
        some = ranked[first : first + PANELS_A_PAGE]
        columns = min(4, math.ceil(math.sqrt(len(some))))
        rows = math.ceil(len(some) / columns)
        figure = Figure((max(5, 2.0 * columns), 1.8 * rows + 0.8))
        figure.subplots_adjust(0.12, 0.5 / (1.8 * rows + 0.8), 0.98, 1 - 0.55 / (1.8 * rows + 0.8))
        panels = figure.subplots(rows, columns, squeeze=False, gridspec_kw=_GAPS).ravel()
        for axes, source in zip(panels, some, strict=False):
            _draw_rates(axes, source, versions[source.id])
        for axes in panels[len(some) :]:
            axes.remove()
        figure.suptitle("Mean rate at or above each bin (line), in it (dots), and branches (grey)")
        figure.supxlabel(f"Magnitude ({model.magnitude_scale})")
        figure.supylabel("Earthquakes a year")
        save_figure(figure, out, f"magnitudes_{page}" if page > 1 else "magnitudes", settings)
    return len(ranked)


def _draw_rates(axes: Any, source: Source, versions: Sequence[Source]) -> None:
    branches = versions if 1 < len(versions) <= _MOST_VERSIONS else ()
    for each, colour, width in (*((own, GREY, 0.4) for own in branches), (source, BLUE, 1.4)):
        axes.plot(each.magnitudes, _rates(each)[::-1].cumsum()[::-1], color=colour, lw=width)
    axes.plot(source.magnitudes, _rates(source), "o", ms=2, color=ORANGE)
    axes.set_yscale("log", nonpositive="mask")
    axes.set_title(source.id[:30], fontsize=8, pad=3)
    axes.grid(lw=0.3)


def _rates(source: Source) -> Any:
    return np.atleast_2d(source.rates).sum(axis=0)
