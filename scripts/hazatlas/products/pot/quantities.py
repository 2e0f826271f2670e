"""The values of the product `pot`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import number_slug
from hazatlas.products.pot.statistics import pot_statistics

# Moments are no-data where more than this share of them lies past the curve's last level.
MAX_TAIL_SHARE = 0.02


def pot_quantities(
    levels: ArrayLike,
    rates: ArrayLike,
    return_periods: Sequence[float],
    percentiles: Sequence[float],
) -> dict[str, Floats]:
    """Each quantity as [site, return period], in the order of the columns of sites/pot.csv."""
    pot = pot_statistics(levels, rates, return_periods, percentiles)
    spent = np.where(pot.tail_share <= MAX_TAIL_SHARE, 1.0, np.nan)
    quantiles = {percentile_quantity(p): pot.percentiles[..., k] for k, p in enumerate(percentiles)}
    quantities = {
        "threshold": pot.threshold,
        "slope": pot.slope,
        "pot_mean": pot.mean * spent,
        "pot_std": pot.std * spent,
        "pot_cov": pot.cov * spent,
        **quantiles,
    }
    for name in ("pot_mean", *quantiles):
        quantities[f"{name}_increase"] = 100.0 * (quantities[name] / pot.threshold - 1.0)
    return quantities


def percentile_quantity(percentile: float) -> str:
    """`pot_p95`."""
    return f"pot_p{number_slug(percentile)}"
