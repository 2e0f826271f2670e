"""One site in depth (Cito & Iervolino 2020, equations 3 to 5).

To the sums of the maps it adds epsilon bins, sources, occurrence and the expected POT.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt, as_imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.disaggregation.bins import Bins, choose_bins
from hazatlas.hazard.disaggregation.settings import DisaggregationSettings
from hazatlas.hazard.disaggregation.sums import Sums
from hazatlas.hazard.residual import Residual
from hazatlas.hazard.routes import site_ruptures
from hazatlas.hazard.ruptures import Ruptures
from hazatlas.model.hazard_model import HazardModel, Truncation

SourceKey = tuple[str, str, str]  # id, name and tectonic region


@dataclass(frozen=True)
class Contributions:
    """The earthquakes behind a level, given that it is exceeded or given that it occurs.

    The modes are the centre of the fullest magnitude-distance bin and the mean epsilon in it.
    Where `rate` is zero, the rest is NaN.
    """

    rate: float  # a year; given occurrence, a year and unit of ln level
    shares: Floats  # [magnitude, distance, epsilon], summing to 1
    source_shares: Mapping[SourceKey, float]  # largest first
    mean_magnitude: float
    mean_distance: float
    mean_epsilon: float
    modal_magnitude: float
    modal_distance: float
    modal_epsilon: float


@dataclass(frozen=True)
class Disaggregation:
    """What lies behind one level of one intensity measure."""

    imt: Imt
    level: float  # g
    bins: Bins
    earthquake_rates: Floats  # [magnitude, distance] per year, whatever their motion
    exceedance: Contributions
    occurrence: Contributions
    expected_pot: float  # by equation 5

    @property
    def exceedance_rates(self) -> Floats:
        """The annual rates [magnitude, distance] of earthquakes that exceed the level."""
        return self.exceedance.rate * self.exceedance.shares.sum(axis=-1)

    @property
    def exceedance_probabilities(self) -> Floats:
        """The chance [magnitude, distance] that one earthquake exceeds; NaN in an empty bin."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.exceedance_rates / self.earthquake_rates


def disaggregate(
    model: HazardModel,
    site: Sites,
    targets: Sequence[tuple[Imt | str, float]],
    settings: DisaggregationSettings | None = None,
) -> list[Disaggregation]:
    """Disaggregate the mean hazard at one site, for each (intensity measure, level)."""
    if not all(0 < level < math.inf for _, level in targets):
        raise InputError("A level to disaggregate is not a positive number. Correct it.")
    if not targets:
        return []
    bins = choose_bins(model, settings or DisaggregationSettings())
    imts = sorted({as_imt(imt) for imt, _ in targets})
    totals = [_Totals(as_imt(imt), level, bins, model.truncation) for imt, level in targets]
    earthquake_rates = np.zeros(math.prod(bins.shape))
    for source, branch, whole in site_ruptures(model, site):
        parts, cells = bins.binned(whole)
        weights = branch.weights(imts)  # at any one measure, they sum to 1 over the branches
        np.add.at(earthquake_rates, cells, weights[0] * parts.rates)
        ln_medians, sigmas = parts.motion(branch, imts)
        for total in totals:
            index = imts.index(total.imt)
            key = source.id, source.name, source.region
            weighted = replace(parts, rates=weights[index] * parts.rates)
            total.add(key, weighted, cells, ln_medians[index], sigmas[index])
    return [total.result(earthquake_rates.reshape(bins.shape)) for total in totals]


class _Tally(Sums):
    """The sums of one level at one site, also by epsilon and by source."""

    def __init__(self, bins: Bins, truncation: Truncation, level: float) -> None:
        super().__init__(bins, truncation, np.full((1, 1, 1), level))
        self.histogram = np.zeros((math.prod(bins.shape), bins.epsilon_edges.size - 1))
        self.sources: dict[SourceKey, float] = defaultdict(float)

    def add_occurring(self, parts: Ruptures, cells: Ints, rates: Floats, epsilon: Floats) -> None:
        np.add.at(self.by_bin[0, :, 0, 0], cells, np.column_stack([rates, rates * epsilon]))
        self.moments += [
            rates @ parts.scenario.mag,
            rates @ getattr(parts.scenario, self.bins.measure),
        ]

    def result(self, histogram: Floats) -> Contributions:
        rate = float(histogram.sum())
        ranked = sorted(self.sources.items(), key=lambda item: -item[1])
        return Contributions(
            rate=rate,
            shares=(histogram / (rate or math.nan)).reshape(*self.bins.shape, -1),
            source_shares={key: value / rate for key, value in ranked if value > 0},
            **{name: values.item() for name, values in vars(self.summary()).items()},
        )


class _Totals:
    """Running sums of one target."""

    def __init__(self, imt: Imt, level: float, bins: Bins, truncation: Truncation) -> None:
        self.imt, self.level, self.bins, self.residual = (
            imt,
            float(level),
            bins,
            Residual(truncation),
        )
        self.exceedance, self.occurrence = (_Tally(bins, truncation, level) for _ in range(2))
        self.above_edges = self.residual.probability_above(bins.epsilon_edges)
        # A rupture exceeds in part of the epsilon bin that it needs, and in all those above.
        self.rates_by_needed_bin = np.zeros_like(self.exceedance.histogram)
        self.motion = 0.0

    def add(
        self, source: SourceKey, ruptures: Ruptures, cells: Ints, ln_median: Floats, sigma: Floats
    ) -> None:
        rates, residual = ruptures.rates, self.residual
        needed = (math.log(self.level) - ln_median) / sigma
        slots = np.searchsorted(self.bins.epsilon_edges[1:-1], needed, side="right")
        flat = cells * self.rates_by_needed_bin.shape[1] + slots
        probability = residual.probability_above(needed)
        in_slot = np.maximum(probability - self.above_edges[slots + 1], 0.0)
        np.add.at(self.exceedance.histogram.ravel(), flat, rates * in_slot)
        np.add.at(self.rates_by_needed_bin.ravel(), flat, rates)
        self.exceedance.add_exceeding(ruptures, cells, (ln_median[None], sigma[None]), np.ones(1))
        self.exceedance.sources[source] += float(rates @ probability)
        occurring = rates * residual.density(needed) / sigma
        np.add.at(self.occurrence.histogram.ravel(), flat, occurring)
        self.occurrence.add_occurring(ruptures, cells, occurring, needed)
        self.occurrence.sources[source] += float(occurring.sum())
        self.motion += float((rates * np.exp(ln_median)) @ residual.growth_above(needed, sigma))

    def result(self, earthquake_rates: Floats) -> Disaggregation:
        histogram = self.exceedance.histogram.copy()
        needing_less = np.cumsum(self.rates_by_needed_bin, axis=1)[:, :-1]
        histogram[:, 1:] -= needing_less * np.diff(self.above_edges)[1:]
        exceedance = self.exceedance.result(histogram)
        return Disaggregation(
            imt=self.imt,
            level=self.level,
            bins=self.bins,
            earthquake_rates=earthquake_rates,
            exceedance=exceedance,
            occurrence=self.occurrence.result(self.occurrence.histogram),
            expected_pot=self.motion / exceedance.rate if exceedance.rate else math.nan,
        )
