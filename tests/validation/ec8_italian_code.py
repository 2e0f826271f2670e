"""Our fitted parameters against the Italian code's grid, at all its nodes.

HAZATLAS_DATA=... python tests/validation/ec8_italian_code.py [FIGURE.png]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from hazatlas.core.paths import data_folder
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import build_tables, hazard_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.pipeline.store.curve_tiles import site_blocks
from hazatlas.products.ec8.fit import fit_spectra
from hazatlas.products.ec8.ntc_fit import fit_ntc
from hazatlas.products.spectra import uniform_hazard_spectra

RETURN_PERIODS = (50, 475, 2475)


def ratios_to_code(grid):
    """Ours over the code's, with the tolerance that is counted, by return period and name."""
    model = italy_model()
    sites = Sites.on(model.ground, grid["LON"], grid["LAT"])
    tables = build_tables(model, model.imts, choose_levels(model, model.imts), sites)
    blocks = (hazard_curves(tables, block) for block in site_blocks(sites))
    spectra = np.concatenate([uniform_hazard_spectra(block, RETURN_PERIODS) for block in blocks])
    periods, ratios = [imt.period for imt in model.imts], {}
    for index, years in enumerate(RETURN_PERIODS):
        free, tied = fit_spectra(periods, spectra[:, index]), fit_ntc(periods, spectra[:, index])
        ag, f0, tc = (grid[f"T{years}{name}"] for name in ("ag", "F0", "Tc"))
        ratios[years] = {
            "ec8_ag": (free.ag / (ag / 10), 0.2),  # the grid's ag is in g / 10
            "ec8_F0": (free.f0 / f0, 0.1),
            "ec8_TC": (free.tc / tc, 0.2),
            "ntc_F0": (tied.f0 / f0, 0.1),
            "ntc_TCstar": (tied.tc_star / tc, 0.2),
        }
        both = (np.abs(free.f0 / f0 - 1) <= 0.1) & (np.abs(free.tc / tc - 1) <= 0.2)
        print(f"{years} years: F0 within 10% and TC within 20% at {both.mean():.1%} of the nodes")
        rules = {"TC / TB": free.tc / free.tb, "TD": free.td, "code's TD": 0.4 * ag + 1.6}
        medians = ", ".join(f"{name} {np.nanmedian(x):.2f}" for name, x in rules.items())
        print(f"{years} years, medians: {medians}; code's least F0 {f0.min():.2f}")
    return ratios


def draw(ratios, path):
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    for axes, name in zip(figure.subplots(1, 3), ("ec8_ag", "ec8_F0", "ec8_TC"), strict=True):
        ratio, tolerance = ratios[name]
        axes.axvspan(1 - tolerance, 1 + tolerance, color="0.92")
        axes.hist(ratio, np.arange(0.5, 1.5, 0.01), color="#0072B2")
        axes.set(xlabel=f"{name[4:]}, ours over the code's (475 years)", ylabel="Nodes")
    figure.savefig(path, dpi=100)


def main():
    path = data_folder() / "italy/ntc_grid.csv"
    ratios = ratios_to_code(np.genfromtxt(path, delimiter=",", names=True))
    print("| Years | Map | Least | 5% | Median | 95% | Greatest | Nodes within |")
    for years, named in ratios.items():
        for name, (ratio, tolerance) in named.items():
            spread = " | ".join(f"{x:.2f}" for x in np.nanpercentile(ratio, [0, 5, 50, 95, 100]))
            within = np.mean(np.abs(ratio - 1) <= tolerance)
            print(f"| {years} | `{name}` | {spread} | {tolerance:.0%}: {within:.1%} |")
    if len(sys.argv) > 1:
        draw(ratios[475], Path(sys.argv[1]))


if __name__ == "__main__":
    main()
