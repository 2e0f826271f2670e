"""The `atlas` section."""

from typing import Annotated

from pydantic import Field

from hazatlas.core.settings import Section


class AtlasSettings(Section):
    """The page for exploring the results."""

    title: str | None = None
    """The page's heading, in place of one made from `name`."""
    curve_cells: Annotated[int, Field(ge=0, le=10_000)] = 4000
    """The most cells that get curves and spectra. Every n-th cell is kept."""
