import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

from hazatlas.core.errors import InputError
from hazatlas.products.ec8.codes import GROUND_TYPES, design_spectrum, eurocode_shape, ntc_shape
from hazatlas.products.ec8.corners import Span
from hazatlas.products.ec8.fit import fit_spectra
from hazatlas.products.ec8.flags import Flag
from hazatlas.products.ec8.ntc_fit import fit_ntc
from hazatlas.products.ec8.sampling import Sampler, smoothing_matrix
from hazatlas.products.ec8.search import FIT, Bounds, fit_samples
from hazatlas.products.ec8.settings import FitBounds, FitSettings
from products.ec8.oracles import awkward_case, enumerate_all, shape, slsqp, sum_of_squares

RAW = FitSettings(smoothing=0)
DENSE = np.append(0, np.geomspace(0.02, 4, 60))
EUROPE = np.array([0, 0.1, 0.15, 0.2, 0.25, 0.3, 0.5, 0.75, 1, 2, 3, 4])
TO_2_S = np.append(0, np.geomspace(0.1, 2, 46))


def exact(periods, *parameters, ag=0.2):
    return ag * np.append(1, shape(periods[1:], *parameters))


def rounded_spectra(rng, periods, count):
    """One or two humps, as from near and far sources, with some ripple."""
    t, (near, far) = periods[1:], rng.uniform([0.1, 0.5], [0.3, 1.5], (count, 2)).T[..., None]
    near_part = 1 / (1 + (t / near) ** 2) ** rng.uniform(0.5, 1, (count, 1))
    hump = rng.uniform(0, 1.5, (count, 1)) ** 2 * np.exp(-(np.log(t / far) ** 2) * 3)
    shapes = (near_part * (1 + 3 * t / near / np.hypot(1, t / near)) + hump) * np.exp(
        rng.normal(0, 0.03, (count, t.size))
    )
    return rng.uniform(0.02, 0.5, (count, 1)) * np.column_stack([np.ones(count), shapes])


def parameters(fit):
    return np.transpose([fit.f0, fit.tb, fit.tc, fit.best_td])


@pytest.mark.parametrize("kind", [1, 2])
@pytest.mark.parametrize("ground", GROUND_TYPES)
def test_recommended_spectra_return_their_parameters(kind, ground):
    code = eurocode_shape(kind, ground)
    fit = fit_spectra(DENSE, design_spectrum(DENSE, 0.3, code), RAW)
    assert parameters(fit)[0] == pytest.approx([2.5, code.tb, code.tc, code.td], rel=1e-6)
    assert (fit.ag, fit.td, fit.flags) == pytest.approx((0.3 * code.soil_factor, code.td, 0))
    assert fit.misfit < 1e-6


@pytest.mark.parametrize("periods", [DENSE, EUROPE, np.arange(401) / 100])
def test_random_exact_spectra_return_their_parameters(periods, rng):
    truth = rng.uniform([1.5, 0.11, 0.26, 1.05], [4.5, 0.19, 0.7, 2.9], (200, 4))
    fit = fit_spectra(periods, [exact(periods, *row) for row in truth], RAW)
    assert parameters(fit) == pytest.approx(truth, rel=1e-6)


def test_the_search_equals_exhaustive_enumeration(rng):
    for _ in range(120):
        t, y, f0_bounds, corner_bounds = awkward_case(rng, samples=5)
        bounds, fits = Bounds(*f0_bounds, *map(Span._make, corner_bounds)), np.empty(1, FIT)
        fit_samples(t, y[None], bounds, 0.05, fits)
        *found, misfit = fits[["f0", "tb", "tc", "td", "misfit"]].item()
        assert misfit == pytest.approx(sum_of_squares(found, t, y), abs=1e-8)
        assert misfit == pytest.approx(enumerate_all(t, y, f0_bounds, corner_bounds), abs=1e-8)


@pytest.mark.parametrize("likeness", [0.0, 0.01, 0.5])
def test_no_neighbour_changes_an_answer(rng, likeness):
    for _ in range(500):
        t, y, f0_bounds, corner_bounds = awkward_case(rng, samples=12)
        bounds, fits = Bounds(*f0_bounds, *map(Span._make, corner_bounds)), np.empty(3, FIT)
        fit_samples(t, y[None], bounds, 0.05, fits[:1])
        fit_samples(
            t, np.array([y * rng.lognormal(0, likeness, y.size), y]), bounds, 0.05, fits[1:]
        )
        assert fits[2]["misfit"] == pytest.approx(fits[0]["misfit"], abs=1e-10)
        assert fits[2]["td_is_loose"] == fits[0]["td_is_loose"]
    spectra = rounded_spectra(rng, EUROPE, 1) * rng.lognormal(0, likeness, (60, EUROPE.size))
    alone = [fit_ntc(EUROPE, each).tc_star[0] for each in spectra]
    assert fit_ntc(EUROPE, spectra).tc_star == pytest.approx(alone, rel=1e-5)


