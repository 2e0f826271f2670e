"""The fast routes against the plain integral, under each bridged model of four national trees.

    python tests/validation/bridged_routes.py [MODEL ...]

The routes interpolate in distance, depth and direction, and these models have steps and tables.
Each is taken alone, so that no other dilutes its error, on made-up sources near which it matters.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from hazatlas.core.paths import data_folder
from hazatlas.gmm.registry import get_gmm
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.integral import integrate
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import Branch
from hazatlas.readers.openquake.branch_sets import read_branch_sets
from hazatlas.readers.openquake.gmm_tree import read_gmm_tree

sys.path.insert(0, str(Path(__file__).parents[1]))
from hazard import examples as zones
from hazard.faults import examples as faults
from hazard.oracle import level_errors

TOLERANCE = 0.015  # in level, as the built-in models are held to
# Two deep-source models have a pole at Rrup 0. Beside a shallow rupture they err by 2.4% at 29 g.
HIGHEST_LEVEL = 10.0  # g
TREES = (
    "australia_nsha18/NSHA18_Aus_GMPE_*.xml",
    "australia_nsha23/gmmlt.xml",
    "canada_shm6_west/CanadaSHM6-GMM-LT.xml",
    "india_nt2012/gmpe_logic_tree_v1.xml",
)
AROUND = zones.sites_at([(12, 30), (66, 66), (-20, -110)])
SMALL = faults.fault(faults.bent_surface(), [5.3, 5.9])
CASES = {
    "zone": (zones.zone(zones.HORSESHOE, shape=zones.DIPPING), AROUND),
    "deep zone": (zones.zone(zones.SQUARE, shape=zones.DEEP), AROUND),
    "points": (zones.scattered_points(60, 60), AROUND),
    "small ruptures": (SMALL, faults.sites_around("bent")),
    "fault": (faults.FAULTS["bent"], faults.sites_around("bent")),
    "interface": (faults.FAULTS["widening"], faults.sites_around("widening")),
}


def national_models():
    found = {}
    for pattern in TREES:
        [path] = (data_folder() / "models").glob(pattern)
        regions = [each.attribute("applyToTectonicRegionType") for each in read_branch_sets(path)]
        for branches in read_gmm_tree(path, regions).values():
            found |= {each.gmm.name: each.gmm for each in branches if each.gmm.bridge_version}
    return list(found.values())


def largest_error(gmm, source, sites):
    model = replace(zones.model_of(source), branches={"crust": (Branch(gmm, 1.0),)})
    levels = choose_levels(model, zones.IMTS)
    fast = compute_curves(model, sites, zones.IMTS, levels).rates
    plain = integrate(replace(model, accuracy="fine"), sites, zones.IMTS, levels)
    errors = level_errors(levels, fast, plain, 1e-5)
    return np.nanmax(np.abs(errors[:, levels <= HIGHEST_LEVEL]))


def main(names):
    gmms = [get_gmm(name) for name in names] or national_models()
    print(f"Largest error in level, %, down to 1e-5 a year: {', '.join(CASES)}")
    errors = []
    for gmm in gmms:
        errors.append([largest_error(gmm, *case) for case in CASES.values()])
        print(*(f"{100 * error:5.2f}" for error in errors[-1]), gmm.name, flush=True)
    print(*(f"{100 * error:5.2f}" for error in np.max(errors, axis=0)), f"all {len(gmms)} models")
    return 0 if np.max(errors) < TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
