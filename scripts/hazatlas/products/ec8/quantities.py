"""The values of the product `ec8`, for its maps and its site tables alike."""

from collections import deque
from collections.abc import Collection, Sequence

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.interpolation import levels_at_rates
from hazatlas.core.measures import Imt
from hazatlas.products.ec8 import ordinates
from hazatlas.products.ec8 import second_generation as second
from hazatlas.products.ec8.codes import SPECTRUM_TYPES, design_spectrum, eurocode_shape
from hazatlas.products.ec8.fit import SpectrumFit, fit_sampled
from hazatlas.products.ec8.k_value import error_of_eurocode_k, fit_power_law, importance_factor
from hazatlas.products.ec8.ntc_fit import NtcFitter
from hazatlas.products.ec8.sampling import Sampler
from hazatlas.products.ec8.settings import DISPLACEMENT_PERIOD, QuantitySettings
from hazatlas.products.spectra import uniform_hazard_spectra

# By a layer's quantity and intensity measure: [site, return period], or [site] for k and k0.
Quantities = dict[tuple[str, Imt | None], Floats]


def spectral_quantities(
    curves: Curves,
    return_periods: Sequence[float],
    settings: QuantitySettings,
    groups: Collection[str],
) -> Quantities:
    """What follows from the uniform hazard spectra. A fit that no group needs is skipped."""
    periods = np.array([imt.period for imt in curves.imts])
    by_site = uniform_hazard_spectra(curves, return_periods)
    spectra = by_site.swapaxes(0, 1).reshape(-1, periods.size)  # neighbours are alike: quicker
    values: Quantities = {
        ("ec8_ag", None): spectra[:, 0],
        ("pgv", None): ordinates.peak_ground_velocity(periods, spectra),
        ("asi", None): ordinates.acceleration_intensity(periods, spectra),
        ("vsi", None): ordinates.velocity_intensity(periods, spectra),
    }
    if {"fit", "ratio", "ntc"} & set(groups):
        sampler = Sampler.of(periods, settings.fit)
        blocks = sampler.blocks(spectra)  # both fits read each while it is in the cache
        if "ntc" in groups:
            tied = NtcFitter(sampler, spectra)
            blocks = map(tied.add, blocks)
            values |= {("ntc_F0", None): tied.triple.f0, ("ntc_TCstar", None): tied.triple.tc_star}
        if "fit" in groups or "ratio" in groups:
            fit = fit_sampled(sampler, spectra, blocks, settings.fit)
            values |= _fitted_quantities(fit, settings.ratio_periods)
        deque(blocks, maxlen=0)  # those that are still to be read
    if settings.has_long_period(curves.imts):
        longest = Imt(DISPLACEMENT_PERIOD)
        values["sd", longest] = ordinates.long_period_displacement(periods, spectra)
        values["ec8_TD_displacement", None] = ordinates.displacement_td(periods, spectra)
    shaped = {key: flat.reshape(len(return_periods), -1).T for key, flat in values.items()}
    return shaped | {("uhs", None): by_site}


def curve_quantities(
    curves: Curves, return_periods: Sequence[float], settings: QuantitySettings
) -> Quantities:
    """k, k0, the importance factors and the error of k = 3, for each intensity measure."""
    reference, wanted = settings.reference_return_period, np.array(return_periods)
    values: Quantities = {}
    for imt in curves.imts:
        line = fit_power_law(*curves.of(imt), settings.k_return_periods)
        levels = levels_at_rates(*curves.of(imt), 1 / np.append(wanted, reference))
        values["k", imt], values["k0", imt] = line.k, line.k0
        values["importance", imt] = importance_factor(line.k[:, None], wanted, reference)
        values["k3_error", imt] = error_of_eurocode_k(
            levels[:, :-1], wanted, levels[:, -1:], reference
        )
    return values


def second_generation_quantities(
    curves: Curves,
    return_periods: Sequence[float],
    uhs: Floats,
    main: int,
    settings: QuantitySettings,
) -> Quantities:
    """Those of EN 1998-1-1:2024, of the mean curves or of a quantile's alike.

    `uhs` are their spectra [site, return period, period]. The anchors are [site, return period].
    The rest is for the return period of index `main` alone: [site], or [site, category].
    """
    rules, at, years = settings.second_generation, settings.ratio_periods, return_periods[main]
    anchors, own = second.rock_anchors(curves, return_periods, rules, uhs), uhs[:, [main]]
    rock = second.Anchors(anchors.alpha[:, main], anchors.beta[:, main])
    pot = second.expected_pot(curves, [years], rules, own)
    on_rock, *on_soil = (second.site_spectrum(rock, name, rules) for name in second.CATEGORIES)
    named = {
        **{"Salpha": anchors.alpha, "Salpha_pot_mean": pot.alpha[:, 0]},
        **{"Sbeta": anchors.beta, "Sbeta_pot_mean": pot.beta[:, 0]},
        **{"2024_TB": on_rock.tb, "2024_TC": on_rock.tc, "2024_TD": on_rock.td},
        "Salpha_site": np.column_stack([site.s_alpha for site in on_soil]),
        "Sbeta_site": np.column_stack([site.s_beta for site in on_soil]),
        "seismicity": second.seismicity(
            curves, rules, rock.alpha if years == second.SEISMICITY_YEARS else None
        ),
    }
    values: Quantities = {(f"ec8_{name}", None): found for name, found in named.items()}

    periods, hazard = [imt.period for imt in curves.imts], own[:, 0]
    others = {"uhs": np.column_stack([ordinates.ordinate(periods, hazard, each) for each in at])}
    for kind in SPECTRUM_TYPES:
        others[f"type{kind}"] = design_spectrum(at, hazard[:, 0], eurocode_shape(kind))
    spectra = second.elastic_spectrum(at, on_rock, rules)
    for name, other in others.items():
        for period, ratio in zip(at, (spectra / other).T, strict=True):
            values[f"ec8_2024_over_{name}", Imt(period)] = ratio
    return values


def _fitted_quantities(fit: SpectrumFit, at: Sequence[float]) -> Quantities:
    named = {"F0": fit.f0, "TB": fit.tb, "TC": fit.tc, "TD": fit.td}
    named |= {"misfit": fit.misfit, "flags": fit.flags}
    values: Quantities = {(f"ec8_{name}", None): found for name, found in named.items()}
    fitted = design_spectrum(at, 1.0, fit.shape)
    for kind in SPECTRUM_TYPES:
        ratios = fitted / design_spectrum(at, 1.0, eurocode_shape(kind))
        for period, ratio in zip(at, ratios.T, strict=True):
            values[f"ec8_ratio_type{kind}", Imt(period)] = ratio
    return values