@pytest.mark.parametrize("periods", [TO_2_S, EUROPE, np.array([0, 0.2, 0.5, 1.0])])
def test_no_slsqp_start_fits_better(periods, rng):
    spectra, settings = rounded_spectra(rng, periods, 15), FitSettings()
    sampler, fit = Sampler.of(periods, settings), fit_spectra(periods, spectra)
    t = sampler.periods
    bounds = [settings.bounds.F0, *t[np.array(sampler.corner_bounds(settings))]]
    for ours, rms, y in zip(parameters(fit), fit.misfit, sampler.sample(spectra), strict=True):
        misfit = sum_of_squares(ours, t, y)
        assert rms == pytest.approx(np.sqrt(misfit / t.size), rel=1e-4)
        for start in (ours, (2.5, 0.15, 0.4, 1.0), (2, 0.05, 0.8, 0.9)):
            theirs, (f0, tb, tc, _) = slsqp(t, y, bounds, start)
            # We keep a sample on the plateau, which costs only where F0 is on its lower bound.
            if f0 > bounds[0][0] * 1.001 or np.any((t >= tb) & (t <= tc)):
                assert misfit <= theirs * (1 + 1e-4)


def test_a_fit_depends_on_neither_company_scale_nor_float32_noise(rng):
    spectra = rounded_spectra(rng, TO_2_S, 1100)
    together = parameters(fit_spectra(TO_2_S, spectra))
    assert np.all(np.diff(together[:, 1:].astype(np.float32)) > 0)
    assert parameters(fit_spectra(TO_2_S, spectra[:600:-1])) == pytest.approx(together[:600:-1])
    shaken = 7 * spectra * rng.uniform(1 - 1e-6, 1 + 1e-6, spectra.shape)
    assert parameters(fit_spectra(TO_2_S, shaken)) == pytest.approx(together, rel=1e-4)


@pytest.mark.parametrize(
    ("truth", "bounds", "expected"),
    [
        ((2.5, 0.15, 0.4, 1.2), {}, 0),
        ((2.5, 0.05, 0.4, 1.2), {}, Flag.TB_BELOW_DATA | Flag.TB_ON_BOUND),
        ((2.5, 0.15, 0.4, 3.0), {}, Flag.TD_NOT_FIXED | Flag.TD_ON_BOUND),
        ((2.6, 0.15, 0.4, 1.2), {"F0": (2.5, 2.5)}, Flag.F0_ON_BOUND),
        ((2.5, 0.15, 0.4, 1.2), {"TB": (0.02, 0.13)}, Flag.TB_ON_BOUND),
        ((2.5, 0.15, 0.4, 1.2), {"TC": (0.42, 2)}, Flag.TC_ON_BOUND),
        ((2.5, 0.15, 0.4, 0.8), {"TD": (0.9, 4)}, Flag.TD_ON_BOUND),
    ],
)
def test_flags(truth, bounds, expected):
    settings = FitSettings(smoothing=0, bounds=FitBounds(**bounds))
    fit = fit_spectra(TO_2_S, exact(TO_2_S, *truth), settings)
    assert fit.flags[0] == expected
    assert np.isnan(fit.td[0]) == bool(expected & Flag.TD_NOT_FIXED)


def test_a_smoothed_fit_flags_a_tb_below_the_data():
    fit = fit_spectra(TO_2_S, exact(TO_2_S, 2.5, 0.05, 0.25, 1.2))
    assert fit.flags[0] == Flag.TB_BELOW_DATA


def test_corners_that_meet_are_flagged_and_stay_in_order():
    settings = FitSettings(bounds=FitBounds(F0=(4, 5)))
    fit = fit_spectra(DENSE, exact(DENSE, 2.0, 0.15, 0.25, 1.2), settings)
    assert int(fit.flags[0]) & Flag.CORNERS_MEET
    assert np.float32(fit.tb) < np.float32(fit.tc)


def test_td_is_no_data_exactly_where_its_upper_bound_fits_within_the_tolerance(rng):
    spectra = rounded_spectra(rng, EUROPE, 300)
    fit = fit_spectra(EUROPE, spectra)
    held = fit_spectra(EUROPE, spectra, FitSettings(bounds=FitBounds(TD=(4, 4))))
    loose = held.misfit**2 < 1.05 * fit.misfit**2
    assert 10 < loose.sum() < 290
    assert np.array_equal(np.isnan(fit.td), loose)


