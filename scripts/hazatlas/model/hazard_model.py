"""The engine's whole input, whichever files it came from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Ground
from hazatlas.gmm.base import GroundMotionModel, MagnitudeScale
from hazatlas.model.sources import Source


@dataclass(frozen=True)
class Branch:
    """A ground-motion model and its logic-tree weight."""

    gmm: GroundMotionModel
    weight: float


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


@dataclass(frozen=True, eq=False, kw_only=True)
class HazardModel:
    """Sources, and ground motion by tectonic region."""

    name: str
    sources: tuple[Source, ...]
    branches: Mapping[str, tuple[Branch, ...]]
    reach: Mapping[str, Reach]
    truncation: Truncation
    ground: Ground  # where a site states none
    imts: tuple[Imt, ...]  # the model's own periods, ascending
    magnitude_scale: MagnitudeScale = "Mw"
    credits: tuple[str, ...] = ()  # citations and licences, which travel with the results
    limits: tuple[str, ...] = ()  # what a reader of the maps must know, a short sentence each
    notices: tuple[str, ...] = ()  # said once a run, such as the job keys that have no effect


def check_periods(model: HazardModel, imts: Sequence[Imt], key: str | None = None) -> None:
    """Raise InputError, naming the config `key`, where a ground-motion model lacks a period."""
    for region in sorted({source.region for source in model.sources}):
        for branch in model.branches[region]:
            for imt in imts:
                try:
                    branch.gmm.check_imt(imt)
                except InputError as error:
                    raise InputError(str(error), place=key) from error
