"""Figures 1 to 9 of Barani & Spallarossa (2016), with one column a site."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Floats
from hazatlas.core.measures import PGA, Imt
from hazatlas.hazard.disaggregation.bins import DISTANCE_NAMES
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.colours import AMBER, BLUE, GREEN, GREY, ORANGE
from hazatlas.outputs.figures.style import save_figure, styled
from hazatlas.outputs.soil_names import figure_names, method_bases
from hazatlas.products.spectra import uniform_hazard_spectra
from hazatlas.soil.hazard.amplification import fit_amplification
from hazatlas.soil.hazard.controlling import controlling_earthquakes, moment_magnitudes
from hazatlas.soil.hazard.site import SoilHazard, StudySite, band_names
from hazatlas.soil.response.profiles import Profile
from hazatlas.soil.response.simulations import Analyses

LINES: dict[str, dict[str, Any]] = {
    "rock": {"label": "Rock", "color": GREY, "ls": ":"},
    "level0": {"label": "Level 0 (not probabilistic)", "color": GREEN, "ls": "-."},
    "level1": {"label": "Level 1", "color": ORANGE, "ls": "--"},
    "level2_fa": {"label": "Fa", "color": AMBER, "ls": "--"},
    "level2_cacv": {"label": "Ca with Cv", "color": BLUE},
    "level2_multi": {"label": "Level 2, multi-SAF mean", "color": BLUE},
    "level3_gmm": {"label": "Linear, in the ground-motion model", "color": AMBER, "ls": "--"},
    "level3_single": {"label": "Single-SAF", "color": BLUE, "ls": "-."},
    "level3_multi": {"label": "Level 3, multi-SAF mean", "color": "black"},
}
THIN: dict[str, Any] = {"color": GREY, "lw": 0.4, "alpha": 0.5}
SHOWN_PERIOD, SHOWN_RETURN_PERIOD = 0.1, 475.0  # the paper's, or else the nearest of the run


@dataclass(frozen=True)
class Case:
    """All that is drawn of one site."""

    site: StudySite
    analyses: Analyses
    hazard: SoilHazard
    model: HazardModel
    config: Config

    @property
    def shown(self) -> Imt:
        """The intensity measure of Figures 5 and 6."""
        return min(self.hazard.curves.imts, key=lambda imt: abs(imt.period - SHOWN_PERIOD))


Panel = Callable[[Axes, Case], None]


@styled({"font.size": 8})
def draw_figures(cases: Sequence[Case], page: int, folder: Path) -> None:
    """Draw every figure for a few sites."""
    config = cases[0].config
    years = min(config.return_periods, key=lambda t: abs(np.log(t / SHOWN_RETURN_PERIOD)))
    level2 = partial(_spectra, years=years, methods=["rock", "level2_fa", "level2_cacv"])
    forms = ["level3_gmm", "level3_single", "level3_multi"]
    levels = ["rock", "level0", "level1", "level2_multi", "level3_multi"]
    motions = f"Site response rests on {config.soil.motions_note}."
    bases = method_bases(config.soil)
    hazard = f"Rock: {bases['rock']}. Levels 2 and 3: {bases['level3_multi']}."
    pages: list[tuple[str, list[Panel], str]] = [
        ("Random velocity profiles", [_profiles], ""),
        ("Input motions", [partial(_earthquakes, years=years), _record_spectra], motions),
        ("Amplification of the response spectrum", [_ratios], motions),
        (f"Level 2 spectra, {years:g} years", [level2], hazard),
        ("Soil amplification functions", [_single_function, _multi_functions], motions),
        ("Hazard curves of the random profiles, Level 3", [_bundle], hazard),
        (
            f"Level 3 spectra, {years:g} years",
            [partial(_spectra, years=years, methods=forms, bands=[3])],
            hazard,
        ),
    ]
    for period in config.return_periods:
        panel = partial(_spectra, years=period, methods=levels, bands=[2, 3])
        note = f"{hazard} Level 0 is {bases['level0']}."
        pages.append((f"Levels 0 to 3, {period:g} years", [panel], note))
    for name, (title, rows, note) in zip(figure_names(config, page), pages, strict=True):
        save_figure(_page(cases, title, rows, note), folder, name, config.figures)


def _page(cases: Sequence[Case], title: str, rows: list[Panel], note: str) -> Figure:
    width = max(3.0 * len(cases), 5.5)
    figure = Figure((width, 1.0 + 2.6 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), len(cases), squeeze=False)
    for row, draw in zip(grid, rows, strict=True):
        for axes, case in zip(row, cases, strict=True):
            draw(axes, case)
            axes.set_title(f"{case.site.name}{axes.get_title()}", fontsize=9)
            axes.grid(alpha=0.25, lw=0.5)
    entries = {
        label: handle
        for axes in grid.flat
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=4 if len(cases) > 2 else 2,
        frameon=False,
        title=textwrap.fill(note, int(width * 19)),
        title_fontsize=7,
    )
    figure.suptitle(title, fontsize=11)
    return figure


def _profiles(axes: Axes, case: Case) -> None:
    soil, mean = case.config.soil, case.site.profile
    variants = [mean.variant(soil.seed, index) for index in range(soil.simulations)]
    bottom = 1.1 * max(profile.thickness.sum() for profile in variants)

    def steps(profile: Profile) -> tuple[Floats, Floats]:
        depths = np.r_[0, np.cumsum(profile.thickness), bottom]
        return np.repeat(profile.vs, 2), np.repeat(depths, 2)[1:-1]

    for profile in variants:
        (line,) = axes.plot(*steps(profile), **THIN)
    line.set_label(f"{len(variants)} samples")
    axes.plot(*steps(mean), color="black", label="Mean profile")
    axes.set(xlabel="Shear-wave velocity (m/s)", ylabel="Depth (m)", xlim=0, ylim=(bottom, 0))


def _earthquakes(axes: Axes, case: Case, years: float) -> None:
    model, analyses = case.model, case.analyses
    farthest = 1.1 * np.nanmax([60.0, *analyses.distances])
    axes.set(xlabel="Epicentral distance (km)", ylabel="Mw", xlim=(0, farthest))
    for part in controlling_earthquakes(model, case.site.on(model.ground), [PGA], [years]):
        found, bins = part.exceedance, part.bins
        shares = np.ma.masked_less(100 * found.shares.sum(axis=-1), 0.05)
        edges = moment_magnitudes(model, bins.magnitude_edges)
        mesh = axes.pcolormesh(bins.distance_edges, edges, shares, cmap="Blues", vmin=0)
        axes.figure.colorbar(mesh, label=f"Share of {years:g}-year PGA hazard (%)")
        for label, marker, distance, magnitude in (
            ("Mean earthquake", "D", found.mean_distance, found.mean_magnitude),
            ("Modal earthquake", "^", found.modal_distance, found.modal_magnitude),
        ):
            mw = moment_magnitudes(model, np.array(magnitude))
            axes.plot(distance, mw, marker, color=AMBER, mec="black", label=label)
        axes.set_xlabel(f"{DISTANCE_NAMES[bins.measure]} (km)")
    known = np.isfinite(np.add(analyses.magnitudes, analyses.distances))
    label = "Motions" if known.all() else f"Motions ({known.sum()} have a magnitude and distance)"
    axes.plot(analyses.distances, analyses.magnitudes, "o", ms=3, color=ORANGE, label=label)


def _record_spectra(axes: Axes, case: Case) -> None:
    simulations = case.analyses.simulations
    lines = axes.loglog(simulations.periods[1:], simulations.rock[:, 1:].T, color=GREY, lw=0.6)
    lines[0].set_label("Spectra of the motions")
    axes.set(xlabel="Period (s)", ylabel="Sa on rock (g)")


def _ratios(axes: Axes, case: Case) -> None:
    simulations = case.analyses.simulations
    frequency = 1 / simulations.periods[1:]
    ratios = (simulations.surface / simulations.rock)[..., 1:]
    lines = axes.semilogx(frequency, ratios.mean(axis=1).T, **THIN)
    lines[0].set_label("Each sample, mean of the motions")
    low, high = np.percentile(ratios, case.config.soil.band, axis=(0, 1))
    label = "All analyses, percentiles {:g} and {:g}".format(*case.config.soil.band)
    axes.plot(frequency, low, frequency, high, color=BLUE, ls="--", lw=1)[0].set_label(label)
    axes.plot(frequency, ratios.mean(axis=(0, 1)), color="black", label="Mean")
    axes.set(xlabel="Frequency (Hz)", ylabel="AF, surface over rock Sa", ylim=0)


def _functions(axes: Axes, case: Case, pooled: bool) -> tuple[Floats, Floats]:
    """Draw the analyses, and return rock motions [k] with the fitted medians [k, function]."""
    rock, ratios = case.analyses.simulations.at([case.shown])
    quadratic = case.config.soil.regression == "quadratic"
    fit = fit_amplification(rock, ratios, quadratic=quadratic, pooled=pooled)
    x = np.geomspace(rock.min() / 1.5, rock.max() * 1.5, 100)
    every = np.broadcast_to(rock, ratios.shape)
    axes.loglog(every.ravel(), ratios.ravel(), ".", ms=1.5, color=GREY, label="Analyses")
    r_squared, sigma = np.array([fit.r_squared, fit.sigma]).mean(axis=(1, 2))
    kind = "single-SAF" if pooled else "multi-SAF, means"
    axes.set_title(f", {kind}\nR² {r_squared:.2f}, sigma {sigma:.2f}")
    axes.set(xlabel=f"{case.shown} on rock (g)", ylabel="AF, surface over rock")
    return x, fit.median(x[:, None, None])[..., 0]


def _single_function(axes: Axes, case: Case) -> None:
    axes.plot(*_functions(axes, case, pooled=True), color="black", label="Median of all samples")


def _multi_functions(axes: Axes, case: Case) -> None:
    lines = axes.plot(*_functions(axes, case, pooled=False), color=BLUE, lw=0.4, alpha=0.5)
    lines[0].set_label("Median of each sample")


def _bundle(axes: Axes, case: Case) -> None:
    hazard, soil = case.hazard, case.config.soil
    index = hazard.curves.index(case.shown)
    levels, (mean,) = hazard.of("level3_multi").of(case.shown)
    axes.loglog(levels, hazard.bundle[:, index].T, **THIN)[0].set_label("Each sample")
    for method in band_names(3, soil):
        label = "Percentiles {:g} and {:g}".format(*soil.band)
        axes.plot(levels, hazard.of(method).rates[0, index], color=BLUE, ls="--", label=label)
    axes.plot(levels, mean, color="black", label="Mean")
    axes.set(xlabel=f"{case.shown} at the surface (g)", ylabel="Annual rate of exceedance")
    if (visible := levels[(mean > 1e-6) & (mean < 0.2)]).size > 1:
        axes.set(xlim=(visible[0], visible[-1]), ylim=(1e-5, 0.1))


def _spectra(
    axes: Axes, case: Case, years: float, methods: list[str], bands: Sequence[int] = ()
) -> None:
    hazard, soil = case.hazard, case.config.soil
    periods = np.array([imt.period for imt in hazard.curves.imts])
    own = periods <= max(2.0, periods[0])  # the paper's range
    found = uniform_hazard_spectra(hazard.curves, [years])[:, 0, own]
    spectra = dict(zip(hazard.methods, found, strict=True))
    for level in bands:
        style: dict[str, Any] = {"color": BLUE if level == 2 else GREY, "alpha": 0.2, "lw": 0}
        label = "Level {}, percentiles {:g} to {:g}".format(level, *soil.band)
        low, high = (spectra[method] for method in band_names(level, soil))
        axes.fill_between(periods[own], low, high, label=label, **style)
    for method in filter(spectra.__contains__, methods):
        marker = "o" if own.sum() < 6 else None
        axes.plot(periods[own], spectra[method], lw=1.2, marker=marker, **LINES[method])
    axes.set(xlabel="Period (s)", ylabel="Sa (g)", xlim=0, ylim=0)
