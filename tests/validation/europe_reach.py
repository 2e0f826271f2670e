"""How Europe's 475- and 2,475-year levels depend on the reach of Vrancea's deep sources.

    python tests/validation/europe_reach.py

For each reach, it prints the highest level in g [return period, measure] on a sample of the map
that lies over 5% below its value at 1,000 km. It fails if the shipped reach leaves such a 475-year
PGA above 0.04 g.
"""

import sys
from dataclasses import replace

import numpy as np

from hazatlas.api import PGA, Sites, uniform_hazard_spectra
from hazatlas.config.load import load_config
from hazatlas.core.geodesy import arc_km, unit_vectors
from hazatlas.core.grid import Grid
from hazatlas.datasets.load import load_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import Reach
from hazatlas.pipeline.mask import build_mask

DEEP = "Subduction Deep"
VRANCEA = unit_vectors(26.5, 45.6)
LONGEST = 1000
VERY_LOW = 0.04  # g: Eurocode 8's recommended limit of very low seismicity


def main():
    config = load_config(["europe"])
    model = load_model(config)
    grid = Grid.from_bounds(config.grid.bounds, config.grid.spacing)
    lon, lat = grid.centres(np.flatnonzero(build_mask(grid, config.grid.mask, model)))
    near = np.flatnonzero(arc_km(unit_vectors(lon, lat) @ VRANCEA) < LONGEST)[::97]
    sites, levels = Sites.on(model.ground, lon[near], lat[near]), choose_levels(model, config.imts)

    def curves(deep, km):
        sources = tuple(source for source in model.sources if (source.region == DEEP) == deep)
        part = replace(model, sources=sources, reach={**model.reach, DEEP: Reach(km)})
        return compute_curves(part, sites, config.imts, levels)

    rest, shipped, found, missed = curves(False, LONGEST), model.reach[DEEP].km, {}, {}
    for km in sorted({200, 400, 500, 550, 600, 700, 800, LONGEST, shipped}, reverse=True):
        total = replace(rest, rates=rest.rates + curves(True, km).rates)
        found[km] = np.nan_to_num(uniform_hazard_spectra(total, [475, 2475]))
        # [return period, imt]: the strongest motion that this reach leaves over 5% low.
        missed[km] = (found[LONGEST] * (found[km] < 0.95 * found[LONGEST])).max(axis=0)
        print(f"{km:g} km: {missed[km].round(3).tolist()}", flush=True)
    return bool(missed[shipped][0, config.imts.index(PGA)] > VERY_LOW)


if __name__ == "__main__":
    sys.exit(main())
