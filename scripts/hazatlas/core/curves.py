"""Hazard curves: what the engine makes and every product reads."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats, Reals
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt, as_imt, as_imts, spectral

RISE_NOISE = 1e-5  # of a rate: what sums in single precision may leave


@dataclass(frozen=True)
class Curves:
    """Annual rates of exceedance. A site without data has NaN rates."""

    imts: tuple[Imt, ...]
    levels: Floats  # [imt, level] in each measure's unit, ascending
    rates: Reals  # [site, imt, level] per year

    def index(self, imt: Imt | str) -> int:
        """The position of `imt` on the intensity measure axis."""
        imt = as_imt(imt)
        if imt not in self.imts:
            known = ", ".join(map(str, self.imts))
            raise InputError(f"There is no curve for {imt}. Choose among {known}.")
        return self.imts.index(imt)

    def of(self, imt: Imt | str) -> tuple[Floats, Reals]:
        """The levels [level] and rates [site, level] of one intensity measure."""
        index = self.index(imt)
        return self.levels[index], self.rates[:, index]

    def select(self, imts: Sequence[Imt | str]) -> "Curves":
        """The curves of some intensity measures, in the order given."""
        if as_imts(imts) == self.imts:
            return self
        indices = [self.index(imt) for imt in as_imts(imts)]
        return Curves(as_imts(imts), self.levels[indices], self.rates[:, indices])

    def spectral(self) -> "Curves":
        """The curves of PGA and SA, which alone have a period."""
        return self.select(spectral(self.imts))


def first_rise(values: Floats) -> tuple[int, int] | None:
    """The first (curve, level) whose value is above the one before it."""
    rises = values[:, 1:] > values[:, :-1] * (1 + RISE_NOISE)
    if not rises.any():
        return None
    curve, step = np.argwhere(rises)[0]
    return int(curve), int(step) + 1
