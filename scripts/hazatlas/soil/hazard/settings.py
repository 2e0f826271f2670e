"""The choices that Levels 0 to 3 leave open."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from hazatlas.core.settings import Section

# A quadratic has three coefficients, and its scatter needs some freedom beyond them.
FEWEST_RECORDS = 5
GroundType = Literal["A", "B", "C", "D", "E"]
Percentile = Annotated[float, Field(gt=0, lt=100)]


class Level0Settings(Section):
    """The factor that multiplies the rock curve."""

    factor: Literal["ntc", "ec8_type1", "ec8_type2", "computed"] = "ntc"
    return_period: PositiveFloat = 475.0  # of the ag and F0 from which the Italian factor follows

    @property
    def note(self) -> str:
        """The factor in words."""
        return {
            "ntc": f"the Italian code's Ss at {self.return_period:g} years",
            "ec8_type1": "Eurocode 8's S of type 1",
            "ec8_type2": "Eurocode 8's S of type 2",
            "computed": "the computed Fa",
        }[self.factor]


class SoilSite(Section):
    """What is known of one site beyond its profile."""

    profile: str | None = None  # the site's own name where absent
    ground_type: GroundType | None = None  # for Level 0; from the profile's Vs30 where absent
    ag: PositiveFloat | None = None  # g; with F0, in place of the fit to the rock spectrum
    F0: PositiveFloat | None = None

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.ag is None) != (self.F0 is None):
            raise ValueError("Give both ag and F0, or neither.")
        return self


class MethodSettings(Section):
    """How amplification and rock hazard are combined."""

    level0: Level0Settings = Field(default_factory=Level0Settings)
    regression: Literal["quadratic", "linear"] = "quadratic"
    single_station: bool = True
    # ln units: one value, or values by period. Rodriguez-Marek et al. (2013) where absent.
    phi_ss: PositiveFloat | dict[NonNegativeFloat, PositiveFloat] | None = None
    band: tuple[Percentile, Percentile] = (2.0, 98.0)
