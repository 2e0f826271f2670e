"""Disaggregation: the sum of integral.py, kept apart by magnitude and distance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.geodesy import clusters, unit_vectors
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.disaggregation.bins import Bins, choose_bins
from hazatlas.hazard.disaggregation.kernel import NodeRuptures, Tails, add_exceedances
from hazatlas.hazard.disaggregation.settings import DisaggregationSettings
from hazatlas.hazard.residual import Residual
from hazatlas.hazard.routes import ruptures_of
from hazatlas.hazard.ruptures import Ruptures
from hazatlas.model.hazard_model import HazardModel, Truncation

_MOST_SITES = 2048
_HISTOGRAM_BYTES = 100_000_000
_EPSILON_RANGE, _EPSILON_STEPS = (-6.0, 8.5), 2048


@dataclass(frozen=True)
class Summary:
    """Arrays [site, imt, level], which are NaN where nothing exceeds.

    The modes are the centre of the fullest magnitude-distance bin, and the mean epsilon in it.
    """

    mean_magnitude: Floats
    mean_distance: Floats
    mean_epsilon: Floats
    modal_magnitude: Floats
    modal_distance: Floats
    modal_epsilon: Floats


class Sums:
    """Running sums for the levels [site, imt, level] of some sites. A level may be NaN."""

    def __init__(self, bins: Bins, truncation: Truncation, levels: Floats) -> None:
        self.bins, self.ln_levels = bins, np.ascontiguousarray(np.log(levels))
        self._tails = _tails(truncation)
        # [site, bin, imt, level, (rate, rate times epsilon)]
        self.by_bin = np.zeros((len(levels), math.prod(bins.shape), *levels.shape[1:], 2))
        # [site, imt, level, (rate times magnitude, rate times distance)]
        self.moments = np.zeros((*levels.shape, 2))

    def add_exceeding(
        self, parts: Ruptures, cells: Ints, motion: tuple[Floats, Floats], weights: Floats
    ) -> None:
        """Add the rates at which binned ruptures, with a motion [imt, rupture], exceed."""
        rates = np.outer(weights, parts.rates)
        values = (parts.scenario.mag, getattr(parts.scenario, self.bins.measure), *motion)
        on_nodes = NodeRuptures(
            np.searchsorted(parts.nodes, np.arange(parts.weights.shape[1] + 1)),
            np.array(rates.T, order="C"),
            cells,
            *(np.array(each.T, np.float64, order="C") for each in values),
        )
        add_exceedances(
            parts.sites,
            parts.weights,
            on_nodes,
            self._tails,
            self.ln_levels,
            self.by_bin,
            self.moments,
        )

    @property
    def rate(self) -> Floats:
        """[site, imt, level]: the sum over all bins."""
        return self.by_bin[..., 0].sum(axis=1)

    def summary(self) -> Summary:
        """The means and the modes."""
        rate = np.where(self.rate > 0, self.rate, np.nan)
        mode = self.by_bin[..., 0].argmax(axis=1)
        modal = np.take_along_axis(self.by_bin, mode[:, None, :, :, None], axis=1)[:, 0]
        row, column = np.divmod(mode, self.bins.shape[1])
        means = (
            np.array([*np.moveaxis(self.moments, -1, 0), self.by_bin[..., 1].sum(axis=1)]) / rate
        )
        with np.errstate(invalid="ignore"):
            modes = (
                self.bins.magnitudes[row],
                self.bins.distances[column],
                modal[..., 1] / modal[..., 0],
            )
        return Summary(*means, *np.where(np.isnan(rate), np.nan, modes))


def disaggregate_sites(
    model: HazardModel,
    sites: Sites,
    imts: Sequence[Imt],
    levels: Floats,
    settings: DisaggregationSettings | None = None,
) -> Summary:
    """The means and modes given that `levels` [site, imt, level] are exceeded."""
    bins = choose_bins(model, settings or DisaggregationSettings())
    result = np.full((len(fields(Summary)), *levels.shape), np.nan)
    site_bytes = 16 * math.prod(bins.shape) * math.prod(levels.shape[1:])
    size = min(max(_HISTOGRAM_BYTES // site_bytes, 1), _MOST_SITES)
    members = np.flatnonzero(np.isfinite(levels).any(axis=(1, 2)))
    for block in clusters(unit_vectors(sites.lon, sites.lat), members, size):
        sums, some = Sums(bins, model.truncation, levels[block]), sites.take(block)
        for source in model.sources:
            for parts, cells in map(bins.binned, ruptures_of(source, model, some)):
                for branch in model.branches[source.region]:
                    motion = parts.motion(branch, imts)
                    sums.add_exceeding(parts, cells, motion, branch.weights(imts))
        result[:, block] = list(vars(sums.summary()).values())
    return Summary(*result)


@cache
def _tails(truncation: Truncation) -> Tails:
    residual = Residual(truncation)
    first, last = residual.clip(np.array(_EPSILON_RANGE))
    step = (last - first) / _EPSILON_STEPS
    epsilons = first + step * np.arange(_EPSILON_STEPS + 2)
    values = [residual.probability_above(epsilons), residual.epsilon_above(epsilons)]
    return Tails(float(first), float(step), np.column_stack(values))
