"""Statistics over the paths of a small logic tree, from the rates of its components.

A component is one version of some sources, in one region, under one ground-motion branch.
A path's rate is the sum of its components' rates.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.engine import compute_curves
from hazatlas.model.hazard_model import Branch, HazardModel
from hazatlas.model.logic_tree import SourceTree

MOST_COMPONENTS = 1_000  # each is a run of the engine
MOST_PATHS = 10_000
Rates = dict[str, Floats]  # by region: [version, branch, site, imt, level]


@dataclass(frozen=True, eq=False)
class Paths:
    """A model's logic tree, at some measures."""

    model: HazardModel
    imts: Sequence[Imt]

    @cached_property
    def tree(self) -> SourceTree:
        """Of the sources."""
        return self.model.source_tree or SourceTree.of_models({"": (1.0, self.model.sources)})

    @cached_property
    def choices(self) -> dict[str, list[list[Branch]]]:
        """By region, its ground-motion branches. The parts of a mixture are one choice."""
        found: dict[str, dict[str, list[Branch]]] = defaultdict(lambda: defaultdict(list))
        for region, branches in self.model.branches.items():
            for branch in branches:
                found[region][branch.id].append(branch)
        return {region: list(by_id.values()) for region, by_id in found.items()}

    @cached_property
    def weights(self) -> dict[str, Floats]:
        """By region, [branch, imt]."""
        return {
            region: np.array([sum(part.weights(self.imts) for part in parts) for parts in choices])
            for region, choices in self.choices.items()
        }

    @cached_property
    def source_paths(self) -> list[tuple[frozenset[str], float]]:
        """All of them, or else one more than MOST_PATHS."""
        return list(islice(self.tree.paths(), MOST_PATHS + 1))

    @property
    def count(self) -> int:
        """Of whole paths; exact where the tree `is_small`."""
        return len(self.source_paths) * math.prod(map(len, self.choices.values()))

    @property
    def is_small(self) -> bool:
        """Whether its components and its source paths are few enough to take one by one."""
        regions = ({source.region for source in each.sources} for each in self.tree.versions)
        components = sum(len(self.choices[region]) for own in regions for region in own)
        return components <= MOST_COMPONENTS and len(self.source_paths) <= MOST_PATHS

    def component_rates(self, sites: Sites, levels: Floats) -> Rates:
        """Annual rates of exceedance, without any weight."""
        found = {}
        for region, choices in self.choices.items():
            rates = np.zeros((len(self.tree.versions), len(choices), len(sites), *levels.shape))
            for version, row in zip(self.tree.versions, rates, strict=True):
                sources = tuple(source for source in version.sources if source.region == region)
                for index, parts in enumerate(choices if sources else ()):
                    branches = {**self.model.branches, region: tuple(parts)}
                    own = replace(self.model, sources=sources, source_tree=None, branches=branches)
                    row[index] = compute_curves(own, sites, self.imts, levels).rates
            found[region] = rates / np.maximum(self.weights[region], 1e-30)[:, None, :, None]
        return found

    def mean_probability(self, rates: Rates, years: float) -> Floats:
        """[site, imt, level]. Given the sources, the regions choose their branches independently:

        P = sum over source paths s of w(s) (1 - product over regions of (1 - P(s, region))),
        P(s, region) = sum over its branches b of w(b) (1 - exp(-years * rate(s, region, b))).
        """
        mean = np.zeros(())
        for weight, by_region in self._by_source_path(rates):
            either = np.zeros(())
            for region, own in by_region.items():
                part = np.einsum("bi,bsil->sil", self.weights[region], -np.expm1(-years * own))
                either = either + part - either * part
            mean = mean + weight * either
        return mean

    def path_rates(self, rates: Rates) -> tuple[Floats, Floats]:
        """Every path's rates [path, site, imt, level] and weights [path, imt]."""
        found, weights = [], []
        for weight, by_region in self._by_source_path(rates):
            options = [zip(own, self.weights[r], strict=True) for r, own in by_region.items()]
            for chosen in product(*options):
                found.append(sum(own for own, _ in chosen))
                weights.append(weight * math.prod(each for _, each in chosen))
        return np.array(found), np.array(weights)

    def _by_source_path(self, rates: Rates) -> Iterator[tuple[float, Rates]]:
        for path, weight in self.source_paths:
            held = np.array([each.condition.holds(path) for each in self.tree.versions])
            yield weight, {region: own[held].sum(axis=0) for region, own in rates.items()}


def weighted_quantile(values: Floats, weights: Floats, quantile: float) -> Floats:
    """Along the first axis. As in OpenQuake, it interpolates the sorted cumulative weights."""
    weights = np.broadcast_to(weights, values.shape)
    order = np.lexsort((weights, values), axis=0)
    values = np.take_along_axis(values, order, axis=0)
    cumulative = np.take_along_axis(weights, order, axis=0).cumsum(axis=0)
    above = (cumulative < quantile).sum(axis=0, keepdims=True)
    ends = np.concatenate([above - 1, above]).clip(0, len(values) - 1)
    (low, high), (start, end) = (np.take_along_axis(a, ends, 0) for a in (values, cumulative))
    return low + (high - low) * ((quantile - start) / np.maximum(end - start, 1e-300)).clip(0, 1)
