"""How a design spectrum is fitted, and which other quantities are read off the curves."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PositiveFloat, model_validator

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
    long_period: bool | None = None
    """Whether to map TD from the 10 s displacement. `null` does so where possible."""
    k_return_periods: Annotated[tuple[PositiveFloat, PositiveFloat], Ascending] = (75.0, 5000.0)
    """The span over which k is fitted."""
    reference_return_period: PositiveFloat = 475.0
    """Figures, ratios and zones show the mapped return period nearest to it."""
    ratio_periods: Annotated[tuple[PositiveFloat, ...], Field(min_length=1), Ascending] = (0.2, 1.0)
    """The periods at which the fit is divided by the code's shapes."""

    def has_long_period(self, spectrum: Sequence[Imt]) -> bool:
        """Whether TD is also taken from the 10 s displacement."""
        return self.long_period is not False and spectrum[-1].period >= DISPLACEMENT_PERIOD
