"""Smoothing and resampling of spectra, ahead of a fit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.vector_math import exponentiate
from hazatlas.products.ec8.settings import FitSettings

FEWEST_PERIODS = 3
LATEST_FIRST_PERIOD = 0.3  # s; a later start misses the plateau
EARLIEST_LAST_PERIOD = 1.0  # s; an earlier end misses the descent
BLOCK = 128  # spectra whose samples are held at once

Block = tuple[slice, Floats]  # some spectra, and their samples


def shortfall(periods: ArrayLike) -> str | None:
    """What these ascending periods lack for a fit, if anything. Period 0 is PGA."""
    periods = np.asarray(periods, dtype=np.float64)
    spectral = periods[periods > 0]
    lacks = {
        "PGA": spectral.size == periods.size,
        f"at least {FEWEST_PERIODS} spectral periods": spectral.size < FEWEST_PERIODS,
        f"a period of {LATEST_FIRST_PERIOD:g} s or less": all(spectral > LATEST_FIRST_PERIOD),
        f"a period of {EARLIEST_LAST_PERIOD:g} s or more": all(spectral < EARLIEST_LAST_PERIOD),
    }
    return " and ".join(need for need, lacking in lacks.items() if lacking) or None


def checked_spectra(periods: ArrayLike, spectra: ArrayLike) -> tuple[Floats, Floats]:
    """Periods and spectra [spectrum, period] as arrays. NaN marks a missing ordinate."""
    periods = np.asarray(periods, dtype=np.float64)
    spectra = np.atleast_2d(np.asarray(spectra, dtype=np.float64))
    if periods.ndim != 1 or periods.size < 2 or spectra.shape[1:] != periods.shape:
        raise InputError(
            f"Periods of shape {periods.shape} do not fit spectra of shape {spectra.shape}. "
            "Give two or more periods, and one ordinate for each spectrum and period."
        )
    if not (periods[0] >= 0 and np.all(np.diff(periods) > 0) and np.isfinite(periods[-1])):
        raise InputError("The periods must ascend from 0 or above. Sort them with their ordinates.")
    if np.any((spectra <= 0) | np.isinf(spectra)):
        raise InputError("Ordinates must be positive and finite. Mark a missing one with NaN.")
    return periods, spectra


def smoothing_matrix(periods: Floats, wanted: Floats, width: float) -> Floats:
    """The matrix [wanted, period] of a cubic radial basis smoother in x = ln(period).

    It minimises the integral of (data - f)^2 + width^4 f''^2 over x, so that the smoothing does
    not depend on how densely the model lists its periods. Straight lines pass through unchanged.
    """
    x, at = np.log(periods), np.log(wanted)
    spans = np.diff(np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]]))
    line = np.vander(x, 2)
    basis = np.abs(x[:, None] - x) ** 3 + np.diag(12 * width**4 / spans)
    system = np.block([[basis, line], [line.T, np.zeros((2, 2))]])
    evaluation = np.hstack([np.abs(at[:, None] - x) ** 3, np.vander(at, 2)])
    return np.linalg.solve(system, evaluation.T)[: x.size].T


@dataclass(frozen=True)
class Sampler:
    """Turns spectra at a model's periods into the samples that are fitted."""

    periods: Floats  # of the samples, in s, without 0
    first_period: float  # the model's first, after PGA
    ordinates: int  # how many of the model's are used, with PGA
    matrix: Floats | None  # [sample, ordinate after PGA], on logarithms; None without smoothing

    @classmethod
    def of(cls, periods: Floats, settings: FitSettings) -> "Sampler":
        """The sampler for spectra at `periods`, which start with 0."""
        longest = min(settings.longest_period, periods[-1]) + 1e-9
        if settings.smoothing:  # one ordinate at or past the end supports the last samples
            used = periods[: np.searchsorted(periods, longest - 2e-9) + 1]
        else:
            used = periods[periods <= longest]
        if lacking := shortfall(used):
            raise InputError(
                f"The fit of a design spectrum, up to {settings.longest_period:g} s, needs "
                f"{lacking}. Add periods to the spectra."
            )
        if not settings.smoothing:
            return cls(used[1:], used[1], used.size, None)
        samples = np.round(settings.step * np.arange(1, int(longest / settings.step) + 1), 9)
        matrix = smoothing_matrix(used[1:], np.maximum(samples, used[1]), settings.smoothing)
        return cls(samples, used[1], used.size, matrix)

    def sample(self, spectra: Floats) -> Floats:
        """The samples [spectrum, sample], divided by PGA."""
        shapes = spectra[:, 1 : self.ordinates] / spectra[:, :1]
        if self.matrix is None:
            return shapes
        samples = np.log(shapes) @ self.matrix.T
        exponentiate(samples.ravel())
        # Nothing is known before the first period: join it to PGA by the code's own straight line.
        gap = self.periods[self.periods < self.first_period]
        samples[:, : gap.size] = 1 + (samples[:, : gap.size] - 1) * gap / self.first_period
        return samples

    def blocks(self, spectra: Floats) -> Iterator[Block]:
        """The samples of many spectra, in runs that stay in the processor's cache."""
        for start in range(0, len(spectra), BLOCK):
            block = slice(start, start + BLOCK)
            yield block, self.sample(spectra[block])

    def bounding_samples(self, name: str, bounds: tuple[float, float]) -> tuple[int, int]:
        """The first and last sample within the bounds of the corner period `name`."""
        inside = np.flatnonzero((self.periods >= bounds[0]) & (self.periods <= bounds[1]))
        if not inside.size:
            raise InputError(
                f"No fitted period lies between {bounds[0]:g} and {bounds[1]:g} s: they run from "
                f"{self.periods[0]:g} to {self.periods[-1]:g} s. Widen the bounds.",
                place=f"ec8.fit.bounds.{name}",
            )
        return int(inside[0]), int(inside[-1])

    def corner_bounds(self, settings: FitSettings) -> list[tuple[int, int]]:
        """The first and last sample allowed to TB, TC and TD."""
        corners = ("TB", "TC", "TD")
        return [self.bounding_samples(name, getattr(settings.bounds, name)) for name in corners]
