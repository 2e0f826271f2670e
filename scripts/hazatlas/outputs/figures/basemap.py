"""Sea, land and lines around a map's colours. For raster pages they are drawn once for all."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, BboxBase, BboxTransformTo, Transform
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]  # [row, column, RGBA], from the top
SEA, LAND = "#eef3f7", "#ffffff"
COLOURS_ORDER = 1  # the z-order of a map's colours


class _Drawn(NamedTuple):
    under: Pixels
    lines: tuple[NDArray[np.intp], ...]  # the pixels that a line touches
    ink: NDArray[np.float32]  # [those, RGB]: its colour, times its opacity
    clear: NDArray[np.float32]  # what it lets through


class Basemap:
    """Its paths are in coordinates from 0 to 1 across the map."""

    def __init__(self, land: Path, graticule: Path, zones: Path) -> None:
        self._layers = (
            (Path.unit_rectangle(), SEA, "none", 0.0, 0),
            (land, LAND, "none", 0.0, 0),
            (graticule, "none", "#00000026", 0.25, 2),
            (land, "none", "#707070", 0.25, 2),
            (zones, "none", "#1b4f72", 0.3, 3),
        )
        self._drawn: dict[tuple[float, ...], _Drawn] = {}

    def collections(self, transform: Transform) -> list[PathCollection]:
        """From the lowest up."""
        keys = ("facecolors", "edgecolors", "linewidths", "zorder")
        styles: list[Any] = [dict(zip(keys, each[1:], strict=True)) for each in self._layers]
        return [
            PathCollection([layer[0]], transform=transform, **style)
            for layer, style in zip(self._layers, styles, strict=True)
        ]

    def around(self, colours: Pixels, dpi: float) -> Pixels:
        """A whole map, from colours that are opaque or wholly clear."""
        if (key := (len(colours), colours.shape[1], dpi)) not in self._drawn:
            self._drawn[key] = self._draw(*key)
        drawn = self._drawn[key]
        words = np.where(colours[..., 3:], colours.view(np.uint32), drawn.under.view(np.uint32))
        pixels = words.view(np.uint8)
        lines: Any = (*drawn.lines, slice(3))
        pixels[lines] = pixels[lines] * drawn.clear + drawn.ink + 0.5
        return pixels

    def _draw(self, height: int, width: int, dpi: float) -> _Drawn:
        page, renderers = Figure(dpi=dpi), [RendererAgg(width, height, dpi) for _ in range(2)]
        for each in self.collections(Affine2D().scale(width, height)):
            each.set_figure(page)
            each.draw(renderers[each.zorder > COLOURS_ORDER])
        under, over = (np.array(renderer.buffer_rgba()) for renderer in renderers)
        lines = np.nonzero(over[..., 3])
        opacity = over[lines][:, 3:] / np.float32(255)
        return _Drawn(under, lines, over[lines][:, :3] * opacity, 1 - opacity)


class MapArtist(Artist):
    """Colours on a basemap, with a pixel for each of a raster page's. Others keep their lines."""

    def __init__(self, basemap: Basemap, colours: Pixels, box: BboxBase) -> None:
        super().__init__()
        self._basemap, self._colours, self._box = basemap, colours, box

    def draw(self, renderer: Any) -> None:
        if isinstance(renderer, RendererAgg):
            pixels = self._basemap.around(self._colours, renderer.dpi)
            left, bottom = map(round, self._box.p0)
            renderer.draw_image(renderer.new_gc(), left, bottom, pixels[::-1])
            return
        image = BboxImage(self._box, interpolation="nearest", zorder=COLOURS_ORDER)
        image.set_data(self._colours)
        parts: list[Artist] = [*self._basemap.collections(BboxTransformTo(self._box)), image]
        for part in parts:
            part.set(clip_box=self._box, figure=self.figure)
        for part in sorted(parts, key=Artist.get_zorder):
            part.draw(renderer)
