"""F0, TB, TC and TD of uniform hazard spectra."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Bools, Floats
from hazatlas.products.ec8.codes import Shape
from hazatlas.products.ec8.corners import Span
from hazatlas.products.ec8.flags import Flag
from hazatlas.products.ec8.sampling import Block, Sampler, checked_spectra
from hazatlas.products.ec8.search import FIT, Bounds, fit_samples
from hazatlas.products.ec8.settings import FitSettings

CORNER_GAP = 1e-6  # relative; keeps TB < TC < TD in float32 where two corners meet


@dataclass(frozen=True)
class SpectrumFit:
    """One entry a spectrum. All but `ag` are NaN where a spectrum lacks an ordinate."""

    ag: Floats  # PGA, in the units of the spectra
    f0: Floats
    tb: Floats  # s
    tc: Floats
    td: Floats  # NaN where the data do not fix it
    misfit: Floats  # root mean square residual, divided by PGA
    flags: Floats  # sums of `Flag`
    best_td: Floats  # the TD of least misfit, however weakly it is fixed
    last_period: float  # of the fit, in s

    @property
    def shape(self) -> Shape:
        """The fitted curve. Past `last_period` it holds only where `td` has a value."""
        return Shape(self.f0, self.tb, self.tc, self.best_td)


def fit_spectra(
    periods: ArrayLike, spectra: ArrayLike, settings: FitSettings | None = None
) -> SpectrumFit:
    """The least-squares design spectrum of each spectrum [spectrum, period]. Period 0 is PGA."""
    settings = settings or FitSettings()
    periods, spectra = checked_spectra(periods, spectra)
    sampler = Sampler.of(periods, settings)
    return fit_sampled(sampler, spectra, sampler.blocks(spectra), settings)


def fit_sampled(
    sampler: Sampler, spectra: Floats, blocks: Iterable[Block], settings: FitSettings
) -> SpectrumFit:
    """The same, given the samples."""
    spans = [Span(*ends) for ends in sampler.corner_bounds(settings)]
    bounds, fits = Bounds(*settings.bounds.F0, *spans), np.full(len(spectra), np.nan, FIT)
    for block, samples in blocks:
        fit_samples(sampler.periods, samples, bounds, settings.td_tolerance, fits[block])
    f0, tb, tc, td, td_is_loose = (fits[name] for name in ("f0", "tb", "tc", "td", "td_is_loose"))

    tb_bounds, tc_bounds, td_bounds = sampler.periods[np.array(spans)]
    latest_tb, earliest_td = tc * (1 - CORNER_GAP), tc * (1 + CORNER_GAP)
    raised = {
        Flag.TB_BELOW_DATA: tb <= sampler.first_period * (1 + CORNER_GAP),
        Flag.F0_ON_BOUND: _on_bound(f0, np.array(settings.bounds.F0)),
        Flag.TB_ON_BOUND: _on_bound(tb, tb_bounds),
        Flag.TC_ON_BOUND: _on_bound(tc, tc_bounds),
        Flag.TD_ON_BOUND: _on_bound(td, td_bounds),
        Flag.TD_NOT_FIXED: td_is_loose == 1,
        Flag.CORNERS_MEET: (tb > latest_tb) | (td < earliest_td),
    }
    flags = np.sum([int(flag) * where for flag, where in raised.items()], axis=0)
    td = np.maximum(td, earliest_td)
    return SpectrumFit(
        ag=spectra[:, 0],
        f0=f0,
        tb=np.minimum(tb, latest_tb),
        tc=tc,
        td=np.where(td_is_loose == 1, np.nan, td),
        misfit=np.sqrt(fits["misfit"] / sampler.periods.size),
        flags=np.where(np.isnan(f0), np.nan, flags),
        best_td=td,
        last_period=float(sampler.periods[-1]),
    )


def _on_bound(values: Floats, bounds: Floats) -> Bools:
    return (values <= bounds[0] * (1 + CORNER_GAP)) | (values >= bounds[1] * (1 - CORNER_GAP))
