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

    ground_type: Literal["A", "B", "C", "D", "E"] = "A"  # of the codes' shapes
    soil_factor: PositiveFloat = 1.0  # of the fitted shape
    importance: PositiveFloat = 1.0
    damping: Annotated[float, AfterValidator(_fraction)] = 0.05  # of critical


class Zonation(Section):
    """One map, cut into classes."""

    map: str  # a file of maps/, without `.tif`
    limits: Annotated[tuple[float, ...], Field(min_length=1), Ascending]


class Ec8Settings(QuantitySettings):
    """The product `ec8`."""

    maps: tuple[MapGroup, ...] = Field(default=get_args(MapGroup), min_length=1)
    design: DesignSettings = DesignSettings()
    # None: the reference acceleration, cut at 0.05, 0.15 and 0.25 g.
    zonation: tuple[Zonation, ...] | None = None
