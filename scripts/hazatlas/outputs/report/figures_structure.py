"""A structure under the spectra (Figure 10 of Cito & Iervolino 2020), and failure rates."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from hazatlas.core.measures import Imt
from hazatlas.outputs.colours import BLUE, GREY, ORANGE
from hazatlas.outputs.figures.style import level_axis
from hazatlas.outputs.report.analysis import SiteAnalysis
from hazatlas.outputs.report.drawing import (
    Picture,
    finish,
    label,
    line_styles,
    markers_for,
    panels,
)
from hazatlas.products.risk.failure import FailureCurves, median_over_design
from hazatlas.products.risk.structure import spectral_displacement
from hazatlas.readers.backbone import Backbone

_FAILURE_RATE = "Failure rate (1/yr)"
_SPECTRA = {"threshold": ("UHS", "black"), "pot_mean": ("Expected POT", BLUE)}


def structure_pictures(analysis: SiteAnalysis, imts: Sequence[Imt]) -> Iterator[Picture]:
    """The failure rate against the design value, and what is known of the user's structure."""
    has_fragility = analysis.failure_rate is not None and analysis.failure_rate > 0
    figure, axes = panels(1, 1 + has_fragility)
    _design_risk(axes[0, 0], analysis, imts)
    caption = "Failure rates of the generic fragility. Dots mark design to the thresholds."
    if has_fragility:
        _own_fragility(axes[0, 1], analysis)
        caption += " Right: the structure's own fragility, had it another median."
    yield finish(figure, "failure_rates", "risk", caption)

    if periods := sorted({years for years, _ in analysis.demands}):
        columns = 2 if len(periods) in (1, 3) else 3
        figure, axes = panels(math.ceil((len(periods) + 1) / columns), columns)
        _structure(list(axes.flat), analysis, periods)
        caption = (
            "The backbone, and the elastic spectra in acceleration-displacement form, both divided "
            "by their values at yield. Open dots are R; full dots are the performance points."
        )
        if analysis.backbone is None:
            caption += " No backbone was given, so an elastic-perfectly plastic one is drawn."
        yield finish(figure, "structure", "structure", caption)


def _design_risk(axes: Axes, analysis: SiteAnalysis, imts: Sequence[Imt]) -> None:
    settings = analysis.config.risk
    margin = median_over_design(settings.dispersion, settings.anchor)
    for imt, style in zip(imts, line_styles(len(imts)), strict=True):
        risk = analysis.risk[imt]
        known = np.append(risk.uniform_hazard, risk.risk_targeted)
        values = np.geomspace(np.nanmin(known) / 3.2, np.nanmax(known) * 3.2, 80)
        failure = FailureCurves(*analysis.curves.of(imt), settings.dispersion)
        axes.plot(values, failure.rates(values * margin)[0], label=imt.label, **style)
        dots = {"color": style["color"], "markersize": 4}
        axes.plot(risk.uniform_hazard[0], risk.failure_rate[0], "o", **dots)
    axes.axhline(settings.target_rate, color=GREY, linewidth=1, linestyle=":", label="Target")
    axes.loglog()
    axes.legend(loc="lower left")
    label(axes, "Generic fragility", level_axis(imts, "Design acceleration (g)"), _FAILURE_RATE)


def _own_fragility(axes: Axes, analysis: SiteAnalysis) -> None:
    fragility, imt = analysis.config.structure.fragility, analysis.conditional.given
    assert fragility is not None and analysis.failure_rate is not None
    medians = fragility.median * np.geomspace(0.1, 10, 80)
    failure = FailureCurves(*analysis.curves.of(imt), fragility.dispersion)
    axes.plot(medians, failure.rates(medians)[0], color=BLUE)
    text = f"This structure: {analysis.failure_rate:.2e} a year"
    axes.plot(fragility.median, analysis.failure_rate, "o", color=ORANGE, label=text)
    axes.loglog()
    axes.legend(loc="lower left")
    label(
        axes, f"Dispersion {fragility.dispersion:g}", f"Median capacity, {imt} (g)", _FAILURE_RATE
    )


def _structure(all_axes: list[Axes], analysis: SiteAnalysis, periods: list[float]) -> None:
    period, strength = (
        analysis.conditional.given.period,
        analysis.config.structure.yield_acceleration,
    )
    assert strength is not None
    yielding = float(spectral_displacement(strength, period))
    demands = [demand for (_, name), demand in analysis.demands.items() if name in _SPECTRA]
    farthest = 1.2 * np.nanmax([2.0, *(demand.ductility for demand in demands)])
    backbone = analysis.backbone or Backbone(
        yielding * np.array([0.0, 1.0, farthest]), strength * np.array([0.0, 1.0, 1.0])
    )
    first = all_axes[0]
    first.plot(backbone.displacement, backbone.acceleration, color=ORANGE)
    first.plot(yielding, strength, "s", color=ORANGE, label="Yield point")
    first.set(xlim=(0, None), ylim=(0, 1.1 * first.get_ylim()[1]))
    first.legend(loc="lower center")
    label(first, f"Backbone, T = {period:g} s", "Displacement (m)", "Acceleration (g)")
    normalised = Backbone(backbone.displacement / yielding, backbone.acceleration / strength)
    if analysis.backbone is None:
        normalised.displacement[-1] *= 10  # to the edge of every panel
    for axes, years in zip(all_axes[1:], periods, strict=False):
        _performance(axes, analysis, years, normalised, (yielding, strength))
    for axes in all_axes[1 + len(periods) :]:
        axes.set_visible(False)


def _performance(
    axes: Axes, analysis: SiteAnalysis, years: float, backbone: Backbone, unit: tuple[float, float]
) -> None:
    pot, widest = analysis.pot, 1.2
    axes.plot(backbone.displacement, backbone.acceleration, color=ORANGE, label="Backbone")
    for name, (title, colour) in _SPECTRA.items():
        spectrum, demand = pot.spectrum(name, years), analysis.demands[years, name]
        ductility = spectral_displacement(spectrum, pot.periods) / unit[0]
        reduction = demand.strength_reduction
        text = f"{title}: R = {reduction:.2f}"
        axes.plot(
            ductility, spectrum / unit[1], color=colour, label=text, **markers_for(pot.periods)
        )
        axes.plot([0, reduction], [0, reduction], color=GREY, linewidth=0.7, linestyle=":")
        axes.plot(reduction, reduction, "o", color=colour, markerfacecolor="white")
        carried = np.interp(demand.ductility, backbone.displacement, backbone.acceleration, right=0)
        axes.plot(demand.ductility, carried, "o", color=colour, markersize=5, clip_on=False)
        widest = np.nanmax([widest, demand.ductility, *np.minimum(ductility, 4 * reduction)])
    axes.set(xlim=(0, 1.25 * widest), ylim=(0, 1.3 * axes.get_ylim()[1]))
    axes.legend(loc="upper right")
    label(axes, f"{years:g} years", "Displacement ductility", "Strength reduction factor R")
