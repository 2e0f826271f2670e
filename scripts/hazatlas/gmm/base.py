"""What every ground-motion model takes, declares and returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Ground, GroundArrays

MagnitudeScale = Literal["Mw", "Ms"]
# Stands for the infinite ln median of a model with a pole at distance 0: every level is exceeded.
LN_CERTAIN = 100.0
# The fields that say where a scenario lies. No table holds for a model that takes one.
PLACES = frozenset({"lon", "lat", "hypo_lon", "hypo_lat", "azimuth"})


class OutOfRange(InputError):
    """A model refuses some scenarios, such as a class of ground that it has no term for."""


@dataclass(frozen=True, kw_only=True)
class Scenario(GroundArrays):
    """Ruptures as seen from sites: arrays that broadcast against each other.

    It also has the fields of `Ground`. A caller sets at least the model's `inputs`.
    """

    mag: Floats
    rake: Floats = None  # type: ignore[assignment]  # degrees; NaN is an undetermined mechanism
    dip: Floats = None  # type: ignore[assignment]  # degrees
    ztor: Floats = None  # type: ignore[assignment]  # depth to the top of the rupture, km
    width: Floats = None  # type: ignore[assignment]  # down dip, km
    hypo_depth: Floats = None  # type: ignore[assignment]  # km, as are all distances
    rjb: Floats = None  # type: ignore[assignment]
    rrup: Floats = None  # type: ignore[assignment]
    rx: Floats = None  # type: ignore[assignment]
    ry0: Floats = None  # type: ignore[assignment]
    rhypo: Floats = None  # type: ignore[assignment]
    repi: Floats = None  # type: ignore[assignment]
    lon: Floats = None  # type: ignore[assignment]  # of the site
    lat: Floats = None  # type: ignore[assignment]
    hypo_lon: Floats = None  # type: ignore[assignment]
    hypo_lat: Floats = None  # type: ignore[assignment]
    azimuth: Floats = None  # type: ignore[assignment]  # of the site, clockwise from the strike

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that the fields broadcast to."""
        known = (values for values in vars(self).values() if values is not None)
        return np.broadcast_shapes(*set(map(np.shape, known)))

    def probing_at(self, lon: float = 0.0, lat: float = 0.0) -> "Scenario":
        """With stand-ins for the PLACES. It tells the range of a model's motion, and no hazard."""
        x, y = np.array(lon), np.array(lat)
        return replace(self, lon=x, lat=y, hypo_lon=x, hypo_lat=y, azimuth=np.array(45.0))

    def take(self, which: Any, shape: tuple[int, ...]) -> "Scenario":
        """Index every field that is set, after broadcasting it to `shape`."""
        known = {name: values for name, values in vars(self).items() if values is not None}
        return Scenario(**{name: np.broadcast_to(a, shape)[which] for name, a in known.items()})


class GroundMotionModel(ABC):
    """A lognormal distribution of ground motion, in vectorised NumPy."""

    name: str  # OpenQuake's, where it has the model
    inputs: frozenset[str]  # fields of Scenario
    component: str
    valid_range: Mapping[str, tuple[float, float]]  # by field of Scenario
    magnitude_scale: MagnitudeScale = "Mw"
    is_slow: ClassVar[bool] = False  # the engine then interpolates it where it can
    bridge_version: str | None = None  # of the OpenQuake that evaluates it, if one does

    @abstractmethod
    def ln_median_and_sigma(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        """ln of the median, and the total sigma in ln units: both [imt, *scenario shape].

        The median is in each measure's `unit`. Either may be a read-only broadcast view.
        """

    def tau_and_phi(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        """Between-event and within-event sigmas in ln units: both [imt, *scenario shape]."""
        raise InputError(
            f"{self.name} gives only a total sigma. "
            "Choose a model that splits it between and within events, such as BindiEtAl2011."
        )

    @property
    def splits_sigma(self) -> bool:
        """Whether `tau_and_phi` answers."""
        return type(self).tau_and_phi is not GroundMotionModel.tau_and_phi

    @property
    def files(self) -> tuple[Path, ...]:
        """The user's files that it reads, on which results depend."""
        return ()

    def nearest_magnitude(self, magnitude: float) -> float:
        """Within its range, since a table gives nothing below that."""
        return float(np.clip(magnitude, *self.valid_range.get("mag", (0.0, 10.0))))

    def typical_scenario(self, ground: Ground) -> Scenario:
        """One rupture at which to probe it, with every field set."""
        values = {"mag": self.nearest_magnitude(7.0), "rake": 90.0, "dip": 45.0, "ztor": 2.0}
        values |= {"width": 20.0, "hypo_depth": 9.0, "rjb": 16.0, "rrup": 23.0, "rx": 30.0}
        values |= {"ry0": 0.0, "rhypo": 25.0, "repi": 23.0, **asdict(ground.for_probing())}
        return Scenario(**{name: np.array([value]) for name, value in values.items()}).probing_at()

    def check_imt(self, imt: Imt) -> None:  # noqa: B027
        """Raise InputError where the model cannot give `imt`."""

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        """A Vs30 with the same result: one value a class where the model has site classes."""
        return vs30

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


@dataclass(frozen=True)
class ChangedModel(GroundMotionModel):
    """Another model with something changed. As a data class, it is stored with the change."""

    original: GroundMotionModel

    def __post_init__(self) -> None:
        for name in ("name", "inputs", "component", "magnitude_scale", "bridge_version"):
            vars(self)[name] = getattr(self.original, name)
        vars(self)["valid_range"] = dict(self.original.valid_range)

    @property
    def splits_sigma(self) -> bool:
        return self.original.splits_sigma

    @property
    def files(self) -> tuple[Path, ...]:
        return self.original.files

    def tau_and_phi(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        return self.original.tau_and_phi(scenario, imts)

    def check_imt(self, imt: Imt) -> None:
        self.original.check_imt(imt)

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return self.original.equivalent_vs30(vs30)
