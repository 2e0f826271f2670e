"""How a design spectrum is fitted, and which other quantities are read off the curves."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from hazatlas.core.measures import Imt
from hazatlas.core.settings import Ascending, Section

DISPLACEMENT_PERIOD = 10.0  # s


def _ordered(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError(f"The limits are swapped. Write [{pair[1]:g}, {pair[0]:g}].")
    return pair


Range = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(_ordered)]


def _fraction(value: float) -> float:
    if not 0 <= value < 1:
        raise ValueError(f"{value:g} is not a fraction. Write 0.05 for 5%.")
    return value


class DesignSettings(Section):
    """The ground and the structure that the design spectra are for."""

    ground_type: Literal["A", "B", "C", "D", "E"] = "A"
    """The ground type of the codes' shapes, for hazard on rock."""
    soil_factor: PositiveFloat = 1.0
    """The soil factor of the fitted shape."""
    importance: PositiveFloat = 1.0
    """The importance factor of Eurocode 8 (2004). It does not scale the Italian code's spectrum."""
    use_coefficient: float = Field(default=1.0, ge=0.5, le=10)
    """The Italian code's CU (0.7, 1, 1.5 or 2), which multiplies its spectrum's return period."""
    damping: Annotated[float, AfterValidator(_fraction)] = 0.05
    """The fraction of critical damping."""
    spectrum_type: Literal[1, 2] | None = None
    """The type that the site report opens with. `null` takes it from the disaggregation of PGA."""
    behaviour_factor: float | None = Field(default=None, ge=1, le=10)
    """q, by which the site report also reduces the spectrum of 2004."""
    site_category: Literal["A", "B", "C", "D", "E", "F"] | None = None
    """The second generation's ground. `null` takes the letter of `ground_type`."""
    topography: float = Field(default=1.0, ge=1, le=2)
    """The second generation's FT: 1, 1.2 or 1.4 by relief."""
    velocity: float | None = Field(default=None, ge=150, le=800)
    """vs,H in m/s, from which the second generation's site factors then come."""
    depth: float | None = Field(default=None, gt=0, le=30)
    """H in m, the depth to bedrock, which category E needs with a `velocity`."""

    @property
    def category(self) -> str:
        """The second generation's site category."""
        return self.site_category or self.ground_type

    @model_validator(mode="after")
    def _all_used(self) -> Self:
        if self.velocity is not None and self.category == "A":
            raise ValueError("Category A has no use for a velocity. Give a site_category.")
        if (self.depth is not None) != (self.velocity is not None and self.category == "E"):
            raise ValueError("Give a depth with the velocity of category E, and nowhere else.")
        return self


Factors = tuple[PositiveFloat, NonNegativeFloat, PositiveFloat, NonNegativeFloat]
# Each is c, k, d, m in F-alpha = c (1 - k S-alpha) and F-beta = d (1 - m S-beta), on rock in g.
_CONFIRMED_FACTORS: dict[str, Factors] = {
    "A": (1.0, 0.0, 1.0, 0.0),
    "B": (1.3, 0.1, 1.6, 0.2),
    "C": (1.6, 0.2, 2.3, 0.3),
    "D": (1.8, 0.3, 3.2, 1.0),
}


class SecondGenerationRules(Section):
    """The rules of EN 1998-1-1:2024 that rest on one source or none. We have not seen it."""

    plateau_band: tuple[Annotated[float, Field(gt=0, le=1)], Annotated[float, Field(ge=1)]] = (
        0.5,
        1.5,
    )
    """S-alpha is the spectrum's mean between these multiples of its peak period."""
    factors_e: Factors = (2.2, 0.5, 3.2, 1.0)
    """Category E's c, k, d, m in F-alpha = c (1 - k S-alpha) and F-beta = d (1 - m S-beta)."""
    factors_f: Factors = (1.7, 0.3, 4.0, 1.0)
    """Those of category F."""
    velocity_exponents: tuple[PositiveFloat, PositiveFloat] = (0.4, 0.7)
    """n of F-alpha and F-beta in (vs,H / 800)^(-n r)."""
    velocity_softening: NonNegativeFloat = 150.0
    """s in r = 1 - s S / vs,H, with S on rock in g."""
    damping_tapers: bool = True
    """Whether the damping factor goes to 1 from TB down to TA."""
    least_damping_factor: float = Field(default=0.55, ge=0, le=1)
    """Its lower limit, carried over from 2004."""

    def factors(self, category: str) -> Factors:
        """The terms of a site category's default factors."""
        return (_CONFIRMED_FACTORS | {"E": self.factors_e, "F": self.factors_f})[category]


class FitBounds(Section):
    """The lowest and highest value of each parameter. Periods are in s."""

    F0: Range = (1.05, 5.0)
    """The bounds of the plateau over PGA."""
    TB: Range = (0.02, 0.5)
    """Those of the plateau's start, in s."""
    TC: Range = (0.05, 2.0)
    """Those of its end, in s."""
    TD: Range = (0.5, 4.0)
    """Those of the start of constant displacement, in s."""

    @model_validator(mode="after")
    def _leave_room(self) -> Self:
        if self.F0[0] <= 1:
            raise ValueError("F0 must stay above 1, or the spectrum has no TB. Raise its bound.")
        for side, name in enumerate(("lower", "upper")):
            if not self.TB[side] < self.TC[side] < self.TD[side]:
                raise ValueError(f"TB < TC < TD must hold. Make their {name} bounds ascend.")
        return self


class FitSettings(Section):
    """How the design spectrum is fitted to a uniform hazard spectrum."""

    smoothing: float = Field(default=0.1, ge=0, le=1)
    """The width in ln(period). 0 fits the ordinates as they are, without resampling."""
    step: float = Field(default=0.01, ge=0.001, le=0.05)
    """The seconds between samples."""
    longest_period: float = Field(default=4.0, ge=1, le=20)
    """The fit ends here, or at the model's last period."""
    bounds: FitBounds = FitBounds()
    """Equal bounds hold a parameter fixed."""
    td_tolerance: float = Field(default=0.05, ge=0, le=1)
    """TD is no-data if its upper bound raises the sum of squares by a smaller fraction."""


class QuantitySettings(Section):
    """What the Eurocode 8 quantities depend on, besides the curves."""

    fit: FitSettings = FitSettings()
    """How the design spectrum is fitted."""
    second_generation: SecondGenerationRules = SecondGenerationRules()
    """The unconfirmed rules of EN 1998-1-1:2024."""
    long_period: bool | None = None
    """Whether to map TD from the 10 s displacement. `null` does so where possible."""
    k_return_periods: Annotated[tuple[PositiveFloat, PositiveFloat], Ascending] = (75.0, 5000.0)
    """The span over which k is fitted."""
    reference_return_period: PositiveFloat = 475.0
    """Figures, ratios and zones show the mapped return period nearest to it."""
    ratio_periods: Annotated[tuple[PositiveFloat, ...], Field(min_length=1), Ascending] = (0.2, 1.0)
    """The periods at which the ratios of spectra are mapped."""

    def has_long_period(self, spectrum: Sequence[Imt]) -> bool:
        """Whether TD is also taken from the 10 s displacement."""
        return self.long_period is not False and spectrum[-1].period >= DISPLACEMENT_PERIOD
