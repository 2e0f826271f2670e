"""A box on a page, to draw in without Matplotlib's axes, which cost more than a map does."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.patches import PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator, ScalarFormatter
from matplotlib.transforms import Bbox, BboxTransformTo, TransformedBbox

_POINTS_AN_INCH = 72
# Of a colour bar: in points, in shares of its height, and in colours.
_TICK, _TICK_PAD, _TICK_ROOM, _MOST_STEPS = 2.0, 1.5, 14.0, 9
_ARROW, _SHADES = 0.025, 256


class Frame:
    """Its own coordinates run from 0 to 1, from the lower left."""

    def __init__(self, figure: Figure, box: Bbox) -> None:
        """`box` is in shares of the page."""
        self.figure, self._box = figure, box
        self.bbox = TransformedBbox(box, figure.transFigure)
        self.transform = BboxTransformTo(self.bbox)

    def part(self, left: float, bottom: float, width: float, height: float) -> "Frame":
        """A box in or beside this one."""
        box = Bbox.from_bounds(left, bottom, width, height)
        return Frame(self.figure, Bbox(BboxTransformTo(self._box).transform(box.get_points())))

    def add(self, artist: Artist) -> None:
        """Draw something that is in the frame's coordinates."""
        artist.set_transform(self.transform)
        self.figure.add_artist(artist)

    def text(self, x: float, y: float, text: str, **style: Any) -> None:
        """Write."""
        self.figure.text(x, y, text, transform=self.transform, **style)

    def colour_bar(self, scale: ScalarMappable, has_arrows: bool) -> None:
        """Fill the frame with a scale, with its labels on the right."""
        end = _ARROW / (1 + 2 * _ARROW) * has_arrows
        image = BboxImage(self.part(0, end, 1, 1 - 2 * end).bbox, interpolation="nearest")
        image.set_data(scale.cmap(np.linspace(1, 0, _SHADES), bytes=True)[:, None])
        self.figure.add_artist(image)
        arrows = [(0, end), (0.5, 0), (1, end)], [(1, 1 - end), (0.5, 1), (0, 1 - end)]
        for corners, share in zip(arrows, (0.0, 1.0), strict=True) if has_arrows else ():
            self.add(Polygon(corners, facecolor=scale.cmap(share), lw=0))
        width, height = np.array(self.bbox.size) * _POINTS_AN_INCH / self.figure.dpi
        lines = [Path([*arrows[0], *arrows[1], (0, end)], closed=True)]
        for value, label in _ticks(scale, min(int(height / _TICK_ROOM), _MOST_STEPS)):
            y = end + (1 - 2 * end) * np.asarray(scale.norm(np.array([value]))).item()
            lines.append(Path([(1, y), (1 + _TICK / width, y)]))
            self.text(1 + (_TICK + _TICK_PAD) / width, y, label, size=6, va="center_baseline")
        self.add(PathPatch(Path.make_compound_path(*lines), fill=False, lw=0.4))


def _ticks(scale: ScalarMappable, steps: int) -> list[tuple[float, str]]:
    low, high = scale.get_clim()
    if isinstance(scale.norm, LogNorm):
        return [(tick, f"{tick:#.3g}") for tick in np.geomspace(low, high, 5)]
    found = np.array(MaxNLocator(max(steps, 2), steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    ticks = found[np.abs(found - (low + high) / 2) <= (high - low) * (0.5 + 1e-9)].tolist()
    formatter = ScalarFormatter(useOffset=False)
    formatter.set_scientific(False)
    formatter.create_dummy_axis()
    return list(zip(ticks, formatter.format_ticks(ticks), strict=True))
