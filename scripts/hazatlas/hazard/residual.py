"""The standardised residual epsilon: a normal distribution, cut and renormalised."""

import math

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.model.hazard_model import Truncation

# A model without scatter gets this sliver above zero, so that one set of formulas serves all.
_SLIVER = 1e-6


def _tail(epsilon: float) -> float:
    return 0.5 * math.erfc(epsilon / math.sqrt(2))


def _tails(epsilon: Floats | float) -> Floats:
    from scipy.special import ndtr  # slow to import, and the tiles do without it

    return ndtr(-epsilon)


def _normal_density(epsilon: Floats | float) -> Floats:
    return np.exp(-0.5 * np.square(epsilon)) / math.sqrt(2 * math.pi)


class Residual:
    """Integrals over the residuals above a given epsilon."""

    def __init__(self, truncation: Truncation) -> None:
        self.scatters = truncation.level > _SLIVER
        self.upper = max(truncation.level, _SLIVER)
        self.lower = -math.inf if truncation.upper_only else -self.upper
        if not self.scatters:
            self.lower = 0.0
        self.beyond = _tail(self.upper)
        self.mass = _tail(self.lower) - self.beyond

    def clip(self, epsilon: Floats) -> Floats:
        """The least possible residual at or above `epsilon`."""
        return np.clip(epsilon, self.lower, self.upper)

    def density(self, epsilon: Floats) -> Floats:
        """The density at `epsilon`; zero throughout without scatter."""
        possible = (epsilon >= self.lower) & (epsilon <= self.upper) & self.scatters
        return np.where(possible, _normal_density(epsilon) / self.mass, 0.0)

    def probability_above(self, epsilon: Floats) -> Floats:
        """The probability of a residual above `epsilon`."""
        return (_tails(self.clip(epsilon)) - _tails(self.upper)) / self.mass

    def epsilon_above(self, epsilon: Floats) -> Floats:
        """The integral of z times its density, from `epsilon` up."""
        integral = _normal_density(self.clip(epsilon)) - _normal_density(self.upper)
        return self.scatters * integral / self.mass

    def growth_above(self, epsilon: Floats, sigma: Floats) -> Floats:
        """The integral of exp(sigma z) times the density of z, from `epsilon` up."""
        probability = _tails(self.clip(epsilon) - sigma) - _tails(self.upper - sigma)
        return np.exp(0.5 * sigma**2) * probability / self.mass