def test_a_missing_ordinate_leaves_only_its_own_spectrum_without_a_fit(rng):
    spectra = rounded_spectra(rng, EUROPE, 3)
    spectra[1, 5] = np.nan
    fit, triple = fit_spectra(EUROPE, spectra), fit_ntc(EUROPE, spectra)
    for values in (*parameters(fit).T, fit.misfit, fit.flags, triple.f0, triple.tc_star):
        assert np.isnan(values).tolist() == [False, True, False]


def test_periods_past_the_fitted_range_do_not_count(rng):
    longer = np.append(EUROPE, [5, 10])
    spectra = rounded_spectra(rng, longer, 5)
    expected = parameters(fit_spectra(EUROPE, spectra[:, :-2]))
    assert parameters(fit_spectra(longer, spectra)) == pytest.approx(expected)


def test_the_smoother_equals_scipys_radial_basis_functions(rng):
    x, values = np.log(EUROPE[1:]), rng.normal(size=11)
    spans = np.gradient(x) * np.r_[0.5, np.ones(9), 0.5]
    peer = RBFInterpolator(x[:, None], values, kernel="cubic", smoothing=12 * 0.2**4 / spans)
    at = np.linspace(0.1, 4, 50)
    assert smoothing_matrix(EUROPE[1:], at, 0.2) @ values == pytest.approx(
        peer(np.log(at)[:, None])
    )


def test_sampling_keeps_a_power_law_and_joins_it_to_pga_by_a_line():
    sampler = Sampler.of(EUROPE, FitSettings())
    t = sampler.periods
    assert t == pytest.approx(np.arange(1, 401) / 100)
    samples = sampler.sample(np.append(0.5, 0.1 / EUROPE[1:])[None])[0]
    assert samples == pytest.approx(np.where(t < 0.1, 1 + 10 * t, 0.2 / t))


def test_the_italian_codes_spectra_return_their_triples(rng):
    ag, f0, tc = rng.uniform([0.02, 2.2, 0.15], [0.5, 3.2, 0.6], (200, 3)).T
    triple = fit_ntc(DENSE, design_spectrum(DENSE, ag, ntc_shape(ag, f0, tc)), RAW)
    assert np.array([triple.ag, triple.f0, triple.tc_star]) == pytest.approx(np.array([ag, f0, tc]))


@pytest.mark.parametrize("settings", [FitSettings(), RAW])
def test_no_point_of_a_fine_scan_beats_the_triple(settings, rng):
    spectra, sampler = rounded_spectra(rng, EUROPE, 12), Sampler.of(EUROPE, settings)
    triple, t = fit_ntc(EUROPE, spectra, settings), sampler.periods
    assert triple.f0.min() == 2.2
    scan = np.linspace(0.1, 1.6, 1500)[:, None]
    for i, y in enumerate(sampler.sample(spectra)):
        td, tc = 4 * triple.ag[i] + 1.6, triple.tc_star[i]
        base = shape(t, 0, scan / 3, scan, td)
        gain = shape(t, 1, scan / 3, scan, td) - base
        f0 = np.maximum(np.sum(gain * (y - base), axis=1) / np.sum(gain**2, axis=1), 2.2)
        least = np.sum((base + f0[:, None] * gain - y) ** 2, axis=1).min()
        assert sum_of_squares((triple.f0[i], tc / 3, tc, td), t, y) <= least + 1e-9


@pytest.mark.parametrize(
    ("periods", "spectrum", "message"),
    [
        ([0.1, 0.2, 0.5, 1], [1, 2, 1, 1], "needs PGA"),
        ([0, 0.2, 1], [1, 2, 1], "at least 3 spectral periods"),
        ([0, 0.5, 1, 2], [1, 2, 1, 1], "0.3 s or less"),
        ([0, 0.1, 0.2, 0.5], [1, 2, 1, 1], "1 s or more"),
        ([0, 0.5, 0.2, 1], [1, 2, 1, 1], "must ascend"),
        ([0, 0.2, 0.5, 1], [1, 2, 1], "one ordinate for each"),
        ([0, 0.2, 0.5, 1], [1, 2, 0, 1], "positive"),
    ],
)
def test_bad_spectra_are_refused(periods, spectrum, message):
    with pytest.raises(InputError, match=message):
        fit_spectra(periods, spectrum)
