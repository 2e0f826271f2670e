"""Our values beside those in sections 4 and 5 of Cito & Iervolino (2020), and its two findings.

python tests/validation/site_paper.py [FIGURE.png]
"""

import sys

import numpy as np
import shapely
from matplotlib.figure import Figure
from scipy.stats import spearmanr

from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.countries import country_shapes
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.disaggregation.sums import disaggregate_sites
from hazatlas.hazard.engine import compute_curves
from hazatlas.products.pot.statistics import extended_pot

IMTS, PERIODS = (PGA, Imt(1.0)), (50, 475, 2475)
TOWNS = {"L'Aquila": (13.399, 42.349), "Naples": (14.268, 40.854), "Milan": (9.186, 45.465)}
# The paper's values, for each town. None where its text gives none.
PAPER = {
    "PGA, 2475 yr: increase of the expected POT (%)": (52, None, 26),
    "PGA, 2475 yr: increase of the 95th percentile (%)": (172, None, 83),
    "SA(1.0), 2475 yr: increase of the expected POT (%)": (68, None, 38),
    "SA(1.0), 2475 yr: increase of the 95th percentile (%)": (234, None, 125),
    "PGA, 50 yr: 95th percentile (g)": (0.345, None, None),
    "PGA, 2475 yr: expected POT (g)": (0.75, None, None),
    "PGA, 2475 yr: 95th percentile (g)": (1.35, None, None),
    "SA(1.0), 50 yr: 95th percentile (g)": (None, 0.158, 0.045),
    "SA(1.0), 475 yr: 95th percentile (g)": (None, 0.327, 0.1),
    "SA(1.0), 2475 yr: 95th percentile (g)": (None, 0.5, 0.135),
    "50 yr: largest increase of the expected POT (%)": (
        "150 at 1.4 s",
        "100 at 1.4 s",
        "73 at 1.8 s",
    ),
    "475 yr: largest increase of the expected POT (%)": (
        "106 at 0.75 s",
        "55 at 0.7 s",
        "50 at 1.5 s",
    ),
    "2475 yr: largest increase of the expected POT (%)": (
        "80 at 0.6 s",
        "43 at 0.7 s",
        "40 at 1.8 s",
    ),
    "50 yr: largest expected POT less UHS (g)": (
        "0.2 at 0.32 s",
        "0.11 at 0.19 s",
        "0.03 at 0.17 s",
    ),
    "475 yr: largest expected POT less UHS (g)": ("0.5 at 0.32 s", "0.19", "0.05 at 0.32 s"),
    "2475 yr: largest expected POT less UHS (g)": (
        "0.8 at 0.32 s",
        "0.26 at 0.32 s",
        "0.065 at 0.32 s",
    ),
    "475 yr: peak of the 95th-percentile spectrum (g)": (
        "2.3 at 0.32 s",
        "1 at 0.19 s",
        "under 0.3 at 0.19 s",
    ),
}


def our_values(model):
    """Texts [town] by the keys of PAPER."""
    curves = compute_curves(
        model, Sites.on(model.ground, *np.transpose(list(TOWNS.values()))), model.imts
    )
    pots = [extended_pot(*curves.of(imt), PERIODS, resolved=True) for imt in model.imts]
    uhs, mean, p95 = np.array(
        [[p.threshold, p.mean, p.percentiles[..., 0]] for p in pots]
    ).T.transpose(2, 0, 1, 3)
    values = {}
    for k, years in enumerate(PERIODS):
        at_one_period = {
            "increase of the expected POT (%)": 100 * (mean[k] / uhs[k] - 1),
            "increase of the 95th percentile (%)": 100 * (p95[k] / uhs[k] - 1),
            "expected POT (g)": mean[k],
            "95th percentile (g)": p95[k],
        }
        for imt in IMTS:
            for name, array in at_one_period.items():
                column = array[:, model.imts.index(imt)]
                values[f"{imt}, {years} yr: {name}"] = [_text(value) for value in column]
        peaks = {
            "largest increase of the expected POT (%)": 100 * (mean[k] / uhs[k] - 1),
            "largest expected POT less UHS (g)": mean[k] - uhs[k],
            "peak of the 95th-percentile spectrum (g)": p95[k],
        }
        for name, array in peaks.items():
            values[f"{years} yr: {name}"] = [
                f"{_text(row.max())} at {model.imts[row.argmax()].period:g} s" for row in array
            ]
    return values


def _text(value):
    return f"{value:.0f}" if value > 10 else f"{value:.2f}" if value > 0.1 else f"{value:.3f}"


def findings(model):
    """Across Italy at 0.1 degrees and 475 years."""
    lon, lat = (
        a.ravel() for a in np.meshgrid(np.arange(6.05, 19, 0.1), np.arange(35.05, 47.5, 0.1))
    )
    on_land = shapely.contains_xy(country_shapes(["Italy"])[0], lon, lat)
    sites = Sites.on(model.ground, lon[on_land], lat[on_land])
    curves = compute_curves(model, sites, IMTS)
    figure = Figure((11, 3.5), dpi=100, layout="constrained")
    axes = figure.subplots(1, 3)
    for panel, imt in zip(axes, IMTS, strict=False):
        pot = extended_pot(*curves.of(imt), [475], resolved=True)
        epsilon = disaggregate_sites(model, sites, [imt], pot.threshold[:, None]).mean_epsilon
        # As in the building code, Sardinia is left out.
        kept = np.isfinite(pot.mean[:, 0]) & ~((sites.lon < 10) & (sites.lat < 41.5))
        threshold, slope, mean, epsilon = (
            values.ravel()[kept] for values in (pot.threshold, pot.slope, pot.mean, epsilon)
        )
        increase = 100 * (mean / threshold - 1)
        ranks = [spearmanr(epsilon, values)[0] for values in (increase, mean)]
        print(f"{imt}, {kept.sum()} cells: epsilon's rank correlation with the increase", end=" ")
        print(f"{ranks[0]:.2f}, with the expected POT {ranks[1]:.2f}")
        panel.plot(epsilon, increase, ".", color="#0072B2", markersize=2)
        panel.set(xlabel="Mean epsilon given exceedance", title=f"{imt}, 475 years")
        panel.set_ylabel("Increase of the expected POT (%)")
        if imt == PGA:
            alike = np.abs(slope - 2.3) < 0.05
            ratio = (threshold / mean)[alike]
            print(f"  {alike.sum()} cells with a slope of 2.25 to 2.35: expected POT", end=" ")
            print(
                f"{mean[alike].min():.3f} to {mean[alike].max():.3f} g, threshold over it", end=" "
            )
            print(f"{ratio.min():.2f} to {ratio.max():.2f}")
            axes[2].plot(slope, mean, ".", color="#0072B2", markersize=2)
            axes[2].plot(
                slope[alike], mean[alike], "x", color="#D55E00", markersize=3, label="Slope 2.3"
            )
            axes[2].set(
                xlabel="Slope at the threshold", ylabel="Expected POT (g)", title="PGA, 475 years"
            )
            axes[2].legend()
    return figure


def main():
    model = italy_model()
    ours = our_values(model)
    print("| Quantity |", " | ".join(TOWNS), "|\n|---|---|---|---|")
    for name, published in PAPER.items():
        cells = [
            a if b is None else f"{a} ({b})" for a, b in zip(ours[name], published, strict=True)
        ]
        print(f"| {name} |", " | ".join(cells), "|")
    figure = findings(model)
    if sys.argv[1:]:
        figure.savefig(sys.argv[1], metadata={"Software": None})


if __name__ == "__main__":
    main()
