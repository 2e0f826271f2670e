"""Colour-blind-safe scales, shared by the figures, the QGIS styles and the atlas."""

from functools import cache

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from hazatlas.core.arrays import Reals
from hazatlas.outputs.layers import Layer

# Matplotlib's names.
COLORMAPS = {
    "amount": "magma_r",
    "shape": "viridis",
    "signed": "RdBu_r",
    "share": "YlGnBu",
    "ratio": "RdBu_r",
}
# Okabe & Ito's palette, then Tol's muted one.
SKY, AMBER, GREEN, PINK, BLUE, ORANGE = (
    "#56B4E9",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#0072B2",
    "#D55E00",
)
GREY = "#777777"
LINE_COLOURS = (BLUE, ORANGE, GREEN, PINK, AMBER, SKY, "#000000")
CLASS_COLOURS = (
    *(SKY, AMBER, GREEN, PINK, BLUE, ORANGE, "#F0E442", "#000000"),
    *("#332288", "#88CCEE", "#44AA99", "#117733", "#999933", "#DDCC77", "#882255", "#AA4499"),
)


def colour_limits(layer: Layer, values: Reals) -> tuple[float, float]:
    """The ends of the scale: from zero for amounts, even about 0 if signed and 1 if ratios."""
    if layer.kind == "ratio":
        spread = np.abs(np.log(values[(values > 0) & (values < np.inf)])).max(initial=0.01)
        return float(np.exp(-spread)), float(np.exp(spread))
    finite = values[np.isfinite(values)]
    if finite.size == 0 or layer.kind == "share":
        return 0.0, 1.0
    low, high = float(finite.min()), float(finite.max())
    if layer.kind == "amount":
        low = min(low, 0.0)
    elif layer.kind == "signed":
        high = max(-low, high)
        low = -high
    return (low, high) if high > low else (low - 0.5, high + 0.5)


def class_legend(layer: Layer, values: Reals) -> dict[int, tuple[str, str]]:
    """(label, colour) for each code that occurs in a layer of classes or flags."""
    codes = [int(code) for code in np.unique(values[np.isfinite(values)])]
    if layer.ranked:
        ramp = colour_ramp("amount", len(layer.labels) + 1)  # its last is black, which hides lines
        colours = dict(zip(layer.labels, ramp, strict=False))
        return {code: (layer.labels[code], colours[code]) for code in codes}
    if layer.kind == "flags":
        labels = [
            " + ".join(text for bit, text in layer.labels.items() if code & bit) or "none"
            for code in codes
        ]
    else:
        labels = [layer.labels.get(code, str(code)) for code in codes]
    return {
        code: (label, CLASS_COLOURS[index % len(CLASS_COLOURS)])
        for index, (code, label) in enumerate(zip(codes, labels, strict=True))
    }


@cache
def colour_ramp(kind: str, steps: int) -> tuple[str, ...]:
    """Evenly spaced `#rrggbb` colours, from the low end of the scale to the high end."""
    return tuple(map(to_hex, colormaps[COLORMAPS[kind]](np.linspace(0, 1, steps))))
