"""The `atlas` section."""

from typing import Annotated

from pydantic import Field

from hazatlas.core.settings import Section


class AtlasSettings(Section):
    """The page for exploring the results."""

    title: str | None = None  # None: made from the run's name
    # Curves and spectra are kept for every n-th cell, with n chosen to stay under this count.
    curve_cells: Annotated[int, Field(ge=0, le=10_000)] = 4000
