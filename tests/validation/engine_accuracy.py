"""The error that `accuracy: standard` and `fine` leave, in level at equal rate.

Each source is alone, which is the hardest case. It is compared with hazard/integral.py at `fine`,
which shares the engine's geometry, and with the tests' oracles, which share none of it.

Usage: PYTHONPATH=tests python tests/validation/engine_accuracy.py [zones points faults italy peer]
"""

import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from hazard import examples, peer_areas
from hazard.faults import examples as faults
from hazard.faults.oracle import oracle_rates
from hazard.oracle import brute_force, level_errors
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.integral import integrate
from hazatlas.model.sources import AreaSource, PointSources
from hazatlas.products.pot.quantities import pot_quantities

LIMITS = {"standard": 0.02, "fine": 0.01}
# These cases are known to miss, so their limits only keep them from growing worse.
OWN_LIMITS = {
    "zone 6 km wide": {"standard": 0.04, "fine": 0.015},
    "30 points": LIMITS | {"fine": 0.015},
    "reach by magnitude": LIMITS | {"fine": 0.015},
    "no scatter": LIMITS | {"fine": 0.025},  # 1.4% against an oracle twice as fine
}
IMTS, LEVELS = examples.IMTS, np.tile(np.geomspace(1e-3, 4, 22), (2, 1))
# In km from the sources' centre: inside, on and beside edges, along and across strike, and far.
OFFSETS = [(0, 0), (12, 30), (60, 5), (70, -20), (3, 72), (66, 66), (-20, -110), (120, 40)]
OFFSETS += [(-130, 150)]
# The oracle's spacing in km and its positions, finer where a site lies over the top edge.
FAULT_ORACLES = {"bent": (0.3, (5, 20)), "vertical": (0.12, (16, 12)), "short": (0.1, (30, 1))}
FAULT_ORACLES |= {"widening": (0.3, (5, 20)), "narrowing": (0.3, (5, 20))}
FAULT_ORACLES |= {"listric": (0.2, (30, 30))}


def at(accuracy, model):
    return replace(model, accuracy=accuracy)


def largest(errors):
    return np.nanmax(np.abs(errors))


def against_both(name, model, sites, levels, oracle, error):
    """Rows of a case, an accuracy, what it is compared with, the error and its limit."""
    references = {
        "integral.py": integrate(at("fine", model), sites, IMTS, levels),
        "oracle": oracle,
    }
    for accuracy, limit in OWN_LIMITS.get(name, LIMITS).items():
        ours = compute_curves(at(accuracy, model), sites, IMTS, levels).rates
        for reference, exact in references.items():
            yield name, accuracy, reference, largest(error(ours, exact)), limit


def epicentre_rows(kind):
    for name, (model, centre) in examples.cases().items():
        if isinstance(model.sources[0], kind):
            sites = examples.sites_at(OFFSETS, centre)
            oracle = brute_force(model, sites, IMTS, LEVELS, largest_step=4.0)
            yield from against_both(
                name, model, sites, LEVELS, oracle, lambda *both: level_errors(LEVELS, *both)
            )


def fault_rows():
    for name, resolution in FAULT_ORACLES.items():
        fault, sites = faults.FAULTS[name], faults.sites_around(name)
        model = faults.model_of(fault, gmms=faults.CRUSTAL + faults.DEMANDING)

        def error(*both, total=fault.rates.sum()):  # noqa: B008
            return np.divide(*(faults.levels_at_shares(rates, total) for rates in both)) - 1

        oracle = oracle_rates(model, sites, IMTS, faults.LEVELS, *resolution)
        yield from against_both(f"{name} fault", model, sites, faults.LEVELS, oracle, error)


def italy_rows():
    """Where the curve is flatter than a slope of 0.5, a level means little."""
    model, imts = italy_model(), [Imt(period) for period in (0.0, 0.2, 1.0, 2.0)]
    places = np.random.default_rng(1).uniform((6, 35), (19, 47.5), (5000, 2))
    sites, years = Sites.on(model.ground, *places.T.copy()), [30, 50, 475, 2475, 100_000]
    both = (compute_curves(at(accuracy, model), sites, imts) for accuracy in LIMITS)
    standard, fine = ([pot_quantities(*each.of(imt), years, [95]) for imt in imts] for each in both)
    steep = np.array([pot["slope"] for pot in fine]) > 0.5
    for name in ("threshold", "pot_mean", "pot_p95"):
        ratio = np.divide(*([pot[name] for pot in each] for each in (standard, fine)))
        yield f"Italy's {name}", "standard", "fine", largest(ratio[steep] - 1), LIMITS["fine"]


def peer_rows():
    """In probability. PEER's own answers carry the error of their grid of epicentres."""
    for case, spacing in peer_areas.CASES.items():
        folder = Path(os.environ["HAZATLAS_REFERENCE"], "peer", case)
        model, sites, levels, expected = peer_areas.peer_area_case(folder)
        gridded = peer_areas.on_reference_grid(model, spacing)
        for name, each, limit in ((case, model, np.inf), (f"{case} on its grid", gridded, 0.02)):
            ours = peer_areas.probabilities(each, sites, levels)
            for site, error in enumerate(peer_areas.largest_differences(ours, expected), 1):
                yield f"{name}, site {site}", "standard", "nshmp-haz", error, limit


GROUPS = {
    "zones": lambda: epicentre_rows(AreaSource),
    "points": lambda: epicentre_rows(PointSources),
    "faults": fault_rows,
    "italy": italy_rows,
    "peer": peer_rows,
}


def main():
    print("| Case | Accuracy | Against | Largest error | |\n|---|---|---|---|---|")
    failed = False
    for group in sys.argv[1:] or GROUPS:
        for *labels, error, limit in GROUPS[group]():
            verdict = "" if error <= limit else f"over {limit:.0%}"
            print(f"| {' | '.join(labels)} | {error:.2%} | {verdict} |", flush=True)
            failed |= bool(verdict)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
