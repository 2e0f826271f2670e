"""How a product describes its maps and figures, before any is computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from hazatlas.core.measures import Imt, number_slug


@dataclass(frozen=True)
class Layer:
    """One GeoTIFF."""

    quantity: str  # `pot_mean`
    title: str  # `Expected POT`
    units: str  # empty for a pure number
    imt: Imt | None = None
    return_period: float | None = None
    bands: tuple[str, ...] = ()  # descriptions, where there are several bands
    # `flags` are sums of powers of two, `classes` are codes; `labels` names both.
    kind: Literal["amount", "shape", "signed", "flags", "classes"] = "amount"
    labels: Mapping[int, str] = field(default_factory=dict)
    note: str = ""  # a limit that goes into the tags, the figure and the atlas
    ranked: bool = False  # whether the classes rise with their codes, and so darken

    @property
    def name(self) -> str:
        """The file's name without its suffix: `pot_p95_SA1.0_475yr`."""
        parts = [self.quantity]
        if self.imt is not None:
            parts.append(self.imt.slug)
        if self.return_period is not None:
            parts.append(f"{number_slug(self.return_period)}yr")
        return "_".join(parts)


@dataclass(frozen=True)
class MapFigure:
    """A page of map panels."""

    name: str  # of the file under figures/, without its suffix
    title: str
    rows: tuple[tuple[Layer, ...], ...]
    share_scale: Literal["none", "rows", "columns", "all"] = "none"
