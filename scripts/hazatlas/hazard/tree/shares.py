"""Each branch set's share of the variance of the ln rate, at the threshold of the mean curve.

The share is the first-order Sobol index, in which the sets are independent factors:

    share(set) = sum over its branches b of weight(b) (E[ln rate | b] - E[ln rate])^2 / Var[ln rate]

A path that does not meet a set counts alike under all of that set's branches.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.jit import FAST_MATH, kernel
from hazatlas.core.loglog import invert_curves
from hazatlas.core.measures import Imt
from hazatlas.core.vector_math import lagrange_cubic
from hazatlas.hazard.tree.components import Piece
from hazatlas.hazard.tree.paths import NOT_MET, Listed, Paths
from hazatlas.hazard.tree.sums import listed_rates, mean_rates

LEAST_RATE = 1e-3  # of the mean's. A cut residual can leave a path none, which has no logarithm
LEAST_VARIANCE = 1e-10  # below it the paths agree, and there is nothing to share
NOTE = (
    "A share is the part of the variance of the ln rate, over the logic tree and at the mean "
    "threshold, that the choice in one branch set explains alone. Interactions are the rest. "
    "A path with under a thousandth of the mean rate counts as having that much."
)


def variance_shares(
    pieces: Sequence[Piece], paths: Paths, imt: Imt, levels: Floats, return_periods: Floats
) -> Floats:
    """[site, return period, entry of `branch_sets` and then the interactions]."""
    ln_levels, targets = np.log(levels[: pieces[0].rates.shape[3]]), 1 / return_periods
    thresholds = invert_curves(ln_levels, mean_rates(pieces, paths, imt), targets)
    places = np.interp(np.log(thresholds), ln_levels, np.arange(ln_levels.size))
    at_places = [
        each._replace(rates=_at_places(each.rates, np.nan_to_num(places))) for each in pieces
    ]
    listed, contrasts, starts = _design(paths, imt)
    weights, explained = listed.weights.astype(np.float32), []
    for rates in listed_rates(at_places, paths, imt):
        ratios = np.maximum(rates * return_periods[:, None].astype(np.float32), LEAST_RATE)
        ln_rates = np.log(ratios).reshape(-1, weights.size)
        ln_rates -= (ln_rates @ weights)[:, None]
        variance = ln_rates**2 @ weights
        variance[variance < LEAST_VARIANCE] = np.nan
        explained.append(
            np.add.reduceat((ln_rates @ contrasts) ** 2, starts, 1) / variance[:, None]
        )
    shares = np.concatenate(explained).reshape(*places.shape, -1)
    shares[np.isnan(places)] = np.nan
    shares /= np.maximum(shares.sum(axis=2, keepdims=True), 1.0)  # a sample may give a little more
    return np.dstack([shares, np.maximum(1 - shares.sum(axis=2), 0.0)])


@kernel(fastmath=FAST_MATH)
def _at_places(rates: Singles, places: Floats) -> Singles:
    """[site, bundle, choice, return period], by Lagrange's cubic through the rates' roots."""
    out, last = np.empty((*rates.shape[:3], places.shape[1]), np.float32), rates.shape[3] - 1
    for site, period in np.ndindex(*places.shape):
        node = int(places[site, period])
        t = places[site, period] - node
        for bundle, choice in np.ndindex(*rates.shape[1:3]):
            curve = rates[site, bundle, choice]
            a, b = math.sqrt(curve[max(node - 1, 0)]), math.sqrt(curve[node])
            c, d = math.sqrt(curve[min(node + 1, last)]), math.sqrt(curve[min(node + 2, last)])
            root = lagrange_cubic(a, b, c, d, float(t))
            out[site, bundle, choice, period] = max(root, c) ** 2
    return out


@lru_cache(maxsize=32)
def _design(paths: Paths, imt: Imt) -> tuple[Listed, Singles, Ints]:
    """The paths, the contrasts side by side, and where each entry's start."""
    own = _contrasts(paths, listed := paths.listed(imt))
    return listed, np.hstack(own), np.cumsum([0, *(each.shape[1] for each in own[:-1])])


def _contrasts(paths: Paths, listed: Listed) -> list[Singles]:
    """By entry of `branch_sets`, [path, branch]. Times the ln rates, they are its terms' roots."""
    groups: dict[str, list[Floats]] = {}
    for group, picks in zip(paths.groups, paths.picks.T, strict=True):
        if group:
            groups.setdefault(group, []).append(
                _contrast(picks[listed.source_path], listed.weights)
            )
    found = [np.hstack(each) for each in groups.values()]
    several = (region for region, own in paths.choices.items() if len(own) > 1)
    found += [_contrast(listed.choices[region], listed.weights) for region in several]
    return [each.astype(np.float32) for each in found]


def _contrast(picks: Ints, weights: Floats) -> Floats:
    meeting = weights * (picks != NOT_MET)
    taking = weights[:, None] * (picks[:, None] == np.unique(picks[picks != NOT_MET]))
    branch_weights = taking.sum(axis=0) / meeting.sum()
    return (taking / branch_weights - meeting[:, None]) * np.sqrt(branch_weights)
