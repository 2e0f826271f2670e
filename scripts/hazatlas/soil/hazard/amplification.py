"""Soil amplification functions (SAFs): the lognormal law of surface over rock motion."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.soil.hazard.settings import FEWEST_RECORDS
from hazatlas.soil.response.factors import factor_for

# Rock motions fix a slope where they span this factor, and leave it this standard error at most.
NARROWEST_RANGE, LOOSEST_SLOPE = 1.5, 0.25
# They fix a curvature where the fit is nowhere this many times less sure than one record.
LOOSEST_CURVE = 3.0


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


def fixed_terms(rock: Floats, amplification: Floats) -> list[int]:
    """For each imt, how many of c1, c2 and c3 the records fix. Shapes as in `fit_amplification`."""
    counts = []
    # All samples share the records, so they add nothing to what is known of the slope.
    for x, y in zip(np.log(rock).T, np.log(amplification).mean(axis=0).T, strict=True):
        x, y = x - x.mean(), y - y.mean()
        if np.ptp(x) < np.log(NARROWEST_RANGE):
            counts.append(1)
            continue
        residuals = y - x * (x @ y) / (x @ x)
        slope_error = np.sqrt(residuals @ residuals / (x.size - 2) / (x @ x))
        design, between = np.vander(x, 3), np.vander(np.linspace(x.min(), x.max(), 21), 3)
        curve_error = np.linalg.norm(between @ np.linalg.pinv(design), axis=1).max()
        is_curved = np.linalg.matrix_rank(design) == 3 and curve_error <= LOOSEST_CURVE
        counts.append(1 if slope_error > LOOSEST_SLOPE else 2 + int(is_curved))
    return counts


def report_unfixed_terms(
    name: str, rock: Floats, amplification: Floats, imts: Sequence[Imt], quadratic: bool
) -> None:
    """Say where `fit_amplification` leaves terms out."""
    fixed = fixed_terms(rock, amplification)
    for terms, what, instead in ((1, "slope", "constant"), (2, "curvature", "linear"))[
        : 1 + quadratic
    ]:
        if own := [str(imt) for imt, count in zip(imts, fixed, strict=True) if count == terms]:
            logging.getLogger(__name__).warning(
                "%s: the records' rock motions vary too little to fix a %s at %s, so the Level 3 "
                "amplification is %s there. Add weaker and stronger records, "
                "not scaled to one target.",
                *(name, what, ", ".join(own), instead),
            )


def fit_amplification(
    rock: Floats, amplification: Floats, *, quadratic: bool = True, pooled: bool = True
) -> Amplification:
    """Regress AF [sample, record, imt] on rock motion [record, imt].

    `pooled` gives one function for all samples (single-SAF), and otherwise each has its own.
    A quadratic is held level outside its data. A line is not, as in a site-specific model.
    A term that the records do not fix is 0.
    """
    samples, records, imts = amplification.shape
    if records < FEWEST_RECORDS:
        raise InputError(f"The regression needs {FEWEST_RECORDS} different records. Add more.")
    functions = 1 if pooled else samples
    coefficients, (sigma, r_squared) = (
        np.zeros((3, functions, imts)),
        np.empty((2, functions, imts)),
    )
    fixed = fixed_terms(rock, amplification)
    for imt in range(imts):
        terms = min(fixed[imt], 3 if quadratic else 2)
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
