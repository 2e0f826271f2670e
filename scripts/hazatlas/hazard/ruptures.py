"""Ruptures as sites see them: what the integral, disaggregation and conditional spectra sum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import Scenario
from hazatlas.model.hazard_model import Branch

_BATCH = 20_000  # ruptures; keeps arrays over all periods within a few megabytes
_LEAST_SIGMA = 1e-9  # so that a model without scatter needs no formulas of its own


@dataclass(frozen=True, eq=False)
class Ruptures:
    """Some ruptures of one source, each at a *node*: a position relative to a site.

    At a site, a rupture has the annual rate `rates[rupture] * weights[site, nodes[rupture]]`.
    Sites share a zone's nodes, each with its own area around them. Otherwise a site is one node.
    """

    scenario: Scenario  # of [rupture]
    rates: Floats  # [rupture]
    nodes: Ints  # [rupture], ascending
    sites: Ints  # [site]: their indices among the sites that were asked for
    weights: Singles  # [site, node]
    spread_km: Floats  # [(inwards, outwards), rupture]: the ring that a zone's node stands for
    events: Ints | None = None  # [rupture]: of a RuptureList, its place among those counted

    @classmethod
    def at_sites(
        cls, scenario: Scenario, rates: Floats, sites: Ints, events: Ints | None = None
    ) -> "Ruptures":
        """Ruptures that one site each sees. The arguments broadcast against `rates`."""
        which = np.nonzero(rates > 0)
        own = np.broadcast_to(sites, rates.shape)[which]
        order = np.argsort(own, kind="stable")
        which = tuple(axis[order] for axis in which)
        distinct, nodes = np.unique(own[order], return_inverse=True)
        weights, spread = np.eye(distinct.size, dtype=np.float32), np.zeros((2, nodes.size))
        scenario, events = (
            scenario.take(which, rates.shape),
            None if events is None else events[which],
        )
        return cls(scenario, rates[which], nodes, distinct, weights, spread, events)

    def take(self, which: slice | Ints) -> "Ruptures":
        """Some of the ruptures, in their order."""
        return replace(
            self,
            scenario=self.scenario.take(which, self.rates.shape),
            rates=self.rates[which],
            nodes=self.nodes[which],
            spread_km=self.spread_km[:, which],
            events=None if self.events is None else self.events[which],
        )

    def batches(self) -> Iterator["Ruptures"]:
        """Parts that are small enough to evaluate at every period and level."""
        return (self.take(slice(at, at + _BATCH)) for at in range(0, self.rates.size, _BATCH))

    def motion(self, branch: Branch, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        """ln median and a positive sigma, both [imt, rupture]."""
        ln_median, sigma = branch.motion(self.scenario, imts)
        return ln_median, np.maximum(sigma, _LEAST_SIGMA)

    def sum_by_site(self, values: Floats) -> Floats:
        """The weighted sums [site, k] of values [rupture, k]."""
        nodes, first = np.unique(self.nodes, return_index=True)
        return self.weights[:, nodes].astype(float) @ np.add.reduceat(values, first)
