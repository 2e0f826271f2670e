import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from hazatlas.core.errors import InputError
from hazatlas.products.ec8 import ordinates
from hazatlas.products.ec8.codes import (
    Shape,
    design_spectrum,
    eurocode_shape,
    ntc_shape,
    reduced_spectrum,
)
from hazatlas.products.ec8.k_value import error_of_eurocode_k, fit_power_law, importance_factor
from products.ec8.oracles import shape

G = 980.665  # cm/s2
LEVELS = np.geomspace(1e-4, 30, 60)
TYPE_1 = eurocode_shape(1)


def test_the_design_spectrum_is_equation_1():
    t = np.linspace(0.01, 4, 300)
    eta = np.sqrt(10 / (5 + 2))
    expected = 0.25 * 1.2 * 1.15 * shape(t, 2.5 * eta, 0.2, 0.6, 2.0)
    found = design_spectrum(t, 0.25, eurocode_shape(1, "C"), importance=1.2, damping=0.02)
    assert found == pytest.approx(expected)
    assert design_spectrum([0, 0.3], 1, TYPE_1, damping=0.5) == pytest.approx([1, 2.5 * 0.55])


def test_the_italian_codes_ground_factors():
    code = ntc_shape([0.05, 0.25, 0.5], 2.4, 0.25, "D")
    assert code.soil_factor == pytest.approx([1.8, 2.4 - 1.5 * 0.6, 0.9])
    assert (code.tb, code.tc) == pytest.approx((0.625 / 3, 0.625))
    assert code.td == pytest.approx([1.8, 2.6, 3.6])


@pytest.mark.parametrize(
    "call",
    [
        lambda: eurocode_shape(3),
        lambda: eurocode_shape(1, "S1"),
        lambda: design_spectrum([1], 0.2, TYPE_1, damping=5),
        lambda: design_spectrum([-1], 0.2, TYPE_1),
        lambda: design_spectrum([1], 0.2, Shape(2.5, 0.5, 0.4, 2)),
        lambda: fit_power_law(LEVELS, 1 / LEVELS, (5000, 75)),
        lambda: ordinates.displacement_td([0, 1, 4], [1, 1, 0.1]),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(InputError):
        call()


def test_a_power_law_returns_its_k_and_k0():
    k = np.array([1.2, 2.4, 3.0, 4.5])
    line = fit_power_law(LEVELS, 2e-5 * LEVELS ** -k[:, None])
    assert line.k == pytest.approx(k, rel=1e-9)
    assert line.k0 == pytest.approx(2e-5, rel=1e-9)


def test_k_of_a_bent_curve_is_the_regression_between_75_and_5000_years():
    rates = np.geomspace(1 / 75, 1 / 5000, 16)
    slope, intercept = np.polyfit(np.log(0.02) - ndtri(rates / 0.1), np.log(rates), 1)
    line = fit_power_law(LEVELS, 0.1 * ndtr(-np.log(LEVELS / 0.02)))
    assert (line.k[0], line.k0[0]) == pytest.approx((-slope, np.exp(intercept)), rel=1e-3)


def test_a_curve_that_never_reaches_75_years_has_no_k():
    assert np.isnan(fit_power_law(LEVELS, 0.01 * ndtr(-np.log(LEVELS / 0.02))).k).all()


def test_scaling_between_return_periods():
    assert importance_factor(3, 8 * 475) == pytest.approx(2)
    # With k = 1.5 the level grows fourfold, where k = 3 doubles it.
    assert error_of_eurocode_k(0.4, 8 * 475, 0.1) == pytest.approx(0.5)


@pytest.mark.parametrize("power", [-2, -1, -0.7, 0, 0.5])
def test_intensities_of_power_laws(power):
    def integral(n, low, high):
        return np.log(high / low) if n == -1 else (high ** (n + 1) - low ** (n + 1)) / (n + 1)

    for last in (2.0, 4.0):
        t = np.array([0.05, 0.17, 0.3, 0.9, last])
        assert ordinates.acceleration_intensity(t, t**power) == pytest.approx(
            integral(power, 0.1, 0.5), rel=1e-12
        )
        assert ordinates.velocity_intensity(t, t**power) == pytest.approx(
            G / (2 * np.pi) * integral(power + 1, 0.1, min(last, 2.5)), rel=1e-12
        )


@pytest.mark.parametrize(
    ("t", "tolerance"), [(np.arange(401) / 100, 1e-4), (np.array([0, 0.15, 0.4, 2, 4]), 1e-12)]
)
def test_intensities_of_the_type_1_spectrum(t, tolerance):
    """Only a ramp with periods on it is inexact, as it is not straight in log-log."""
    spectrum = design_spectrum(t, 1, TYPE_1)
    asi = 0.05 + 5 * (0.15**2 - 0.1**2) + 2.5 * 0.25 + np.log(0.5 / 0.4)
    ramp = (0.15**2 - 0.1**2) / 2 + 10 * (0.15**3 - 0.1**3) / 3
    vsi = G / (2 * np.pi) * (ramp + 1.25 * (0.4**2 - 0.15**2) + 1.6 + 2 * np.log(2.5 / 2))
    assert ordinates.acceleration_intensity(t, spectrum) == pytest.approx(asi, rel=tolerance)
    assert ordinates.velocity_intensity(t, spectrum) == pytest.approx(vsi, rel=tolerance)
    assert ordinates.peak_ground_velocity(t, spectrum) == pytest.approx(2 * G / 20)


@pytest.mark.parametrize("last", [10, 20])
def test_the_displacement_returns_the_td_of_a_design_spectrum(last):
    t, td = np.array([0, 0.2, 1, 2, 4, 7.5, last]), np.array([1.2, 3.0, 6.5])
    spectra = design_spectrum(t, 0.3, Shape(2.5, 0.15, 0.4, td))
    assert ordinates.displacement_td(t, spectra) == pytest.approx(td)
    expected = 0.3 * G * 2.5 * 0.4 * td / (2 * np.pi) ** 2
    assert ordinates.long_period_displacement(t, spectra) == pytest.approx(expected)


@pytest.mark.parametrize("q", [1, 1.5, 3.9, 6.5])
def test_the_reduced_spectrum_follows_equations_3_13_to_3_16(q):
    ag, s, tb, tc, td = 0.25, 1.15, 0.2, 0.6, 2.0  # type 1 on ground C
    expected = {
        0: ag * s * 2 / 3,
        0.1: ag * s * (2 / 3 + 0.1 / tb * (2.5 / q - 2 / 3)),
        0.4: ag * s * 2.5 / q,
        1.5: max(ag * s * 2.5 / q * tc / 1.5, 0.2 * ag),
        3: max(ag * s * 2.5 / q * tc * td / 9, 0.2 * ag),
    }
    ours = reduced_spectrum(list(expected), ag, eurocode_shape(1, "C"), q)
    assert ours == pytest.approx(list(expected.values()))
