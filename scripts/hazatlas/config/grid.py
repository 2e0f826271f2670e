"""The `grid` section of the config."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from hazatlas.config.base import InputPath
from hazatlas.core.grid import MAX_CELLS
from hazatlas.core.settings import Section

CELL_TOLERANCE = 1e-6

Degrees = Annotated[float, Field(strict=True)]
Spacing = Annotated[float, Field(strict=True, ge=1e-5, le=10)]


class MaskSettings(Section):
    """The cells to compute: those that touch the countries or the file's polygons."""

    countries: tuple[str, ...] = ()
    """Natural Earth's English names."""
    file: InputPath | None = None
    """Polygons in any vector format and coordinate system."""
    within_zones: bool = False
    """Keeps only the cells whose centre lies in a zone of the model."""


class _Cells(Section):
    tile_size: Annotated[int, Field(strict=True, ge=1, le=1024)] | None = None
    """The cells along a tile's side. `null` sizes tiles by their cost and the cores at hand."""
    mask: MaskSettings | None = None
    """Only cells that touch it are computed. A list of countries or a file name will do."""

    @field_validator("mask", mode="before")
    @classmethod
    def _short_forms(cls, mask: Any) -> Any:
        if isinstance(mask, list):
            if not mask:
                raise ValueError("The list of countries is empty. Write null for no mask.")
            return {"countries": mask}
        if isinstance(mask, str):
            return {"file": mask} if "." in mask or "/" in mask else {"countries": [mask]}
        return mask


class AutoGrid(_Cells):
    """A grid that is still to be fitted around the sources."""

    bounds: Literal["auto"]
    spacing: Spacing | None = None


class GridSettings(_Cells):
    """A grid of square cells in longitude and latitude."""

    bounds: tuple[Degrees, Degrees, Degrees, Degrees]
    """West, south, east, north: the outer edges of whole cells. East may pass 180. `auto`, or just
    `grid: auto`, is the sources' extent, with no default mask and up to 80 cells a side."""
    spacing: Spacing
    """In degrees. A value belongs to its cell's centre."""

    @field_validator("bounds", mode="before")
    @classmethod
    def _four_edges(cls, bounds: Any) -> Any:
        if not isinstance(bounds, list | tuple) or len(bounds) != 4:
            raise ValueError("Give four numbers: [west, south, east, north].")
        return tuple(bounds)

    @field_validator("bounds")
    @classmethod
    def _ordered(cls, bounds: tuple[float, ...]) -> tuple[float, ...]:
        west, south, east, north = bounds
        if west >= east or south >= north:
            raise ValueError(
                f"{list(bounds)} are swapped or empty. The order is west, south, east, north. "
                "To cross the date line, let east pass 180."
            )
        if south < -90 or north > 90 or west < -180 or west > 180 or east - west > 360:
            raise ValueError(
                f"{list(bounds)} leave the globe. Give west, south, east, north in degrees."
            )
        return bounds

    @model_validator(mode="after")
    def _whole_cells(self) -> Self:
        west, south, east, north = self.bounds
        counts = [(east - west) / self.spacing, (north - south) / self.spacing]
        columns, rows = (max(1, round(count)) for count in counts)
        if columns * rows > MAX_CELLS:
            spacing = math.sqrt((east - west) * (north - south) / MAX_CELLS)
            raise ValueError(
                f"The grid has {columns * rows:,} cells, past the limit of {MAX_CELLS:,}. "
                f"Narrow the bounds, or use a spacing above {spacing:.2g} degrees."
            )
        if max(abs(counts[0] - columns), abs(counts[1] - rows)) > CELL_TOLERANCE:
            nearest = [west, south, west + columns * self.spacing, south + rows * self.spacing]
            raise ValueError(
                f"The bounds are not a whole number of cells of {self.spacing} degrees. "
                f"The nearest that are: {[round(edge, 12) for edge in nearest]}."
            )
        return self


def _kind(value: Any) -> str:
    bounds = value.get("bounds") if isinstance(value, dict) else getattr(value, "bounds", None)
    return "[job]" if value == "job" else "[auto]" if bounds == "auto" else "[cells]"


# `job` stands for the sites of `model.job`, as `model.job_sites` sets it, or of `model.eshm20`.
Places = Annotated[
    Annotated[GridSettings, Tag("[cells]")]
    | Annotated[AutoGrid, Tag("[auto]")]
    | Annotated[Literal["job"], Tag("[job]")],
    Discriminator(_kind),
]
