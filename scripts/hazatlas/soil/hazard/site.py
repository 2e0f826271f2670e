"""A site of a soil study, and its hazard by every method."""

from dataclasses import dataclass

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.measures import number_slug
from hazatlas.core.sites import Ground, Sites
from hazatlas.soil.hazard.settings import MethodSettings, SoilSite
from hazatlas.soil.response.profiles import Profile


@dataclass(frozen=True, eq=False)
class StudySite:
    """A place and the soil under it."""

    name: str
    lon: float
    lat: float
    profile: Profile
    vs30: float  # m/s, for Levels 0 and 1
    known: SoilSite

    def on(self, ground: Ground) -> Sites:
        """The place as the engine takes it."""
        return Sites.on(ground, self.lon, self.lat, [self.name])


@dataclass(frozen=True, eq=False)
class SoilHazard:
    """The hazard of one site by every method."""

    methods: tuple[str, ...]
    curves: Curves  # [method, imt, level]
    bundle: Floats  # [sample, imt, level], the rates behind multi-SAF Level 3
    level0: dict[str, float | str]  # the factor and what it follows from

    def of(self, method: str) -> Curves:
        """One method's curves, as those of one site."""
        return Curves(
            self.curves.imts, self.curves.levels, self.curves.rates[[self.methods.index(method)]]
        )


def band_names(level: int, settings: MethodSettings) -> tuple[str, str]:
    """The methods that are the lower and upper percentile of a multi-SAF analysis."""
    low, high = (f"level{level}_multi_p{number_slug(value)}" for value in settings.band)
    return low, high


def method_names(settings: MethodSettings, has_model: bool) -> tuple[str, ...]:
    """The methods in the order of the tables. Two need the ground-motion model itself."""
    names = (
        *("rock", "level0", "level1", "level2_fa", "level2_cacv", "level2_multi"),
        *band_names(2, settings),
        *("level3_gmm", "level3_single", "level3_multi", *band_names(3, settings)),
    )
    return tuple(name for name in names if has_model or name not in ("level1", "level3_gmm"))
