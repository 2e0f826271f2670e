"""The `ec8` section of the config."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from hazatlas.core.settings import Ascending, Section
from hazatlas.products.ec8.settings import DesignSettings, QuantitySettings

MapGroup = Literal[
    "ag", "uhs", "pgv", "fit", "ratio", "ntc", "intensity", "k", "scaling", "second_generation"
]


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
    """The design spectra of the site tables and the site report."""
    zonation: tuple[Zonation, ...] | None = None
    """A list of maps to cut into zones. `null` cuts `ec8_ag` at 0.05, 0.15 and 0.25 g."""
