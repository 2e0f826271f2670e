"""The engine's whole input, whichever files it came from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Ground
from hazatlas.gmm.base import GroundMotionModel, MagnitudeScale, Scenario
from hazatlas.model.logic_tree import SourceTree
from hazatlas.model.sources import Source

AccuracyName = Literal["standard", "fine"]  # hazard/accuracy.py says what each sets


@dataclass(frozen=True)
class Branch:
    """A ground-motion model and its logic-tree weight."""

    gmm: GroundMotionModel
    weight: float
    id: str = field(default="", compare=False)

    def motion(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        """The model's ln median and sigma, both [imt, *scenario shape] and never NaN."""
        ln_median, sigma = self.gmm.ln_median_and_sigma(scenario, imts)
        if np.isnan(np.sum(ln_median) + np.sum(sigma)):
            raise InputError(
                f"{self.gmm.name} gives no ground motion for some ruptures. Check that the sources "
                f"and sites state all of its inputs: {', '.join(sorted(self.gmm.inputs))}."
            )
        # A model may return fewer values where it reads only some of the fields.
        shape = (len(imts), *scenario.shape)
        return np.broadcast_to(ln_median, shape), np.broadcast_to(sigma, shape)


@dataclass(frozen=True)
class Truncation:
    """Where the normal residual is cut and renormalised, in sigmas. Level 0 means no scatter."""

    level: float = math.inf
    upper_only: bool = False


@dataclass(frozen=True)
class Reach:
    """The largest distance at which a rupture counts."""

    km: float
    measure: Literal["rrup", "repi"] = "rrup"
    # (magnitude, km) pairs, interpolated linearly; magnitudes outside them do not count.
    by_magnitude: tuple[tuple[float, float], ...] = ()

    def at(self, magnitudes: Floats) -> Floats:
        """The reach in km at each magnitude; negative where that magnitude does not count."""
        if not self.by_magnitude:
            return np.full(np.shape(magnitudes), float(self.km))
        known, km = np.array(self.by_magnitude, dtype=float).T
        return np.interp(np.round(magnitudes, 6), known, km, left=-1.0, right=-1.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class HazardModel:
    """Sources, and ground motion by tectonic region."""

    name: str
    sources: tuple[Source, ...]  # the mean of `source_tree`: the rates carry its weights
    source_tree: SourceTree | None = None  # None where there is one path
    branches: Mapping[str, tuple[Branch, ...]]
    reach: Mapping[str, Reach]
    truncation: Truncation
    ground: Ground  # where a site states none
    imts: tuple[Imt, ...]  # the model's own periods, ascending
    accuracy: AccuracyName = "standard"
    magnitude_scale: MagnitudeScale = "Mw"
    credits: tuple[str, ...] = ()  # citations and licences, which travel with the results
    limits: tuple[str, ...] = ()  # what a reader of the maps must know, a short sentence each
    notices: tuple[str, ...] = ()  # said once a run, such as the job keys that have no effect

    @property
    def gmms(self) -> list[GroundMotionModel]:
        """The ground-motion model of every branch."""
        return [branch.gmm for branches in self.branches.values() for branch in branches]


def check_periods(model: HazardModel, imts: Sequence[Imt], key: str | None = None) -> None:
    """Raise InputError, naming the config `key`, where a ground-motion model lacks a period."""
    for region in sorted({source.region for source in model.sources}):
        for branch in model.branches[region]:
            for imt in imts:
                try:
                    branch.gmm.check_imt(imt)
                except InputError as error:
                    raise InputError(str(error), place=key) from error


def accuracy_name(name: str) -> AccuracyName:
    """The name, once it is known to be one."""
    for known in get_args(AccuracyName):
        if name == known:
            return known
    raise InputError(f"There is no accuracy {name!r}. Choose standard or fine.")
