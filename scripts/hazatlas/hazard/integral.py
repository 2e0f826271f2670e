"""The hazard integral, stated plainly.

The annual rate at which ground motion Y exceeds the level y at a site is

    rate(y) = sum over sources, their ruptures r, and ground-motion branches g of
              weight(g) * rate(r) * P[epsilon > (ln y - ln median(g, r)) / sigma(g, r)]

where epsilon is a truncated standard normal. This is the route of every source type that has no
faster one. The fast routes, zones/ and faults/, rearrange this sum and are tested against it.
"""

from collections.abc import Sequence

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.residual import Residual
from hazatlas.hazard.routes import ruptures_of
from hazatlas.model.hazard_model import HazardModel


def integrate(model: HazardModel, sites: Sites, imts: Sequence[Imt], levels: Floats) -> Floats:
    """Annual rates of exceedance [site, imt, level], at `levels` [imt, level] in g."""
    residual = Residual(model.truncation)
    rates = np.zeros((len(sites), *levels.shape))
    for source in model.sources:
        for ruptures in ruptures_of(source, model, sites):
            for branch in model.branches[source.region]:
                ln_median, sigma = ruptures.motion(branch, imts)  # each [imt, rupture]
                weights = branch.weights(imts)
                for imt, ln_levels in enumerate(np.log(levels)):
                    epsilon = (ln_levels - ln_median[imt, :, None]) / sigma[imt, :, None]
                    exceeding = ruptures.rates[:, None] * residual.probability_above(epsilon)
                    rates[ruptures.sites, imt] += weights[imt] * ruptures.sum_by_site(exceeding)
    return rates
