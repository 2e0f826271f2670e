"""The ruptures in reach of one site, paired with their ground-motion models."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.gmm.base import GroundMotionModel, Scenario
from hazatlas.hazard.disaggregation.bins import Bins
from hazatlas.hazard.scenarios import site_scenarios
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import AreaSource, Source

_BATCH = 20_000  # ruptures; keeps arrays over all periods within a few megabytes
_LEAST_SIGMA = 1e-9
_WIDEST_HALF_RING = 0.06  # of its radius


@dataclass(frozen=True)
class Ruptures:
    """Some ruptures of one source under one ground-motion branch."""

    source: Source
    gmm: GroundMotionModel
    rates: Floats  # [rupture] per year, times the branch's weight
    scenario: Scenario  # of [rupture]
    # A node of a zone stands for a ring, which reaches this far in and out: [2, rupture] in km.
    extent: Floats

    def take(self, which: slice | Ints) -> "Ruptures":
        """A subset of the ruptures."""
        scenario = take_scenarios(self.scenario, self.rates.shape, which)
        return replace(
            self, rates=self.rates[which], scenario=scenario, extent=self.extent[:, which]
        )

    def binned(self, bins: Bins) -> tuple["Ruptures", Ints, Ints]:
        """The parts that each lie in one bin, their ruptures here, and their flat bin indices."""
        distance = getattr(self.scenario, bins.measure)
        which, cells, share = bins.split(
            self.scenario.mag, distance - self.extent[0], distance + self.extent[1]
        )
        parts = self.take(which)
        return replace(parts, rates=parts.rates * share), which, cells

    def motion(self, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        """ln median and a positive sigma, both [imt, rupture]."""
        ln_median, sigma = self.gmm.ln_median_and_sigma(self.scenario, imts)
        shape = (len(imts), self.rates.size)
        sigma = np.maximum(sigma, _LEAST_SIGMA)
        return np.broadcast_to(ln_median, shape), np.broadcast_to(sigma, shape)


def site_ruptures(model: HazardModel, site: Sites) -> Iterator[Ruptures]:
    """Every rupture that counts at `site`, once for each ground-motion branch, in batches."""
    if len(site) != 1:
        raise InputError(f"{len(site)} sites were given. Disaggregate one site at a time.")
    for source, rates, scenario in site_scenarios(model, site):
        for ruptures in by_branch(model, source, rates, scenario):
            for start in range(0, rates.size, _BATCH):
                yield ruptures.take(slice(start, start + _BATCH))


def by_branch(
    model: HazardModel, source: Source, rates: Floats, scenario: Scenario
) -> Iterator[Ruptures]:
    """Some ruptures of a source under each of its ground-motion models."""
    is_zone = isinstance(source, AreaSource)
    extent = _ring_extent(scenario.repi) if is_zone else np.zeros((2, rates.size))
    for branch in model.branches[source.region]:
        yield Ruptures(source, branch.gmm, rates * branch.weight, scenario, extent)


def take_scenarios(scenario: Scenario, shape: tuple[int, ...], which: Any) -> Scenario:
    """Index every field, after broadcasting it to `shape`."""
    arrays = {field.name: getattr(scenario, field.name) for field in fields(Scenario)}
    return Scenario(
        **{name: np.broadcast_to(a, shape)[which] for name, a in arrays.items() if a is not None}
    )


def _ring_extent(repi: Floats) -> Floats:
    """Half-way to the neighbouring rings. Binning the nodes alone would stripe the histogram."""
    radii, ring = np.unique(repi.round(6), return_inverse=True)
    halves = np.diff(radii) / 2
    # A wider gap lies between two parts of a zone, not between two rings.
    halves[halves > _WIDEST_HALF_RING * (radii[1:] + 10.0)] = 0.0
    return np.stack([np.append(0.0, halves), np.append(halves, 0.0)])[:, ring]
