"""How a disaggregation bins the earthquakes."""

from typing import Literal

from pydantic import Field

from hazatlas.core.settings import Section

DistanceMeasure = Literal["repi", "rjb", "rrup"]


class DisaggregationSettings(Section):
    """How earthquakes are binned. Means are taken before binning and do not depend on the bins."""

    # None: one bin for each magnitude class where the model has few, else 0.5.
    magnitude_bin: float | None = Field(default=None, ge=0.05, le=2)
    distance_bin: float = Field(default=10.0, ge=1, le=200)  # km
    epsilon_bin: float = Field(default=0.5, ge=0.1, le=3)
    # None: the measure in which the model states its reach.
    distance: DistanceMeasure | None = None
    # The largest magnitude, in the model's own scale, that implies Eurocode 8's type 2 spectrum.
    # None: the code's Ms 5.5, converted where the model is in Mw.
    type_2_magnitude: float | None = Field(default=None, ge=3, le=9)
