"""What every figure shares: its colours, its text, its logarithmic axes and how it is saved."""

import io
import struct
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from isal import isal_zlib
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogFormatter, LogLocator, NullLocator
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from hazatlas.config.schema import FigureSettings
from hazatlas.core.measures import Imt
from hazatlas.files.atomic import write_bytes
from hazatlas.files.caveat import CAVEAT

STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # users' names may hold dollar signs
    "axes.formatter.useoffset": False,
    "text.hinting": "no_hinting",  # it is slow, and made for screens
    "svg.hashsalt": "hazatlas",
}
# Without these, two runs' files would differ.
_NO_DATE: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def styled(more: dict[str, Any]) -> Iterator[None]:
    """The project's style with some `more` settings, whatever the user's own defaults are."""
    with matplotlib.style.context(["default", STYLE | more]), warnings.catch_warnings():
        # A name may be in a script that the figure font lacks. The tables show it.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def rendered(figure: Figure, suffix: str, dpi: float) -> bytes:
    """A figure as the content of a png, pdf or svg file."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            # Matplotlib's own labels are formulas, which this style shows as raw text.
            if isinstance(axis.get_major_formatter(), LogFormatter):
                _plain_log_ticks(axis)
    buffer = io.BytesIO()
    options: dict[str, Any] = {}
    if caveat := CAVEAT.get():  # in a strip of its own below the figure, so that it covers nothing
        width, height = figure.get_size_inches()
        figure.text(
            0.5, -0.16 / height, caveat, ha="center", size=8, c="firebrick", in_layout=False
        )
        options["bbox_inches"] = Bbox([[0, -0.25], [width, height]])
    if suffix == "png":
        canvas = FigureCanvasAgg(figure)
        figure.savefig(buffer, format="rgba", dpi=dpi, **options)
        return _png(np.asarray(canvas.buffer_rgba()), dpi)
    figure.savefig(buffer, format=suffix, dpi=dpi, metadata=_NO_DATE[suffix], **options)
    return buffer.getvalue()


def _png(pixels: NDArray[np.uint8], dpi: float) -> bytes:
    """Of [row, column, RGBA], with no filter. Pillow's search for one gains a map nothing, and
    takes as long as drawing it.
    """
    height, width, _ = pixels.shape
    rows = np.pad(pixels.reshape(height, -1), [(0, 0), (1, 0)])  # each starts with its filter, 0
    per_metre = round(dpi / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + isal_zlib.compress(rows.data, 2),
        b"IEND",
    )
    framed = (
        struct.pack(">I", len(x) - 4) + x + struct.pack(">I", isal_zlib.crc32(x)) for x in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def save_figure(figure: Figure, folder: Path, name: str, settings: FigureSettings) -> None:
    """Write a figure in each of the formats."""
    for suffix in settings.formats:
        write_bytes(folder / f"{name}.{suffix}", rendered(figure, suffix, settings.dpi))


def _plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers: decades, or finer steps if it is short."""
    low, high = axis.get_view_interval()
    steps = (1,) if high > 50 * low else (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(LogLocator(subs=steps, numticks=9))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("e-0", "e-")))
    axis.set_minor_locator(NullLocator())


def level_axis(imts: Iterable[Imt], in_g: str = "Acceleration (g)") -> str:
    """The title of an axis that several measures share. The legend holds each one's `label`."""
    units = {imt.unit for imt in imts}
    if len(units) > 1:
        return "Level (g, or as in the legend)"
    return in_g if units == {"g"} else f"Level ({units.pop()})"
