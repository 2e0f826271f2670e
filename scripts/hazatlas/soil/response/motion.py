"""An accelerogram."""

import math
from dataclasses import dataclass

from hazatlas.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Motion:
    """One horizontal component. NaN marks a magnitude or distance that is not known."""

    name: str
    step: float  # s
    acceleration: Floats  # g
    magnitude: float = math.nan  # Mw
    distance: float = math.nan  # epicentral, km
