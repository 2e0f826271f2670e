"""Median rupture area from moment magnitude, under OpenQuake's names."""

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError

_Line = tuple[float, float]  # (a, b) in log10(area in km2) = a + b M


def _any_mechanism(a: float, b: float) -> tuple[_Line, ...]:
    return ((a, b),) * 4


# Lines for strike-slip, reverse, normal and undetermined mechanisms.
_RELATIONS: dict[str, tuple[_Line, ...]] = {
    # Wells & Coppersmith (1994)
    "WC1994": ((-3.42, 0.90), (-3.99, 0.98), (-2.87, 0.82), (-3.49, 0.91)),
    # Strasser, Arango & Bommer (2010)
    "StrasserInterface": _any_mechanism(-3.476, 0.952),
    "StrasserIntraslab": _any_mechanism(-3.225, 0.890),
    # Leonard (2014) and (2010)
    "Leonard2014_Interplate": ((-3.99, 1.0), (-4.0, 1.0), (-4.0, 1.0), (-3.995, 1.0)),
    "Leonard2014_SCR": ((-4.18, 1.0), (-4.19, 1.0), (-4.19, 1.0), (-4.185, 1.0)),
    "Leonard2010_SCR": _any_mechanism(-4.19, 1.0),
    # Thingbaijam, Mai & Goda (2017)
    "ThingbaijamInterface": _any_mechanism(-3.292, 0.949),
    "ThingbaijamStrikeSlip": _any_mechanism(-3.486, 0.942),
    "ThingbaijamNormalFault": _any_mechanism(-2.551, 0.808),
    "ThingbaijamReverseFault": _any_mechanism(-4.362, 1.049),
    # Allen & Hayes (2017)
    "AllenHayesInterfaceLinear": _any_mechanism(-3.63, 0.96),
    "AllenHayesIntraslab": _any_mechanism(-3.89, 0.96),
    # The central and eastern United States source model (2011)
    "CEUS2011": _any_mechanism(-4.366, 1.0),
    # The PEER verification cases
    "PeerMSR": _any_mechanism(-4.0, 1.0),
    # 10 m by 10 m at every magnitude
    "PointMSR": _any_mechanism(-4.0, 0.0),
}

SCALING_NAMES = tuple(_RELATIONS)


def rupture_area(name: str, mag: ArrayLike, rake: ArrayLike) -> Floats:
    """The median area in km2. `mag` and `rake` broadcast; a NaN rake is undetermined."""
    if name not in _RELATIONS:
        raise InputError(
            f"The scaling relation {name} is not supported. Use one of {', '.join(SCALING_NAMES)}."
        )
    rakes = np.asarray(rake, dtype=np.float64)
    strike_slip = (np.abs(rakes) <= 45) | (np.abs(rakes) >= 135)
    mechanism = np.select([strike_slip, rakes > 0, rakes < 0], [0, 1, 2], default=3)
    a, b = np.array(_RELATIONS[name]).T
    return 10.0 ** (a[mechanism] + b[mechanism] * np.asarray(mag, dtype=np.float64))
