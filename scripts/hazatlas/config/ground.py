"""The key `vs30`: a number, a raster, or the job's site model."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from hazatlas.config.base import InputPath
from hazatlas.core.settings import Section


class Vs30Raster(Section):
    """Each cell and site takes the pixel under it."""

    file: InputPath
    """A raster of Vs30, in m/s unless it states another unit."""
    crs: str | None = None
    """Its coordinate system, if it states none."""
    nodata: float | None = None
    """A further value that marks missing data."""


def _long_form(value: Any) -> Any:
    if isinstance(value, str) and value.replace(".", "", 1).strip().isdigit():
        raise ValueError(f"Write the number {value} without quotes.")
    return {"file": value} if isinstance(value, str | Path) and value != "job" else value


def _kind(value: Any) -> str:
    return (
        "[raster]"
        if isinstance(value, dict | Vs30Raster)
        else "[job]"
        if value == "job"
        else "[number]"
    )


Vs30 = Annotated[
    Annotated[float, Field(strict=True, ge=50, le=5000), Tag("[number]")]
    | Annotated[Vs30Raster, Tag("[raster]")]
    | Annotated[Literal["job"], Tag("[job]")],
    Discriminator(_kind),
    BeforeValidator(_long_form),
]
