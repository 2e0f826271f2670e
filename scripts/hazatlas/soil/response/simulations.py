"""Monte Carlo site response: every random profile under every record."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Bools, Floats, Ints
from hazatlas.core.measures import Imt
from hazatlas.soil.response.factors import FACTOR_PERIODS, intensity
from hazatlas.soil.response.motion import Motion
from hazatlas.soil.response.profiles import Profile
from hazatlas.soil.response.settings import MonteCarloSettings

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulations:
    """The outcome of all analyses of one site. Spectra are pseudo-accelerations in g."""

    periods: Floats  # [period] s, from 0
    rock: Floats  # [record, period]
    surface: Floats  # [sample, record, period]
    peak_strain: Floats  # [sample, record], the largest in the column, in percent
    iterations: Ints  # [sample, record]
    converged: Bools  # [sample, record]
    over_limit: Bools  # [sample, record]

    def factor(self, name: str) -> Floats:
        """Fa, Ca or Cv [sample, record] (Barani & Spallarossa, equation 2)."""
        own = np.searchsorted(self.periods, FACTOR_PERIODS)
        return intensity(name, self.surface[..., own]) / intensity(name, self.rock[..., own])

    def at(self, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        """The rock motion [record, imt] and its amplification [sample, record, imt]."""
        own = [self.periods.tolist().index(imt.period) for imt in imts]
        return self.rock[:, own], self.surface[..., own] / self.rock[:, own]


def simulate_response(
    profile: Profile,
    motions: Sequence[Motion],
    imts: Sequence[Imt],
    settings: MonteCarloSettings,
    samples: Sequence[int] | None = None,
) -> Simulations:
    """Analyse some of the Monte Carlo samples, or all. Doubtful analyses are kept and reported."""
    from hazatlas.soil.response.equivalent_linear import analyse
    from hazatlas.soil.response.oscillator import response_spectrum

    samples = range(settings.simulations) if samples is None else samples
    periods = np.unique([0.0, *FACTOR_PERIODS, *(imt.period for imt in imts)])
    shape = (len(samples), len(motions))
    surface, strain = np.empty((*shape, periods.size)), np.empty(shape)
    iterations, converged = np.empty(shape, np.int64), np.empty(shape, bool)
    for row, sample in enumerate(samples):
        variant = profile.variant(settings.seed, sample, settings.vary_curves)
        column = variant.column(settings.response)
        for record, motion in enumerate(motions):
            response = analyse(column, motion, settings.response)
            surface[row, record] = response_spectrum(response.surface, motion.step, periods)
            strain[row, record] = 100 * response.peak_strain.max()
            iterations[row, record], converged[row, record] = (
                response.iterations,
                response.converged,
            )
    limit = settings.response.strain_limit_percent
    if not converged.all() or strain.max() > limit:
        logger.warning(
            "%s: of %d analyses, %d did not converge and %d passed the strain limit of %g%% "
            "(largest strain %.2g%%). They are kept, and marked in the table of analyses.",
            *(profile.name, strain.size, (~converged).sum(), (strain > limit).sum()),
            *(limit, strain.max()),
        )
    return Simulations(
        periods=periods,
        rock=np.array([response_spectrum(m.acceleration, m.step, periods) for m in motions]),
        surface=surface,
        peak_strain=strain,
        iterations=iterations,
        converged=converged,
        over_limit=strain > limit,
    )


@dataclass(frozen=True, eq=False)
class Analyses:
    """The site response of one site, and the records behind it."""

    simulations: Simulations
    records: list[str]
    magnitudes: list[float]
    distances: list[float]
