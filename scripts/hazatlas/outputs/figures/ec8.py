"""The figures of named sites: a spectrum with its fit, and a hazard curve with its line."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hazatlas.config.schema import Config
from hazatlas.core.curves import Curves
from hazatlas.core.measures import all_in_g
from hazatlas.core.sites import Sites
from hazatlas.outputs.colours import BLUE, LINE_COLOURS, ORANGE
from hazatlas.outputs.figures.style import level_axis, save_figure, styled
from hazatlas.products.ec8.codes import SPECTRUM_TYPES, Shape, design_spectrum, eurocode_shape
from hazatlas.products.ec8.fit import fit_spectra
from hazatlas.products.ec8.flags import FLAG_LABELS
from hazatlas.products.ec8.k_value import fit_power_law
from hazatlas.products.spectra import uniform_hazard_spectra

MOST_SITES = 9
COLUMNS = 3
RATE_LIMITS = (1e-6, 1.0)  # per year


def spectra_figure(curves: Curves, sites: Sites, config: Config) -> Figure:
    """Each site's uniform hazard spectrum, its fit, and the two recommended shapes."""
    curves = curves.spectral()
    years, periods = config.main_return_period, np.array([imt.period for imt in curves.imts])
    spectra = uniform_hazard_spectra(curves, [years])[:, 0]
    fit = fit_spectra(periods, spectra, config.ec8.fit)
    figure, panels = _page(sites, f"Uniform hazard spectrum and its fit, {years:g} years")
    shown = periods <= config.ec8.fit.longest_period
    for i, axes in enumerate(panels):
        axes.set(xlabel="Period (s)", ylabel="Spectral acceleration (g)")
        if np.isnan(fit.f0[i]):
            _in_place_of_plot(axes, f"No spectrum: the hazard does\nnot reach {years:g} years")
            continue
        corners = (fit.tb[i], fit.tc[i], fit.best_td[i])
        at = np.union1d(np.linspace(0, fit.last_period, 401), corners)
        axes.plot(periods[shown], spectra[i, shown], "o", ms=3, color=BLUE, label="Uniform hazard")
        fitted = design_spectrum(at, fit.ag[i], Shape(fit.f0[i], *corners))
        axes.plot(at, fitted, color=ORANGE, label="Fitted")
        for kind, dashes in zip(SPECTRUM_TYPES, ("--", ":"), strict=True):
            recommended = design_spectrum(at, fit.ag[i], eurocode_shape(kind))
            axes.plot(at, recommended, dashes, color="0.35", lw=1, label=f"Type {kind}, ground A")
        axes.set(xlim=(0, fit.last_period), ylim=(0, None))
        lines = [f"ag = {fit.ag[i]:.3g} g", f"F0 = {fit.f0[i]:.2f}"]
        values = {"TB": fit.tb[i], "TC": fit.tc[i], "TD": fit.td[i]}
        lines += [f"{name} = {value:.2f} s" for name, value in values.items() if value > 0]
        lines += [label for bit, label in FLAG_LABELS.items() if int(fit.flags[i]) & bit]
        _note(axes, "\n".join(lines))
    return _with_legend(figure)


def curves_figure(curves: Curves, sites: Sites, config: Config) -> Figure:
    """Each site's hazard curves, with the power law over the return periods of its fit."""
    years = config.ec8.k_return_periods
    title = "Hazard curves and power laws (dashed), fitted from {:g} to {:g} years (grey)"
    figure, panels = _page(sites, title.format(*years))
    ends = 1 / np.array(years)
    for number, imt in enumerate(config.imts):
        colour = LINE_COLOURS[number % len(LINE_COLOURS)]
        levels, rates = curves.of(imt)
        line = fit_power_law(levels, rates, years)
        for i, axes in enumerate(panels):
            shown = (rates[i] > RATE_LIMITS[0] / 100) & (levels >= 1e-4)
            label = f"{imt.label}: " + ("no k" if np.isnan(line.k[i]) else f"k = {line.k[i]:.2f}")
            axes.plot(levels[shown], rates[i, shown], color=colour, label=label)
            reach = ends * [10, 0.1]  # past the fitted range, where the line parts from the curve
            axes.plot((line.k0[i] / reach) ** (1 / line.k[i]), reach, "--", color=colour, lw=1)
    for axes, rates in zip(panels, curves.rates, strict=False):
        if not (rates > 0).any():
            _in_place_of_plot(axes, "No curve: no source is in reach,\nor the site has no ground")
            continue
        axes.axhspan(*ends, color="0.92", zorder=0)
        axes.set(
            xlim=(1e-4, 10 if all_in_g(config.imts) else 1e3),
            ylim=RATE_LIMITS,
            xscale="log",
            yscale="log",
        )
        axes.set(xlabel=level_axis(config.imts), ylabel="Annual rate of exceedance (1/yr)")
        axes.legend(loc="lower left", frameon=False, fontsize=8)
    return figure


@styled({})
def save_site_figures(curves: Curves, sites: Sites, config: Config, folder: Path) -> None:
    """Write `ec8_site_spectra` and `ec8_site_curves`."""
    for name, draw in (("spectra", spectra_figure), ("curves", curves_figure)):
        save_figure(draw(curves, sites, config), folder, f"ec8_site_{name}", config.figures)


def _page(sites: Sites, title: str) -> tuple[Figure, list[Axes]]:
    count = min(len(sites), MOST_SITES)
    columns = 2 if count == 4 else min(count, COLUMNS)
    rows = -(-count // columns)
    figure = Figure(figsize=(max(3.7 * columns, 7.4), 3.1 * rows + 0.7), layout="constrained")
    figure.suptitle(title + (f" (the first {count} sites)" if len(sites) > count else ""))
    panels = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    for i, axes in enumerate(panels):
        name = sites.names[i][:24] if sites.names else ""
        place = f"{name} ({sites.lon[i]:.2f}°, {sites.lat[i]:.2f}°)"
        axes.set_title(place, fontsize=10, parse_math=False)
    return figure, panels


def _note(axes: Axes, text: str) -> None:
    axes.text(0.97, 0.96, text, transform=axes.transAxes, ha="right", va="top", fontsize=8)


def _in_place_of_plot(axes: Axes, text: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center")


def _with_legend(figure: Figure) -> Figure:
    if drawn := [axes for axes in figure.axes if axes.lines]:
        entries = drawn[0].get_legend_handles_labels()
        figure.legend(*entries, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure
