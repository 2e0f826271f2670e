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
    """The Italian code's Ss, Eurocode 8's S, or the mean Fa (not for maps)."""
    return_period: PositiveFloat = 475.0
    """The return period of the ag and F0 that give Ss."""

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

    profile: str | None = None
    """Its profile, if not that of the same name."""
    ground_type: GroundType | None = None
    """For Level 0, in place of the type that Vs30 gives."""
    ag: PositiveFloat | None = None
    """In g, for Level 0, in place of the fit to the rock spectrum."""
    F0: PositiveFloat | None = None
    """Goes with `ag`."""

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.ag is None) != (self.F0 is None):
            raise ValueError("Give both ag and F0, or neither.")
        return self


class MethodSettings(Section):
    """How amplification and rock hazard are combined."""

    level0: Level0Settings = Field(default_factory=Level0Settings)
    """The factor that multiplies the rock curve at Level 0."""
    regression: Literal["quadratic", "linear"] = "quadratic"
    """Whether the convolved amplification function is `quadratic` or `linear`."""
    single_station: bool = True
    """Whether Levels 2 and 3 use the single-station sigma. The model must give τ."""
    phi_ss: PositiveFloat | dict[NonNegativeFloat, PositiveFloat] | None = None
    """Your own φSS in ln units: a number, or by period, as in `{0: 0.45, 1.0: 0.4}`."""
    band: tuple[Percentile, Percentile] = (2.0, 98.0)
    """The two percentiles of the samples' curves."""
