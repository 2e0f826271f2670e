"""Places where hazard is computed, and the ground there."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Ground:
    """The site terms of a ground-motion model. NaN marks a depth that is not known."""

    vs30: float  # m/s
    vs30_measured: bool = True
    z1pt0: float = float("nan")  # depth to 1 km/s, in m
    z2pt5: float = float("nan")  # depth to 2.5 km/s, in km


@dataclass(frozen=True)
class Sites:
    """Arrays with one entry a site, in the units of `Ground`. Grid cells have no names."""

    lon: Floats
    lat: Floats
    vs30: Floats
    vs30_measured: Bools
    z1pt0: Floats
    z2pt5: Floats
    names: tuple[str, ...] = ()

    @classmethod
    def on(
        cls, ground: Ground, lon: ArrayLike, lat: ArrayLike, names: Sequence[str] = ()
    ) -> "Sites":
        """Sites that all stand on the same ground."""
        lons = np.atleast_1d(np.asarray(lon, dtype=np.float64))
        return cls(
            lon=lons,
            lat=np.atleast_1d(np.asarray(lat, dtype=np.float64)),
            vs30=np.full(lons.size, ground.vs30, dtype=np.float64),
            vs30_measured=np.full(lons.size, ground.vs30_measured),
            z1pt0=np.full(lons.size, ground.z1pt0, dtype=np.float64),
            z2pt5=np.full(lons.size, ground.z2pt5, dtype=np.float64),
            names=tuple(names),
        )

    def __len__(self) -> int:
        return self.lon.size

    def take(self, which: slice | Ints | Bools) -> "Sites":
        """A subset of the sites."""
        indices = np.arange(len(self))[which]
        arrays = {f.name: getattr(self, f.name)[indices] for f in fields(self) if f.name != "names"}
        return Sites(**arrays, names=tuple(self.names[i] for i in indices) if self.names else ())

    def ground(self, index: int) -> Ground:
        """The ground at one site."""
        return Ground(
            float(self.vs30[index]),
            bool(self.vs30_measured[index]),
            float(self.z1pt0[index]),
            float(self.z2pt5[index]),
        )
