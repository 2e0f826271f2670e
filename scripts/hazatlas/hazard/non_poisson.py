"""Sources that are not independent Poisson processes, as equivalent Poisson rates.

Such a group gives the probability P of at least one exceedance in T years. Its rate is that of the
Poisson process with the same probability, -ln(1 - P) / T, which adds to those of other sources.
It is not a mean number of exceedances, and holds for that T alone.

Where one earthquake exceeds a level with the chance q, a rupture that occurs n times with the
probability p(n) does so with 1 - sum of p(n) (1 - q)^n. Among independent ruptures or sources the
complements of these multiply. Among exclusive ones they add up, by weight. A cluster is one
Poisson event in which all its members occur, so its rate is its own times P.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.hazard.ruptures import Ruptures
from hazatlas.model.sources import Member, NonPoissonGroup, RuptureList

_CERTAIN = 1 - 2.0**-53  # a certain exceedance has no finite rate, so the curve ends at 36.7 / T


def counted_members(group: NonPoissonGroup) -> Iterator[Member]:
    """Its members, without the magnitudes that a job has cut from the group."""
    for member in group.members:
        if (counted := np.isin(member.source.magnitudes, group.magnitudes)).any():
            own = member.source.magnitudes[counted], member.source.rates[..., counted]
            yield replace(member, source=replace(member.source, magnitudes=own[0], rates=own[1]))


def terms(member: Member, years: float, ruptures: Ruptures, chances: Floats) -> Floats:
    """What each rupture adds to its member's sum, from its `chances` q [rupture, level]."""
    if member.occurrences is None:
        mean = years * ruptures.rates[:, None] * chances
        return np.log1p(member.dispersion * mean) / member.dispersion if member.dispersion else mean
    assert isinstance(member.source, RuptureList)
    own = member.source.counted[ruptures.events]
    ln_missing = np.log1p(-chances.clip(0, _CERTAIN))
    some = -sum(
        column[:, None] * np.expm1(n * ln_missing)
        for n, column in enumerate(member.occurrences[own].T)
    )
    if member.rupture_weights is None:
        return _mean_number(np.asarray(some))
    return member.rupture_weights[own, None] * some


def equivalent_rates(group: NonPoissonGroup, sums: Iterable[tuple[Member, Floats]]) -> Floats:
    """Annual rates, from each member's sum of `terms` under one ground-motion model."""
    total = np.zeros(())
    for member, own in sums:
        chance = -np.expm1(-own) if member.rupture_weights is None else own
        total = total + (member.weight * chance if group.exclusive else _mean_number(chance))
    chance = group.probability * (total if group.exclusive else -np.expm1(-total))
    rates = (
        group.cluster_rate * chance if group.cluster_rate else _mean_number(chance) / group.years
    )
    return group.tree_weight * rates


def _mean_number(chance: Floats) -> Floats:
    """Of the Poisson process that has this chance of one or more."""
    return -np.log1p(-np.minimum(chance, _CERTAIN))
