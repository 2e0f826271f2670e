"""Rates of exceedance of scenarios, averaged over a region's ground-motion models."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Reals, Singles
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import Scenario
from hazatlas.hazard.normal_tail import add_tails, add_tails_by_node, cuts
from hazatlas.model.hazard_model import Branch, HazardModel

# Scenarios times intensity measures in one call of a model, which bounds its temporaries.
BATCH = 200_000


@dataclass(frozen=True, eq=False)
class Exceedance:
    """A model's ground motion at some intensity measures and levels."""

    model: HazardModel
    imts: Sequence[Imt]
    levels: Floats  # [imt, level]

    @property
    def batch(self) -> int:
        """How many scenarios to pass at a time."""
        return BATCH // max(len(self.imts), 8)

    def under(self, region: str, branches: Sequence[Branch]) -> "Exceedance":
        """With only some branches of one region."""
        return replace(self, model=replace(self.model, branches={region: tuple(branches)}))

    def motions(self, region: str, scenario: Scenario) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Each branch's weights [imt], and its ln medians and sigmas [imt, *scenario shape]."""
        for branch in self.model.branches[region]:
            motion = branch.motion(scenario, self.imts)
            ln_median, sigma = (np.require(values, float, ["C", "W"]) for values in motion)
            yield branch.weights(self.imts), ln_median, sigma

    def add(self, region: str, scenario: Scenario, rates: Floats, rows: Ints, out: Reals) -> None:
        """Add each scenario's rates of exceedance to its row of `out` [row, imt, level]."""
        shape = (len(self.imts), *rates.shape)
        ln_levels = np.log(self.levels).astype(np.float32, order="C")
        cut = cuts(self.model.truncation)
        for weights, *motion in self.motions(region, scenario):
            # Scenarios may share values that their rates do not.
            ln_median, sigma = (
                (
                    values if values.shape == shape else np.broadcast_to(values, shape).copy()
                ).reshape(shape[0], -1)
                for values in motion
            )
            add_tails(ln_median, sigma, weights, rates.ravel(), rows.ravel(), ln_levels, cut, out)

    def on_nodes(self, region: str, scenario: Scenario, rates: Floats, summed: bool) -> Singles:
        """The rates of exceedance [imt, rupture, level, node] of scenarios [rupture, node].

        If they are `summed`, there is one row for all the ruptures.
        """
        branches, (ruptures, nodes) = self.model.branches[region], rates.shape
        motions = np.empty((2, len(self.imts), len(branches), *rates.shape), np.float32)
        for number, branch in enumerate(branches):
            motions[0, :, number], motions[1, :, number] = branch.motion(scenario, self.imts)
        weights = np.array([branch.weights(self.imts) for branch in branches], np.float32).T
        shape = (len(self.imts), 1 if summed else ruptures, self.levels.shape[1], nodes)
        out, singles = np.zeros(shape, np.float32), rates.astype(np.float32, order="C")
        cut = cuts(self.model.truncation)
        for imt, ln_levels in enumerate(np.log(self.levels).astype(np.float32, order="C")):
            weighted = np.multiply.outer(weights[imt], singles)
            add_tails_by_node(motions[0, imt], motions[1, imt], weighted, ln_levels, cut, out[imt])
        return out
