"""The error that Italy's rings and levels leave in the POT, at sites all over and around it.

The reference is the engine with rings and levels four times closer, a wider range, and edges that
bow a hundredth as much. tests/hazard/test_references.py ties the engine to the plain integral.

Usage: python tests/validation/engine_italy.py
"""

from unittest import mock

import numpy as np

from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.hazard.zones import emitters
from hazatlas.hazard.zones import outline as sphere
from hazatlas.products.pot.statistics import extended_pot

IMTS = [Imt(period) for period in (0.0, 0.2, 1.0, 2.0)]
RETURN_PERIODS = np.array([30.0, 50.0, 475.0, 2475.0, 1e5])
QUANTITIES = ("threshold", "slope", "mean", "std", "percentiles")


def statistics(model, sites, levels):
    """[quantity, imt, site, return period]"""
    curves = compute_curves(model, sites, IMTS, levels)
    pots = [
        extended_pot(*curves.of(imt), RETURN_PERIODS, np.array([95.0]), resolved=True)
        for imt in IMTS
    ]
    return np.array(
        [[getattr(p, name).reshape(len(sites), -1) for p in pots] for name in QUANTITIES]
    )


def main():
    model = italy_model()
    corners = np.concatenate([source.rings[0] for source in model.sources])
    places = np.random.default_rng(1).uniform((6, 35), (19, 47.5), (5000, 2))
    sites = Sites.on(model.ground, *np.concatenate([places, corners]).T.copy())
    levels = choose_levels(model, model.imts)[[model.imts.index(imt) for imt in IMTS]]
    ours = statistics(model, sites, levels)
    wide = np.geomspace(levels[:, 0] / 10, levels[:, -1] * 10, 6 * levels.shape[1], axis=1)
    with (
        mock.patch.object(emitters, "ZONE_FINENESS", 5.0),
        mock.patch.object(sphere, "LARGEST_BOW_KM", sphere.LARGEST_BOW_KM / 100),
    ):
        fine = statistics(model, sites, wide)
    print("| Quantity | Largest, slope over 0.5 | Largest |\n|---|---|---|")
    for name, errors in zip(QUANTITIES, np.abs(ours / fine - 1), strict=True):
        print(f"| {name} | {np.nanmax(errors[fine[1] > 0.5]):.2%} | {np.nanmax(errors):.2%} |")
    print(f"{(fine[1] <= 0.5).sum()} thresholds lie where the slope is under 0.5")
    lost = np.isnan(ours[0]) & ~np.isnan(fine[0])
    print(f"{lost.sum()} of {np.isfinite(fine[0]).sum()} thresholds lie below the lowest level")


if __name__ == "__main__":
    main()
