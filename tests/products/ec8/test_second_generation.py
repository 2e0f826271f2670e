"""EN 1998-1-1:2024 against an outside example, its branches written out, and brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from hazatlas.core.curves import Curves
from hazatlas.core.measures import Imt
from hazatlas.products.ec8 import second_generation as second
from hazatlas.products.ec8.settings import DesignSettings, SecondGenerationRules

RULES = SecondGenerationRules()
G = 9.80665


def on_site(alpha, beta, category, rules=RULES, **site):
    design = DesignSettings(site_category=category, **site)
    rock = second.Anchors(np.asarray(alpha, float), np.asarray(beta, float))
    return second.site_spectrum(rock, category, rules, design)


def power_laws(periods, spectra, slopes=3.0):
    levels = np.geomspace(1e-4, 1e3, 90)
    rates = (levels / np.array(spectra)[..., None]) ** -np.array(slopes)[..., None] / 475
    return Curves(tuple(map(Imt, periods)), np.tile(levels, (len(periods), 1)), rates)


def test_the_outside_example():
    """From a public spreadsheet of the 2022 draft (nc-hsu/phd)."""
    site = on_site(0.44, 0.132, "C")
    ours = (site.s_alpha, site.s_beta, site.tc, second.elastic_spectrum(0.8412, site, RULES)[0])
    assert ours == pytest.approx((0.642048, 0.291577, 0.454136, 0.34662), rel=1e-5)


@given(
    st.floats(0.02, 0.9),
    st.floats(0.1, 0.5),
    st.sampled_from(second.CATEGORIES),
    st.floats(0.0, 0.25),
    st.sampled_from([1, 1.2, 1.4]),
)
def test_the_branches_hold_and_join(alpha, ratio, category, damping, relief):
    site = on_site(alpha, ratio * alpha, category, topography=relief)
    sa, sb, xi, tc = site.s_alpha, site.s_beta, 100 * damping, site.s_beta / site.s_alpha
    assert sa == pytest.approx(relief * on_site(alpha, ratio * alpha, category).s_alpha)
    tb, td = min(max(tc / 4, 0.05), 0.1), 2 if G * ratio * alpha <= 1 else 1 + G * ratio * alpha

    def written_out(t):
        u = (tb - t) / (tb - 0.02) if t < tb else 0
        eta = ((10 + u**3 * (xi - 5)) / (5 + xi)) ** 0.5 if t > 0.02 else 1
        if t <= 0.02:
            return sa / 2.5
        if t <= tb:
            return sa * (eta * (t - 0.02) + (tb - t) / 2.5) / (tb - 0.02)
        return eta * (sa if t <= tc else sb / t if t <= td else td * sb / t**2)

    periods = np.geomspace(0.005, 8, 60)
    ours = second.elastic_spectrum(periods, site, RULES, damping)
    assert ours == pytest.approx([written_out(t) for t in periods], rel=1e-12)
    corners = np.array([0.02, tb, tc, td])
    before, after = (
        second.elastic_spectrum(corners + step, site, RULES, damping) for step in (-1e-10, 1e-10)
    )
    assert before == pytest.approx(after, rel=1e-7)


@pytest.mark.parametrize(
    ("category", "site"),
    [
        *((category, {}) for category in "BCDEF"),
        ("D", {"velocity": 160}),
        ("E", {"velocity": 200, "depth": 15}),
        ("F", {"velocity": 220}),
    ],
)
def test_no_data_starts_where_the_sites_motion_would_fall(category, site):
    rock = np.linspace(0.001, 6, 6000)
    spectrum = on_site(rock, rock, category, **site)
    for values in (spectrum.s_alpha, spectrum.s_beta):
        known = np.isfinite(values)
        steps = np.diff(values[known])
        assert known[: known.sum()].all() and not known[-1]
        assert (steps > 0).all() and steps[-1] < 0.005 * steps[0]
    turned = np.isnan(spectrum.s_alpha + spectrum.s_beta)
    assert np.isnan(second.elastic_spectrum([0, 0.2, 1, 4], spectrum, RULES)[turned]).all()


def test_factors_from_the_velocity():
    ra, rb, v = 1 - 150 * 0.5 / 300, 1 - 150 * 0.2 / 300, 300 / 800
    expected = {
        "C": (v ** (-0.4 * ra), v ** (-0.7 * rb)),
        "E": (v ** (-0.4 * ra * 0.4 * 2.8), v ** (-0.7 * rb * 0.4)),
        "F": (0.9 * v ** (-0.4 * ra), 1.25 * v ** (-0.7 * rb)),
    }
    for category, factors in expected.items():
        site = on_site(0.5, 0.2, category, velocity=300, depth=12 if category == "E" else None)
        assert (site.f_alpha, site.f_beta) == pytest.approx(factors)


def test_each_gap_is_explained():
    rock = second.Anchors(np.array([1.1, 1.0, np.nan, 0.3]), np.array([0.3, 0.04, 0.1, 0.1]))
    span, corners, turned = second.gaps(rock, "AE", RULES)
    assert "span" in span and "A is no-data where TC" in corners and "E is no-data" in turned
    assert np.isnan(second.elastic_spectrum(0.5, on_site(1.0, 0.04, "A"), RULES))
    assert not second.gaps(second.Anchors(rock.alpha[3:], rock.beta[3:]), "ABCDEF", RULES)


def test_the_anchors_and_their_expected_pot():
    periods = np.array([0, 0.1, 0.2, 0.25, 0.4, 0.7, 1, 2])
    spectra = np.array(
        [
            [0.2, 0.4, 0.55, 0.5, 0.4, 0.2, 0.15, 0.05],
            [0.1, 0.15, 0.2, 0.22, 0.3, 0.25, 0.2, 0.1],
            [0.1, 0.3, 0.2, 0.15, 0.1, 0.05, 0.03, 0.01],
            [0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.2, 0.3],
        ]
    )
    slopes = np.linspace(4, 3, periods.size)
    curves = power_laws(periods, spectra, slopes)

    def mean(values, peak):
        def sa(t):
            if t < 0.1:
                return np.interp(t, periods, values)
            return np.exp(np.interp(np.log(t), np.log(periods[1:]), np.log(values[1:])))

        return quad(sa, 0.5 * peak, 1.5 * peak, points=periods)[0] / peak

    for found, values in (
        (second.rock_anchors(curves, [475], RULES), spectra),
        (second.expected_pot(curves, [475], RULES), spectra * slopes / (slopes - 1)),
    ):
        means = [mean(row, peak) for row, peak in zip(values, (0.2, 0.4, 0.1), strict=False)]
        assert found.alpha[:, 0] == pytest.approx([*means, np.nan], rel=1e-5, nan_ok=True)
        assert found.beta[:, 0] == pytest.approx(values[:, 6], rel=1e-5)
    at_peak = SecondGenerationRules(plateau_band=(1, 1))
    assert second.rock_anchors(curves, [475], at_peak).alpha[:, 0] == pytest.approx(spectra.max(1))
    pot = second.expected_pot(curves, [475], at_peak)
    assert np.isfinite(pot.alpha).all()


def test_seismicity_classes():
    plateaus = np.array([0.99, 1.01, 2.49, 2.51, 4.99, 5.01, np.nan]) / G
    curves = power_laws([0, 0.1, 0.2, 0.3, 1], np.outer(plateaus, [0.4, 1, 1.001, 1, 0.3]))
    found = second.seismicity(curves, RULES)
    assert found == pytest.approx([1, 2, 2, 3, 3, 4, np.nan], nan_ok=True)


def test_each_unconfirmed_rule_changes_the_spectrum():
    def spectra(rules):
        sites = [on_site(0.5, 0.2, name, rules) for name in "EF"]
        sites.append(on_site(0.5, 0.2, "C", rules, velocity=300))
        return [second.elastic_spectrum([0.04, 1], site, rules, 0.4) for site in sites]

    changes = {"factors_e": (2, 0.5, 3, 1), "factors_f": (2, 0.5, 3, 1), "damping_tapers": False}
    changes |= {"velocity_exponents": (0.25, 0.7), "velocity_softening": 100}
    changes["least_damping_factor"] = 0
    assert {*changes, "plateau_band"} == set(SecondGenerationRules.model_fields)
    for name, value in changes.items():
        assert not np.allclose(spectra(SecondGenerationRules(**{name: value})), spectra(RULES))
