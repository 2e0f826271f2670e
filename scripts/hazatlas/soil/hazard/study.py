"""One site's hazard at Levels 0 to 3."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.interpolation import rates_at_levels
from hazatlas.core.measures import Imt
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import HazardModel
from hazatlas.products.ec8.settings import FitSettings
from hazatlas.products.spectra import uniform_hazard_spectra
from hazatlas.soil.hazard.amplification import (
    Amplification,
    constant_amplification,
    fit_amplification,
)
from hazatlas.soil.hazard.convolution import NONLINEAR_STEP, convolve, surface_levels
from hazatlas.soil.hazard.level0 import ag_and_f0, code_factors, ground_types
from hazatlas.soil.hazard.settings import Level0Settings, MethodSettings
from hazatlas.soil.hazard.site import SoilHazard, StudySite, band_names, method_names
from hazatlas.soil.hazard.site_gmm import amplified_model, phi_ss_by_period, single_station_model
from hazatlas.soil.response.simulations import Simulations

logger = logging.getLogger(__name__)

# The share of a surface rate that may come from beyond a user's rock curve without a warning.
EXTENSION_SHARE = 0.05


def site_hazard(
    model: HazardModel,
    site: StudySite,
    simulations: Simulations,
    imts: tuple[Imt, ...],
    settings: MethodSettings,
    fit: FitSettings,
    return_periods: Sequence[float],
    own_rock: Curves | None = None,
) -> SoilHazard:
    """The curves of every method, on one set of levels. `own_rock` stands in for the model."""
    place = site.on(model.ground)
    found: dict[str, Curves] = {}
    if own_rock:
        rock = base = own_rock
        imts, levels = rock.imts, surface_levels(rock.levels, NONLINEAR_STEP)
        found["rock"] = convolve(rock, Amplification(0.0), levels)
    else:
        levels = surface_levels(choose_levels(model, imts), NONLINEAR_STEP)
        rock = base = found["rock"] = compute_curves(model, place, imts, levels)
        on_soil = site.on(replace(model.ground, vs30=site.vs30))
        found["level1"] = compute_curves(model, on_soil, imts, levels)
        if settings.single_station:
            model = single_station_model(model, phi_ss_by_period(settings))
            base = compute_curves(model, place, imts, levels)

    level0 = _level0(rock, site, simulations, settings.level0, fit)
    found["level0"] = convolve(rock, Amplification(np.log(float(level0["factor"]))), levels)

    data = simulations.at(imts)
    built_in = {
        "level2_fa": _level2(simulations, ("Fa",), imts, pooled=True),
        "level2_cacv": _level2(simulations, ("Ca", "Cv"), imts, pooled=True),
        "level3_gmm": fit_amplification(*data, quadratic=False),
    }
    for name, function in built_in.items():
        if own_rock:
            found[name] = convolve(base, function, levels)
        else:
            found[name] = compute_curves(
                amplified_model(model, function, imts), place, imts, levels
            )

    quadratic = settings.regression == "quadratic"
    single = fit_amplification(*data, quadratic=quadratic)
    found["level3_single"] = convolve(base, single, levels)
    for level, functions in (
        (2, _level2(simulations, ("Ca", "Cv"), imts, pooled=False)),
        (3, fit_amplification(*data, quadratic=quadratic, pooled=False)),
    ):
        bundle = convolve(base, functions, levels).rates.astype(np.float64)
        summaries = [bundle.mean(axis=0), *np.percentile(bundle, settings.band, axis=0)]
        names = (f"level{level}_multi", *band_names(level, settings))
        for name, rates in zip(names, summaries, strict=True):
            found[name] = Curves(imts, levels, rates[None])

    _report_reach_of_records(site.name, base, data[0], return_periods)
    if own_rock:
        cut = convolve(base, single, levels, extend=False)
        _report_extension(site.name, found["level3_single"], cut, return_periods)
    methods = method_names(settings, own_rock is None)
    rates = np.concatenate([found[name].rates for name in methods], dtype=np.float64)
    return SoilHazard(methods, Curves(imts, levels, rates), bundle, level0)


def _level0(
    rock: Curves,
    site: StudySite,
    simulations: Simulations,
    settings: Level0Settings,
    fit: FitSettings,
) -> dict[str, float | str]:
    ground = site.known.ground_type or str(ground_types(site.vs30))
    ag, f0 = site.known.ag or np.nan, site.known.F0 or np.nan
    if settings.factor == "ntc" and site.known.ag is None:
        ag, f0 = (float(values[0]) for values in ag_and_f0(rock, settings, fit))
    if settings.factor == "computed":
        factor = simulations.factor("Fa").mean()
    else:
        factor = code_factors(settings.factor, np.array([ground]), ag, f0)[0]
    return {"vs30": site.vs30, "ground_type": ground, "ag": ag, "F0": f0, "factor": float(factor)}


def _level2(
    simulations: Simulations, names: tuple[str, ...], imts: tuple[Imt, ...], pooled: bool
) -> Amplification:
    """One factor for all samples, or one for each, whose scatter is the records' alone."""
    axis = None if pooled else 1
    values = {name: simulations.factor(name) for name in names}
    moments = {name: (x.mean(axis=axis), x.std(axis=axis, ddof=1)) for name, x in values.items()}
    return constant_amplification(moments, imts)


def _report_reach_of_records(
    name: str, rock: Curves, records: Floats, return_periods: Sequence[float]
) -> None:
    spectra = uniform_hazard_spectra(rock, return_periods)[0]
    outside = (spectra > records.max(axis=0)) | (spectra < records.min(axis=0))
    for return_period, beyond in zip(return_periods, outside, strict=True):
        if beyond.any():
            logger.warning(
                "%s: the %g-year rock spectrum lies outside the range of the motions at %d of %d "
                "periods, where Level 3 has no data. Add records of that strength.",
                *(name, return_period, beyond.sum(), beyond.size),
            )


def _report_extension(
    name: str, whole: Curves, cut: Curves, return_periods: Sequence[float]
) -> None:
    spectra = uniform_hazard_spectra(whole, return_periods)[0]
    kept = np.array([rates_at_levels(*cut.of(m), spectra[:, i])[0] for i, m in enumerate(cut.imts)])
    for return_period, rates in zip(return_periods, kept.T, strict=True):
        if (share := np.nan_to_num(1 - rates * return_period).max()) > EXTENSION_SHARE:
            logger.warning(
                "%s: up to %.0f%% of the %g-year surface hazard rests on the rock curve's "
                "continuation beyond its ends. Give rock curves over a wider range.",
                *(name, 100 * share, return_period),
            )
