"""The hazard terms of Figure 2 of Cito & Iervolino (2020), and the rest of a disaggregation."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import Imt
from hazatlas.hazard.disaggregation.bins import DISTANCE_NAMES
from hazatlas.hazard.disaggregation.site import Contributions, Disaggregation
from hazatlas.outputs.colours import BLUE, ORANGE
from hazatlas.outputs.layers import Layer
from hazatlas.outputs.report.analysis import SiteAnalysis
from hazatlas.outputs.report.drawing import Picture, finish, label, panels

_SHARE_SHOWN = 0.995
_MOST_FIGURES = 8  # past this, only one return period is drawn
_MOST_SOURCES = 6
_LONGEST_NAME = 44


def disaggregation_pictures(analysis: SiteAnalysis, imts: Sequence[Imt]) -> Iterator[Picture]:
    """One figure for each intensity measure and return period."""
    keys = [key for key in analysis.disaggregations if key[0] in imts]
    if len(keys) > _MOST_FIGURES:
        keys = [key for key in keys if key[1] == analysis.main_period]
    for imt, years in keys:
        found = analysis.disaggregations[imt, years]
        if found.exceedance.rate > 0:
            yield _picture(found, years, analysis.model.magnitude_scale)


def _picture(found: Disaggregation, years: float, scale: str) -> Picture:
    figure, axes = panels(2, 3, colour_bars=True)
    rates, level = found.earthquake_rates, f"{found.level:.3g} {found.imt.unit}"
    spread = LogNorm(max(rates[rates > 0].min(), 1e-6 * rates.max()) / 1.01, rates.max())
    _grid(axes[0, 0], found, rates, "Rate of earthquakes (1/yr)", scale, spread)
    chance = found.exceedance_probabilities
    _grid(axes[0, 1], found, chance, f"Probability of exceeding {level}", scale, Normalize(0, 1))
    title = "Rate of exceedance (per million years)"
    _grid(axes[0, 2], found, 1e6 * found.exceedance_rates, title, scale, Normalize(0))
    _mark(axes[0, 2], found.exceedance)
    if found.occurrence.rate > 0:
        shares = 100 * found.occurrence.shares.sum(axis=-1)
        _grid(axes[1, 0], found, shares, "Share given occurrence (%)", scale, Normalize(0))
        _mark(axes[1, 0], found.occurrence)
    else:
        axes[1, 0].set_visible(False)
    for each in (axes[0, 2], axes[1, 0]):
        each.set_xlim(0, _distance_that_matters(found))
    _epsilons(axes[1, 1], found)
    _sources(axes[1, 2], found)
    caption = (
        f"{found.imt} at {years:g} years ({level}). Top: the first panel times the second gives "
        f"the third, which sums to {found.exceedance.rate:.3g} a year."
    )
    name = Layer("disaggregation", "", "", found.imt, years).name
    return finish(figure, name, "disaggregation", caption)


def _distance_that_matters(found: Disaggregation) -> float:
    """The bin edge within which nearly all contributions lie, and five bins at least."""
    shares = np.fmax(found.exceedance.shares, found.occurrence.shares).sum(axis=(0, 2))
    count = np.searchsorted(np.cumsum(shares), _SHARE_SHOWN * shares.sum()) + 1
    return float(found.bins.distance_edges[min(max(int(count), 5), shares.size)])


def _grid(
    axes: Axes, found: Disaggregation, values: Floats, title: str, scale: str, norm: Normalize
) -> None:
    bins, occupied = found.bins, found.earthquake_rates > 0
    mesh = axes.pcolormesh(
        bins.distance_edges,
        bins.magnitude_edges,
        np.ma.masked_where(~occupied, values),
        norm=norm,
        cmap="YlGnBu",
    )
    rows, columns = np.nonzero(occupied)
    axes.set_xlim(0, bins.distance_edges[columns.max() + 1])
    axes.set_ylim(bins.magnitude_edges[rows.min()], bins.magnitude_edges[rows.max() + 1])
    axes.grid(False)
    box = axes.get_position()
    place = (box.x1 + 0.03 * box.width, box.y0, 0.04 * box.width, box.height)
    bar = axes.figure.colorbar(mesh, cax=axes.figure.add_axes(place))
    if isinstance(norm, LogNorm) and norm.vmin and norm.vmax and norm.vmax <= 10 * norm.vmin:
        bar.minorticks_off()
        bar.set_ticks([values.max()], labels=[f"{values.max():.2g}"])
    label(axes, title, f"{DISTANCE_NAMES[bins.measure]} (km)", f"Magnitude ({scale})")


def _mark(axes: Axes, part: Contributions) -> None:
    style: Any = {"color": ORANGE, "markeredgecolor": "white", "linestyle": "", "markersize": 7}
    axes.plot(part.mean_distance, part.mean_magnitude, marker="o", label="Mean", **style)
    axes.plot(part.modal_distance, part.modal_magnitude, marker="^", label="Mode", **style)
    axes.legend(loc="best")


def _epsilons(axes: Axes, found: Disaggregation) -> None:
    edges = found.bins.epsilon_edges.copy()
    edges[[0, -1]] = 2 * edges[[1, -2]] - edges[[2, -3]]  # the open bins are drawn as wide as any
    exceeding, occurring = (
        100 * part.shares.sum(axis=(0, 1)) for part in (found.exceedance, found.occurrence)
    )
    axes.stairs(exceeding, edges, fill=True, color=BLUE, alpha=0.6, label="Given exceedance")
    if found.occurrence.rate > 0:
        axes.stairs(occurring, edges, color=ORANGE, linewidth=1.5, label="Given occurrence")
    axes.set_ylim(0, 1.2 * axes.get_ylim()[1])  # room for the legend
    axes.legend(loc="upper left")
    label(axes, "Epsilon", "Epsilon (standard deviations)", "Share (%)")


def _sources(axes: Axes, found: Disaggregation) -> None:
    ranked = found.exceedance.source_shares.items()
    keys = [key for key, share in ranked if share >= 5e-4][:_MOST_SOURCES]
    for offset, part, colour in ((0.0, found.exceedance, BLUE), (0.22, found.occurrence, ORANGE)):
        shares = [100 * part.source_shares.get(key, 0.0) for key in keys]
        axes.barh(np.arange(len(keys)) + offset, shares, height=0.22, color=colour)
    for row, key in enumerate(keys):
        name = " ".join((key[0] if key[1] in key[0] else f"{key[0]} {key[1]}").split())
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "\u2026"
        share = f"{found.exceedance.source_shares[key]:.1%}"
        axes.text(1, row - 0.14, f"{name}: {share}", va="bottom", size=8)
    axes.set(xlim=(0, 100), ylim=(_MOST_SOURCES - 0.5, -0.6), yticks=[])
    label(axes, "Leading sources", "Share given exceedance (upper) and occurrence (%)", "")
