"""How a disaggregation bins the earthquakes."""

from typing import Literal

from pydantic import Field

from hazatlas.core.settings import Section

DistanceMeasure = Literal["repi", "rjb", "rrup"]


class DisaggregationSettings(Section):
    """How earthquakes are binned. Means are taken before binning and do not depend on the bins."""

    magnitude_bin: float | None = Field(default=None, ge=0.05, le=2)
    """`null` gives each magnitude a bin if there are at most 16, and is else 0.4."""
    distance_bin: float = Field(default=10.0, ge=1, le=200)
    """In km."""
    epsilon_bin: float = Field(default=0.5, ge=0.1, le=3)
    """The bins run from -3 to 4, with an open one at each end."""
    distance: DistanceMeasure | None = None
    """`null` is `repi` if the model states its reach so, as Italy's does, and else `rrup`."""
    type_2_magnitude: float | None = Field(default=None, ge=3, le=9)
    """The largest mean magnitude of Eurocode 8's type 2. `null` is Ms 5.5, or Mw 5.64."""
