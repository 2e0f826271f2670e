"""Sites grouped by the ground that a model can tell apart."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.sites import SITE_PARAMETERS, Ground, Sites
from hazatlas.gmm.base import GroundMotionModel
from hazatlas.model.hazard_model import HazardModel

GroundKey = tuple[float, ...]
# Fewer sites on one ground are summed scenario by scenario, which is the same sum.
SITES_WORTH_A_TABLE = 16


def check_ground(model: HazardModel, regions: Iterable[str], sites: Sites) -> None:
    """Raise InputError where a site lacks a parameter that the models of some regions need."""
    for region in sorted(regions):
        for branch in model.branches[region]:
            sites.require(branch.gmm.inputs, branch.gmm.name)


def distinct_grounds(gmms: Sequence[GroundMotionModel], sites: Sites) -> tuple[Ints, Ints]:
    """One site on each ground that some models tell apart, and which of those each site is like."""
    keys = _keys(gmms, sites)
    if (keys == keys[:1]).all():
        return np.arange(min(len(sites), 1)), np.zeros(len(sites), np.int64)
    order = np.lexsort(keys.T[::-1])
    is_new = np.append(True, (keys[order[1:]] != keys[order[:-1]]).any(axis=1))
    label = np.empty_like(order)
    label[order] = np.cumsum(is_new) - 1
    return order[is_new], label


def ground_groups(model: HazardModel, sites: Sites) -> Iterator[tuple[GroundKey, Ground, Ints]]:
    """Each distinct ground's key, an example of it and its sites, the commonest first.

    Sites without a Vs30 are left out.
    """
    known = np.flatnonzero(~np.isnan(sites.vs30))
    sites = sites if known.size == len(sites) else sites.take(known)
    first, label = distinct_grounds(model.gmms, sites)
    keys, counts = _keys(model.gmms, sites.take(first)), np.bincount(label)
    groups = np.split(known[np.argsort(label, kind="stable")], np.cumsum(counts)[:-1])
    for group in np.argsort(-counts, kind="stable"):
        yield tuple(keys[group].tolist()), sites.ground(first[group]), groups[group]


def _keys(gmms: Sequence[GroundMotionModel], sites: Sites) -> Floats:
    """[site, column]: equal where the models give the same motion."""
    columns = [np.zeros(len(sites))]
    columns += [gmm.equivalent_vs30(sites.vs30) for gmm in gmms if "vs30" in gmm.inputs]
    for name in SITE_PARAMETERS:
        if name != "vs30" and any(name in gmm.inputs for gmm in gmms):
            columns.append(getattr(sites, name))
    return np.nan_to_num(np.column_stack(columns), nan=-np.inf)
