"""The `ec8` section of the config."""

from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field, PositiveFloat

from hazatlas.core.settings import Ascending, Section
from hazatlas.products.ec8.settings import QuantitySettings

MapGroup = Literal["ag", "uhs", "pgv", "fit", "ratio", "ntc", "intensity", "k", "scaling"]


def _fraction(value: float) -> float:
    if not 0 <= value < 1:
        raise ValueError(f"{value:g} is not a fraction. Write 0.05 for 5%.")
    return value


class DesignSettings(Section):
    """The design spectra that are tabulated at the sites."""

    ground_type: Literal["A", "B", "C", "D", "E"] = "A"
    """The ground type of the codes' shapes, for hazard on rock."""
    soil_factor: PositiveFloat = 1.0
    """The soil factor of the fitted shape."""
    importance: PositiveFloat = 1.0
    """The importance factor."""
    damping: Annotated[float, AfterValidator(_fraction)] = 0.05
    """The fraction of critical damping."""


class Zonation(Section):
    """One map, cut into classes."""

    map: str
    """A single-band map, such as `ec8_TC_475yr`."""
    limits: Annotated[tuple[float, ...], Field(min_length=1), Ascending]
    """The limits between classes. A value on one belongs above it."""


class Ec8Settings(QuantitySettings):
    """The product `ec8`."""

    maps: tuple[MapGroup, ...] = Field(default=get_args(MapGroup), min_length=1)
    """The groups of maps to write."""
    design: DesignSettings = DesignSettings()
    """The design spectra that are tabulated at the sites."""
    zonation: tuple[Zonation, ...] | None = None
    """A list of maps to cut into zones. `null` cuts `ec8_ag` at 0.05, 0.15 and 0.25 g."""
