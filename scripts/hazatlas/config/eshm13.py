"""Settings of the 2013 European Seismic Hazard Model. config/europe.yaml has the published ones."""

import math
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from hazatlas.config.base import ImtField, InputPath
from hazatlas.core.measures import PGA
from hazatlas.core.settings import Section

Region = Literal[
    "Active Shallow Crust",
    "Stable Shallow Crust",
    "Shield",
    "Volcanic",
    "Subduction Interface",
    "Subduction Inslab",
    "Subduction Deep",
]
Weight = Annotated[float, Field(strict=True, ge=0)]
Kilometres = Annotated[float, Field(strict=True, ge=10, le=1000)]


class SourceWeights(Section):
    """Relative weights of the three source models."""

    area: Weight = 0.5
    """The relative weight of the area sources."""
    faults: Weight = 0.2
    """That of the faults with their background."""
    smoothed: Weight = 0.0
    """That of the smoothed seismicity, which needs `bundle`."""

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        if not self.area + self.faults + self.smoothed:
            raise ValueError("Every weight is 0. Give one source model a weight.")
        return self

    def shares(self) -> dict[str, float]:
        """The weights that are not 0, scaled to sum to 1."""
        weights = {name: weight for name, weight in vars(self).items() if weight}
        return {name: weight / sum(weights.values()) for name, weight in weights.items()}


class Eshm13Settings(Section):
    """`model.eshm13`."""

    source_weights: SourceWeights = Field(default_factory=SourceWeights)
    """The weights of the source models, which are scaled to sum to 1."""
    bundle: InputPath | None = None
    """The publisher's NRML files, in place of the fetched ones."""
    mirror: Annotated[str, Field(pattern=r"^https?://")] | None = None
    """The address of a folder to fetch the files from."""
    regions: Annotated[tuple[Region, ...], Field(min_length=1)] | None = None
    """The tectonic regions that count. `null` is all seven."""
    ground_motion: dict[Region, dict[str, Weight]] = Field(default_factory=dict)
    """Models and weights for each region. A weight of 0 drops a model."""
    spectrum: Annotated[tuple[ImtField, ...], Field(min_length=1)] = (PGA,)
    """The intensity measures of the spectra."""
    truncation: Annotated[float, Field(strict=True, gt=0, le=10)] = 3.0
    """Where the scatter is cut, in sigmas."""
    reach_km: Kilometres = 200.0
    """The maximum distance to a rupture."""
    reach_km_by_region: dict[Region, Kilometres] = Field(default_factory=dict)
    """The same by region, such as `{Subduction Deep: 400}`."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.source_weights.smoothed and self.bundle is None:
            raise ValueError(
                "The smoothed-seismicity model is only in the publisher's bundle. Get "
                "SHARE_OQ_input_20140807.zip from hazard.efehr.org, and name it in a further "
                "config file: model: {eshm13: {bundle: SHARE_OQ_input_20140807.zip}}."
            )
        for region in self.chosen_regions():
            if region not in self.ground_motion:
                raise ValueError(
                    f"ground_motion has no models for {region}. Give them, or start from the "
                    "shipped config: hazatlas run europe FILE."
                )
            weights = self.ground_motion[region]
            if not math.isclose(sum(weights.values()), 1.0, abs_tol=1e-6):
                listed = ", ".join(f"{name} {weight:g}" for name, weight in weights.items())
                raise ValueError(
                    f"The ground-motion weights of {region} sum to {sum(weights.values()):g}, "
                    f"not 1 ({listed}). Config files merge: give 0 to a model to drop it."
                )
        return self

    def chosen_regions(self) -> tuple[Region, ...]:
        return self.regions or get_args(Region)
