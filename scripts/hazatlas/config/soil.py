"""The `soil` section of the config."""

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from hazatlas.config.base import InputPath
from hazatlas.core.settings import Section
from hazatlas.soil.hazard.settings import FEWEST_RECORDS, MethodSettings, SoilSite
from hazatlas.soil.response.settings import MonteCarloSettings


class FactorSource(Section):
    """A Level 2 factor: rasters, or fields of the polygons. The scatter may be one number."""

    raster: InputPath | None = None
    """A raster of the factor."""
    field: str | None = None
    """Or the polygons' field that holds it."""
    std_raster: InputPath | None = None
    """A raster of its standard deviation."""
    std_field: str | None = None
    """Or the field that holds that."""
    std: NonNegativeFloat | None = None
    """Or one standard deviation for all."""

    @model_validator(mode="after")
    def _one_source_each(self) -> Self:
        if (self.raster is None) == (self.field is None):
            raise ValueError("Give either `raster` or `field`.")
        if sum(given is not None for given in (self.std_raster, self.std_field, self.std)) != 1:
            raise ValueError(
                "Give one of `std_raster`, `std_field` and `std`. "
                "Write `std: 0` for a factor without scatter."
            )
        return self


class SoilMapSettings(Section):
    """Maps on soil, in place of those on rock."""

    level: Literal[0, 1, 2, 3]
    """The level of the method."""
    vs30: InputPath | None = None
    """A raster of Vs30, for Levels 0 and 1."""
    vs30_step_percent: float | None = Field(default=None, ge=0, le=20)
    """Has no effect: every cell keeps its own Vs30."""
    polygons: InputPath | None = None
    """The soil zones, for Levels 2 and 3. Different soils must not overlap."""
    profile_field: str = "profile"
    """The field that names a polygon's profile."""
    Fa: FactorSource | None = None
    """Level 2's factor for all periods."""
    Ca: FactorSource | None = None
    """Or its factor up to 0.5 s."""
    Cv: FactorSource | None = None
    """With `Ca`, its factor above 0.5 s."""
    crs: str | None = None
    """The coordinate system of rasters that state none."""
    nodata: float | None = None
    """A further raster value that means no data."""

    @property
    def factors(self) -> dict[str, FactorSource]:
        """The Level 2 factors that are given."""
        named = {"Fa": self.Fa, "Ca": self.Ca, "Cv": self.Cv}
        return {name: source for name, source in named.items() if source is not None}

    @model_validator(mode="after")
    def _inputs_suit_the_level(self) -> Self:
        if (self.level <= 1) != (self.vs30 is not None):
            raise ValueError("Levels 0 and 1 need a `vs30` raster, and the others take none.")
        if self.level == 2 and set(self.factors) not in ({"Fa"}, {"Ca", "Cv"}):
            raise ValueError("Level 2 needs either `Fa`, or `Ca` with `Cv`.")
        if self.level != 2 and self.factors:
            raise ValueError("Only Level 2 takes factors. Remove them or set `level: 2`.")
        fields = any(source.field or source.std_field for source in self.factors.values())
        if (self.level == 3 or fields) != (self.polygons is not None):
            raise ValueError(
                "Level 3, and Level 2 with a `field`, need `polygons`. Nothing else takes them."
            )
        return self


class SoilSettings(MonteCarloSettings, MethodSettings):
    """Site response and hazard on soil."""

    records: InputPath | None = None
    """A folder of rock accelerograms, in place of stochastic motions."""
    record_units: str | None = None
    """The unit of records that state none."""
    record_step: PositiveFloat | None = None
    """Their time step in s, likewise."""
    stochastic_motions: int = Field(default=20, ge=FEWEST_RECORDS)
    """The number of motions without `records`."""
    profiles: InputPath | None = None
    """A table of profiles, in place of the three of Barani & Spallarossa."""
    curves: InputPath | None = None
    """A table of further modulus and damping curves."""
    sites: dict[str, SoilSite] = Field(default_factory=dict)
    """What else is known of each site, by its name."""
    rock_curves: InputPath | None = None
    """Your own rock hazard curves, in a format of `hazatlas pot`."""
    map: SoilMapSettings | None = None
    """Puts the maps on soil."""

    @property
    def motions_note(self) -> str:
        """What the site response rests on, for the label of every result."""
        return f"records of {self.records.name}" if self.records else "stochastic motions"

    @property
    def map_level(self) -> int | None:
        """The level of the soil map, if there is one."""
        return self.map.level if self.map else None

    @property
    def map_note(self) -> str:
        """The ground of a soil map in words; empty without one."""
        if self.map is None:
            return ""
        rasters = [source.raster for source in self.map.factors.values()]
        files = dict.fromkeys(p.name for p in (self.map.vs30, self.map.polygons, *rasters) if p)
        method = {
            0: f"not probabilistic: rock times {self.level0.note}",
            1: "the model's own site term",
            2: " with ".join(self.map.factors),
            3: f"single-SAF, on {self.motions_note}",
        }[self.map.level]
        return f"soil Level {self.map.level} ({method}), from {', '.join(files)}"

    def only(self, *names: str) -> "SoilSettings":
        """These settings with all others at their defaults, so that a job reruns for no other."""
        return SoilSettings(**{name: getattr(self, name) for name in names})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.band[0] >= self.band[1]:
            raise ValueError("`band` must list the lower percentile first.")
        if self.phi_ss == {}:
            raise ValueError("`phi_ss` is empty. Give a number, or values by period.")
        if self.map and self.map.level == 0 and self.level0.factor == "computed":
            raise ValueError(
                "A Vs30 raster gives no computed factor. Set `level0.factor` to a code's, "
                "or map your factors at Level 2."
            )
        return self
