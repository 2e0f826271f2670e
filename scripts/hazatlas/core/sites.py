"""Places where hazard is computed, and the one table of the site parameters."""

import math
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, fields, make_dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class SiteParameter:
    """What the readers, the engine and the stored tiles need to know of one parameter."""

    label: str
    unit: str
    examples: tuple[float, ...]  # at which a model is probed; the first is ordinary rock
    columns: tuple[str, ...]  # its headers in a site model, OpenQuake's first
    job_key: str  # of its reference value in an OpenQuake job
    limits: tuple[float, float] = (0, 1)  # they also catch a value in the wrong unit
    inferable: bool = False  # whether a model infers it from Vs30 where it is NaN

    @property
    def is_flag(self) -> bool:
        """Whether it is true or false, and not a number."""
        return isinstance(self.examples[0], bool)

    @property
    def dtype(self) -> type:
        """Of its arrays."""
        return bool if self.is_flag else float


def _parameter(default: Any, *described: Any, **more: Any) -> Any:
    return field(default=default, metadata={"parameter": SiteParameter(*described, **more)})


@dataclass(frozen=True)
class Ground:
    """The site parameters at one place. `Sites`, `Scenario`, readers and tiles follow this."""

    vs30: float = _parameter(
        MISSING, "Vs30", "m/s", (800.0, 250.0, 1200.0, 250.0, 500.0, 1200.0), ("vs30",),
        "reference_vs30_value", limits=(50, 5000),
    )  # fmt: skip
    vs30_measured: bool = _parameter(
        True, "Vs30 measured", "", (True, False), ("vs30measured",), "reference_vs30_type"
    )
    z1pt0: float = _parameter(
        math.nan, "z1pt0", "m", (100.0, 600.0), ("z1pt0", "z1.0"),
        "reference_depth_to_1pt0km_per_sec", limits=(0, 10_000), inferable=True,
    )  # fmt: skip
    z2pt5: float = _parameter(
        math.nan, "z2pt5", "km", (2.0, 5.0), ("z2pt5", "z2.5"),
        "reference_depth_to_2pt5km_per_sec", limits=(0, 30), inferable=True,
    )  # fmt: skip


SITE_PARAMETERS: dict[str, SiteParameter] = {
    each.name: each.metadata["parameter"] for each in fields(Ground)
}
_FIRST_EXAMPLES: dict[str, Any] = {name: each.examples[0] for name, each in SITE_PARAMETERS.items()}
ORDINARY_ROCK = Ground(**_FIRST_EXAMPLES)
# The base of `Sites` and of `Scenario`: an array for each site parameter.
GroundArrays: Any = make_dataclass(
    "GroundArrays", [(name, Any, None) for name in SITE_PARAMETERS], frozen=True, kw_only=True
)


def ground_arrays(ground: "Ground | Sites") -> dict[str, Any]:
    """Each site parameter as an array, by name."""
    return {
        name: np.asarray(getattr(ground, name), parameter.dtype)
        for name, parameter in SITE_PARAMETERS.items()
    }


@dataclass(frozen=True)
class Sites(GroundArrays):
    """Arrays with one entry a site, with the fields of `Ground`. Grid cells have no names."""

    lon: Floats
    lat: Floats
    names: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        for name, default in ground_arrays(Ground(math.nan)).items():
            if getattr(self, name) is None:
                object.__setattr__(self, name, np.full(self.lon.size, default))

    @classmethod
    def on(
        cls, ground: Ground, lon: ArrayLike, lat: ArrayLike, names: Sequence[str] = ()
    ) -> "Sites":
        """Sites that all stand on the same ground."""
        lons, lats = (np.atleast_1d(np.asarray(each, dtype=np.float64)) for each in (lon, lat))
        arrays = {name: np.full(lons.size, value) for name, value in ground_arrays(ground).items()}
        return cls(lons, lats, **arrays, names=tuple(names))

    def __len__(self) -> int:
        return self.lon.size

    def take(self, which: slice | Ints | Bools) -> "Sites":
        """A subset of the sites."""
        indices = np.arange(len(self))[which]
        arrays = {name: getattr(self, name)[indices] for name in ("lon", "lat", *SITE_PARAMETERS)}
        return Sites(**arrays, names=tuple(self.names[i] for i in indices) if self.names else ())

    def with_ground(self, **arrays: Any) -> "Sites":
        """The same places, with other values of some site parameters."""
        return replace(self, **arrays)

    def ground(self, index: int) -> Ground:
        """The ground at one site."""
        return Ground(**{name: each[index].item() for name, each in ground_arrays(self).items()})
