"""The `structure` section of the config."""

from typing import Self

from pydantic import Field, model_validator

from hazatlas.config.base import InputPath
from hazatlas.core.settings import Section


class FragilitySettings(Section):
    """A lognormal fragility in the spectral acceleration at the structure's period."""

    median: float = Field(gt=0, le=50)
    """In g, at the structure's period."""
    dispersion: float = Field(ge=0.1, le=1.5)
    """The standard deviation of ln capacity."""


class StructureSettings(Section):
    """The equivalent single-degree-of-freedom system that `hazatlas site` assesses."""

    period: float | None = Field(default=None, gt=0)
    """In s. Conditional spectra are conditioned on it, or else on the IMT nearest 1 s."""
    yield_acceleration: float | None = Field(default=None, gt=0, le=20)
    """In g."""
    backbone: InputPath | None = None
    """A table of `displacement` (m) and `acceleration` (g). It changes no number."""
    fragility: FragilitySettings | None = None
    """The structure's own lognormal fragility."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.period is None and (self.yield_acceleration or self.backbone or self.fragility):
            raise ValueError("A structure needs its period. Give it in seconds.")
        if self.backbone and self.yield_acceleration is None:
            raise ValueError("A backbone needs the yield acceleration. Give it in g.")
        return self
