"""The hazard integral, stated plainly.

The annual rate at which ground motion Y exceeds the level y at a site is

    rate(y) = sum over sources, their ruptures r, and ground-motion branches g of
              weight(g) * rate(r) * P[epsilon > (ln y - ln median(g, r)) / sigma(g, r)]

where epsilon is a truncated standard normal. This is the route of every source type that has no
faster one. The fast routes, zones/ and faults/, rearrange this sum and are tested against it.
Sources that are not Poisson processes combine the same probabilities as non_poisson.py says.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.non_poisson import counted_members, equivalent_rates, terms
from hazatlas.hazard.residual import Residual
from hazatlas.hazard.routes import ruptures_of
from hazatlas.hazard.ruptures import Ruptures
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import Member, NonPoissonGroup, Source

_SITES_AT_ONCE = 512


def integrate(model: HazardModel, sites: Sites, imts: Sequence[Imt], levels: Floats) -> Floats:
    """Annual rates of exceedance [site, imt, level], at `levels` [imt, level]."""
    rates = np.zeros((len(sites), *levels.shape))
    for source in model.sources:
        weights = np.array([branch.weights(imts) for branch in model.branches[source.region]])
        if isinstance(source, NonPoissonGroup):
            for start in range(0, len(sites), _SITES_AT_ONCE):
                some = slice(start, start + _SITES_AT_ONCE)
                by_branch = _group_rates(source, model, sites.take(some), imts, levels)
                rates[some] += (weights[:, None, :, None] * by_branch).sum(axis=0)
            continue
        for ruptures, branch, imt, chances in _chances(source, model, sites, imts, levels):
            exceeding = ruptures.sum_by_site(ruptures.rates[:, None] * chances)
            rates[ruptures.sites, imt] += weights[branch, imt] * exceeding
    return rates


def _chances(
    source: Source, model: HazardModel, sites: Sites, imts: Sequence[Imt], levels: Floats
) -> Iterator[tuple[Ruptures, int, int, Floats]]:
    """Ruptures, the indices of a branch and a measure, and P [rupture, level] of exceedance."""
    residual = Residual(model.truncation)
    for ruptures in ruptures_of(source, model, sites):
        for index, branch in enumerate(model.branches[source.region]):
            ln_median, sigma = ruptures.motion(branch, imts)  # each [imt, rupture]
            for imt, ln_levels in enumerate(np.log(levels)):
                epsilon = (ln_levels - ln_median[imt, :, None]) / sigma[imt, :, None]
                yield ruptures, index, imt, residual.probability_above(epsilon)


def _group_rates(
    group: NonPoissonGroup, model: HazardModel, sites: Sites, imts: Sequence[Imt], levels: Floats
) -> Floats:
    """[branch, site, imt, level]. The branches stay apart, since the ruptures do not add up."""

    def summed(member: Member) -> tuple[Member, Floats]:
        sums = np.zeros((len(model.branches[group.region]), len(sites), *levels.shape))
        for ruptures, branch, imt, chances in _chances(member.source, model, sites, imts, levels):
            own = terms(member, group.years, ruptures, chances)
            sums[branch, ruptures.sites, imt] += ruptures.sum_by_site(own)
        return member, sums

    return equivalent_rates(group, map(summed, counted_members(group)))
