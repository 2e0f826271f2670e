"""Sites grouped by the ground that a model can tell apart."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.sites import SITE_PARAMETERS, Ground, Sites
from hazatlas.model.hazard_model import HazardModel

GroundKey = tuple[float, ...]
# Fewer sites on one ground are summed scenario by scenario, which is the same sum.
SITES_WORTH_A_TABLE = 16


def check_ground(model: HazardModel, regions: Iterable[str], sites: Sites) -> None:
    """Raise InputError where a site lacks a parameter that the models of some regions need."""
    for region in sorted(regions):
        for branch in model.branches[region]:
            sites.require(branch.gmm.inputs, branch.gmm.name)


def ground_groups(model: HazardModel, sites: Sites) -> Iterator[tuple[GroundKey, Ground, Ints]]:
    """Each distinct ground's key, an example of it and its sites, the commonest first.

    Sites without a Vs30 are left out.
    """
    known = np.flatnonzero(~np.isnan(sites.vs30))
    if not known.size:
        return
    gmms = model.gmms
    columns = [np.zeros(known.size)]
    columns += [gmm.equivalent_vs30(sites.vs30[known]) for gmm in gmms if "vs30" in gmm.inputs]
    for name in SITE_PARAMETERS:
        if name != "vs30" and any(name in gmm.inputs for gmm in gmms):
            columns.append(getattr(sites, name)[known])
    keys = np.nan_to_num(np.column_stack(columns), nan=-np.inf)
    if (keys == keys[0]).all():
        groups = [np.arange(known.size)]
    else:
        order = np.lexsort(keys.T)
        groups = np.split(
            order, 1 + np.flatnonzero((keys[order[1:]] != keys[order[:-1]]).any(axis=1))
        )
    for group in sorted(groups, key=len, reverse=True):
        yield tuple(keys[group[0]].tolist()), sites.ground(known[group[0]]), known[group]


def tabled_vs30(model: HazardModel, vs30: Floats, step_percent: float) -> Floats:
    """Vs30 on a geometric ladder, so that few tables serve all cells. No site class changes."""
    if not step_percent:
        return vs30
    step = math.log1p(step_percent / 100)
    place = np.log(vs30) / step
    nearest = np.round(place)
    gmms = model.gmms
    result = vs30
    for rung in (nearest + np.sign(place - nearest), nearest):
        moved, allowed = np.exp(rung * step), np.ones(vs30.shape, bool)
        for gmm in gmms:
            before, after = gmm.equivalent_vs30(vs30), gmm.equivalent_vs30(moved)
            allowed &= (before == after) | (after == moved)
        result = np.where(allowed, moved, result)
    return result
