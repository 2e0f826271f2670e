"""Soil amplification functions (SAFs): the lognormal law of surface over rock motion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.soil.hazard.settings import FEWEST_RECORDS
from hazatlas.soil.response.factors import factor_for


@dataclass(frozen=True, eq=False)
class Amplification:
    """ln AF = c1 + c2 ln Sa + c3 (ln Sa)^2 + sigma epsilon, for Sa on rock in g (equation 8).

    Outside `low` to `high` (g), AF keeps its value at the nearer end. The fields broadcast to
    [function, imt].
    """

    c1: ArrayLike
    c2: ArrayLike = 0.0
    c3: ArrayLike = 0.0
    sigma: ArrayLike = 0.0
    low: ArrayLike = 0.0
    high: ArrayLike = np.inf
    r_squared: ArrayLike = np.nan

    def table(self, imt_count: int) -> Floats:
        """[function, imt, field], with the fields in their order."""
        table = np.stack(np.broadcast_arrays(*vars(self).values(), np.zeros((1, imt_count))), -1)
        return table[..., :-1]

    def median(self, rock: ArrayLike) -> Floats:
        """The median AF at rock motions in g, which broadcast against the fields."""
        x = np.log(np.clip(rock, self.low, self.high))
        return np.exp(self.c1 + x * (self.c2 + x * self.c3))


def constant_amplification(
    factors: Mapping[str, tuple[ArrayLike, ArrayLike]], imts: Sequence[Imt]
) -> Amplification:
    """Level 2, from the mean and standard deviation [function] of Fa, or of Ca and Cv.

    Equation 4 adds the logarithm of the mean, and equation 7 gives the scatter.
    """
    chosen = [factors[factor_for(imt.period, split="Fa" not in factors)] for imt in imts]
    mean, std = (np.column_stack(part) for part in zip(*chosen, strict=True))
    return Amplification(np.log(mean), sigma=np.sqrt(np.log1p((std / mean) ** 2)))


def fit_amplification(
    rock: Floats, amplification: Floats, *, quadratic: bool = True, pooled: bool = True
) -> Amplification:
    """Regress AF [sample, record, imt] on rock motion [record, imt].

    `pooled` gives one function for all samples (single-SAF), and otherwise each has its own.
    A quadratic is held level outside its data. A line is not, as in a site-specific model.
    """
    terms = 3 if quadratic else 2
    samples, records, imts = amplification.shape
    if min(np.unique(motions).size for motions in rock.T) < FEWEST_RECORDS:
        raise InputError(f"The regression needs {FEWEST_RECORDS} different records. Add more.")
    functions = 1 if pooled else samples
    coefficients, (sigma, r_squared) = (
        np.zeros((3, functions, imts)),
        np.empty((2, functions, imts)),
    )
    for imt in range(imts):
        observed = np.log(amplification[..., imt]).reshape(functions, -1).T
        x = np.tile(np.log(rock[:, imt]), len(observed) // records)
        design = np.vander(x, terms, increasing=True)
        fitted = np.linalg.lstsq(design, observed)[0]
        unexplained = ((observed - design @ fitted) ** 2).sum(axis=0)
        total = x.size * observed.var(axis=0)
        coefficients[:terms, :, imt] = fitted
        sigma[:, imt] = np.sqrt(unexplained / (x.size - terms))
        r_squared[:, imt] = 1 - unexplained / np.where(total > 0, total, np.nan)
    low, high = (rock.min(axis=0), rock.max(axis=0)) if quadratic else (0.0, np.inf)
    c1, c2, c3 = coefficients
    return Amplification(c1, c2, c3, sigma, low, high, r_squared)
