"""Pages of map panels, sized for a journal's full width."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, PowerNorm, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox

from hazatlas.config.schema import FigureSettings
from hazatlas.core.arrays import Floats, Singles
from hazatlas.core.measures import number_slug
from hazatlas.outputs.colours import COLORMAPS, class_legend, colour_limits
from hazatlas.outputs.figures.basemap import MapArtist, Pixels
from hazatlas.outputs.figures.canvas import Canvas
from hazatlas.outputs.figures.frame import Frame
from hazatlas.outputs.figures.style import save_figure, styled
from hazatlas.outputs.layers import Layer, MapFigure

NO_DATA = "#bdbdbd"
_OUTLYING_SHARE = 0.001  # of the cells, beyond each arrow of a colour bar
_SKEW = 12  # a maximum this many times the median gets a square-root scale
_SENTENCE = re.compile(r"\S.*?(?:\.(?= )|$)")  # panels' notes share some
# Inches.
PAGE_WIDTH, NARROWEST_PANEL, WIDEST_PANEL = 7.2, 1.7, 4.6
LEFT, SCALE_ROOM, LEGEND_ROOM, TITLE_ROOM, TOP, LINE = 0.35, 0.52, 1.5, 0.36, 0.3, 0.11


@dataclass(frozen=True)
class _Panel:
    layer: Layer
    row: int
    column: int
    image: Singles  # projected; -inf where a computed cell has no data
    extremes: Singles  # the ends and the median that the colour scale must suit; or the codes
    caption: str
    peak: tuple[Floats, Floats] | None  # of the maximum, in the frame


@styled({"font.size": 7})
def save_map_figure(
    spec: MapFigure,
    canvas: Canvas,
    values: Callable[[Layer], Singles],
    caption: str,
    settings: FigureSettings,
    out: Path,
) -> None:
    """Draw each layer's `values` at the canvas's places, and save it in each format under `out`."""
    columns = max(map(len, spec.rows))
    narrowest = NARROWEST_PANEL / min(canvas.aspect, 1.0) ** 1.5  # a continent needs a wider page
    width = float(np.clip((PAGE_WIDTH - LEFT) / columns - SCALE_ROOM, narrowest, WIDEST_PANEL))
    height = width * canvas.aspect
    panels = [
        _read_panel(layer, row, column, canvas, values(layer), round(width * settings.dpi))
        for row, layers in enumerate(spec.rows)
        for column, layer in enumerate(layers)
    ]
    rooms = [
        LEGEND_ROOM if any(p.layer.labels for p in panels if p.column == column) else SCALE_ROOM
        for column in range(columns)
    ]
    page_width = LEFT + columns * width + sum(rooms)
    foot = textwrap.wrap(_footnote(panels, canvas, caption), int(page_width * 22))
    page_height = TOP + len(spec.rows) * (height + TITLE_ROOM) + (len(foot) + 2.5) * LINE
    figure = Figure((page_width, page_height), dpi=settings.dpi)
    page = np.array([page_width, page_height] * 2)
    for panel in panels:
        left = LEFT + panel.column * width + sum(rooms[: panel.column])
        bottom = page_height - TOP - (panel.row + 1) * (height + TITLE_ROOM)
        box = np.array([left, bottom, width, height]) / page
        frame = Frame(figure, Bbox.from_bounds(*box))
        canvas.label_edges(frame, panel.row == len(spec.rows) - 1, panel.column == 0)
        peers = np.concatenate([p.extremes for p in panels if _share_scale(spec, panel, p)])
        _draw_panel(frame, panel, peers, canvas, settings)
    figure.text(0.5, 1 - 0.08 / page_height, spec.title, ha="center", va="top", fontsize=10)
    figure.text(LEFT / page_width, 0.06 / page_height, "\n".join(foot), fontsize=5.5, va="bottom")
    save_figure(figure, out, spec.name, settings)


def _read_panel(
    layer: Layer, row: int, column: int, canvas: Canvas, values: Singles, pixels: int
) -> _Panel:
    cells = np.flatnonzero(np.isfinite(values))
    data = values[cells]
    caption, peak, extremes = "", None, data
    if layer.labels:
        extremes = np.unique(data)
    elif cells.size:
        # A few remote cells would otherwise flatten the whole map of a slope or a ratio.
        trimmed = 0.0 if layer.kind == "amount" else _OUTLYING_SHARE
        ordered = np.sort(data)  # quicker than partitioning it twice
        ranks = np.array([trimmed, 0.5, 1 - trimmed]) * (data.size - 1)
        extremes = (ordered[np.floor(ranks).astype(int)] + ordered[np.ceil(ranks).astype(int)]) / 2
        top = cells[[data.argmax()]]
        peak = canvas.in_frame(canvas.lon[top], canvas.lat[top])
        caption = f"max {_number(data.max())}\nmean {_number(data.mean(dtype=np.float64))}"
        caption += f"\nmedian {_number(extremes[1])}"
    values = np.where(np.isnan(values), np.float32(-np.inf), values)
    return _Panel(layer, row, column, canvas.resample(values, pixels), extremes, caption, peak)


def _number(value: Any) -> str:
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:#.3g}"


def _share_scale(spec: MapFigure, panel: _Panel, other: _Panel) -> bool:
    together = {
        "rows": panel.row == other.row,
        "columns": panel.column == other.column,
        "all": True,
    }
    alike = (panel.layer.units, panel.layer.kind) == (other.layer.units, other.layer.kind)
    return other is panel or (alike and together.get(spec.share_scale, False))


def _draw_panel(
    frame: Frame, panel: _Panel, peers: Singles, canvas: Canvas, settings: FigureSettings
) -> None:
    layer, colours = panel.layer, np.zeros(panel.image.shape, np.uint32)
    values = panel.image[known := np.isfinite(panel.image)]
    if layer.labels:
        found = _colour_classes(frame, layer, values, peers)
    else:
        found = _colour_values(frame, layer, values, peers, settings)
    colours[known] = found.view(np.uint32)[:, 0]
    colours[panel.image == -np.inf] = np.array(_bytes(NO_DATA), np.uint8).view(np.uint32)
    frame.add(MapArtist(canvas.basemap, colours[..., None].view(np.uint8), frame.bbox))
    if panel.peak:
        frame.add(
            Line2D(*panel.peak, marker="^", ms=4.5, mfc="#00e5ff", mec="k", mew=0.5, zorder=5)
        )
    box = {"boxstyle": "square,pad=0.25", "facecolor": "#ffffffcc", "linewidth": 0}
    place = {"va": "bottom", "zorder": 6}
    x, y = _emptiest_corner(panel.image)
    corner = {"ha": ("left", "right")[x], "va": ("bottom", "top")[y], "ma": "left", "bbox": box}
    frame.text(0.025 + 0.95 * x, 0.02 + 0.96 * y, panel.caption, fontsize=5.5, **place | corner)
    years = f"{number_slug(layer.return_period)} years" if layer.return_period else ""
    details = ", ".join(filter(None, [str(layer.imt or ""), years]))
    title = "\n".join(filter(None, [layer.title, details]))
    frame.text(0.5, 1.015, title, fontsize=7 if len(layer.title) < 38 else 6, ha="center", **place)


def _emptiest_corner(image: Singles) -> tuple[int, int]:
    """(0 left or 1 right, 0 bottom or 1 top): where a box hides the least of the map."""
    height, width = image.shape[0] // 4, image.shape[1] * 2 // 5
    hidden = {
        (x, y): np.count_nonzero(~np.isnan(image[:: 2 * y - 1, :: 1 - 2 * x][:height, :width]))
        for x, y in ((1, 1), (0, 1), (0, 0), (1, 0))
    }
    return min(hidden, key=hidden.__getitem__)


def _colour_values(
    frame: Frame, layer: Layer, values: Singles, peers: Singles, settings: FigureSettings
) -> Pixels:
    low, high = colour_limits(layer, peers)
    colormap = (settings.colormap if layer.kind == "amount" else None) or COLORMAPS[layer.kind]
    power = int(np.floor(np.log10(max(-low, high))))
    unit = 10.0**power if abs(power) > 2 and layer.kind != "ratio" else 1.0  # for short labels
    skewed = layer.kind == "amount" and low == 0 and np.median(peers) < high / _SKEW
    norm = (partial(PowerNorm, 0.5) if skewed else Normalize)(low / unit, high / unit)
    scale = ScalarMappable(LogNorm(low, high) if layer.kind == "ratio" else norm, colormap)
    frame.part(1.025, 0.0, 0.04, 0.9).colour_bar(scale, layer.kind not in ("amount", "share"))
    label = f"[{layer.units or '-'}]" if unit == 1 else f"1e{power}\n[{layer.units or '-'}]"
    frame.text(1.025, 0.925, label, fontsize=6)
    return scale.to_rgba(values / unit, bytes=True)


def _colour_classes(frame: Frame, layer: Layer, values: Singles, peers: Singles) -> Pixels:
    colours, handles = np.zeros((values.size, 4), np.uint8), []
    for code, (label, colour) in class_legend(layer, peers).items():
        colours[values == code] = _bytes(colour)
        handles.append(Patch(color=colour, label=textwrap.fill(label, 28)))
    if handles:
        style: dict[str, Any] = {"fontsize": 5.5, "handlelength": 1, "frameon": False}
        style |= {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0}
        frame.figure.legend(handles=handles, bbox_transform=frame.transform, **style)
    return colours


def _bytes(colour: str) -> list[int]:
    return [round(255 * part) for part in to_rgba(colour)]


def _footnote(panels: list[_Panel], canvas: Canvas, caption: str) -> str:
    keys = ["Triangle: maximum."] if any(panel.peak for panel in panels) else []
    keys += ["Grey: no data."] if any(np.isneginf(panel.image).any() for panel in panels) else []
    notes = dict.fromkeys(each for panel in panels for each in _SENTENCE.findall(panel.layer.note))
    keys += ["Blue lines: source zones."] if canvas.shows_zones else []
    return " ".join([*keys, *notes, caption])
