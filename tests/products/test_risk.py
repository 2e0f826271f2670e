"""Failure rates, risk targeting and structural demand, against closed forms and quadrature."""

import doctest

import numpy as np
import pytest
from scipy import stats

from hazatlas.config.load import load_config
from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA
from hazatlas.core.sites import Sites
from hazatlas.hazard.engine import compute_curves
from hazatlas.pipeline.steps.products import risk as catalog
from hazatlas.pipeline.steps.products.risk import compute_layers
from hazatlas.products.risk import failure
from hazatlas.products.risk.design import design_risk
from hazatlas.products.risk.failure import FailureCurves
from hazatlas.products.risk.settings import RiskSettings
from hazatlas.products.risk.structure import demand, spectral_displacement
from hazatlas.readers.backbone import read_backbone

LEVELS = np.geomspace(0.002, 2, 14)


@pytest.mark.parametrize("dispersion", [0.1, 0.3, 0.6, 0.8])
@pytest.mark.parametrize("slope", [1.5, 3.0, 4.0])
def test_the_failure_rate_on_a_power_law(slope, dispersion):
    medians = np.array([0.7, 1.9, 4.0])
    found = FailureCurves(LEVELS, 1e-5 * LEVELS**-slope, dispersion).rates(medians)[0]
    exact = 1e-5 * medians**-slope * np.exp(0.5 * (slope * dispersion) ** 2)
    assert found == pytest.approx(exact, rel=1e-5)


def test_the_failure_rate_of_one_lognormal_scenario():
    levels, medians = np.geomspace(0.001, 20, 45), np.array([0.05, 0.5, 3.0])
    found = FailureCurves(levels, 0.01 * stats.lognorm(0.6, scale=0.1).sf(levels), 0.4)
    exact = 0.01 * stats.norm.sf(np.log(medians / 0.1) / np.hypot(0.6, 0.4))
    assert found.rates(medians)[0] == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    "settings",
    [RiskSettings(), RiskSettings(target_probability=0.001, dispersion=0.4, anchor=0.01)],
)
def test_designing_to_the_risk_targeted_value_gives_back_the_target(italy, settings):
    sites = Sites.on(italy.ground, [9.186, 13.399], [45.465, 42.349])
    risk = design_risk(*compute_curves(italy, sites, [PGA]).of(PGA), [475], settings)
    # The other order of integration: the fragility times the rate of each thin band of levels.
    edges = np.geomspace(1e-4, 30, 500)
    bands = -np.diff(compute_curves(italy, sites, [PGA], edges).rates[:, 0].astype(float))

    def failure_rate(design):
        z = np.log(np.sqrt(edges[1:] * edges[:-1]) / design) / settings.dispersion
        return (stats.norm.cdf(z + stats.norm.ppf(settings.anchor)) * bands).sum(axis=1)

    target = -np.log(1 - settings.target_probability) / 50
    assert failure_rate(risk.risk_targeted[:, None]) == pytest.approx(target, rel=2e-3)
    assert failure_rate(risk.uniform_hazard) == pytest.approx(risk.failure_rate[:, 0], rel=2e-3)


def test_a_fragility_that_reaches_below_the_curve_has_no_rate():
    levels = np.geomspace(0.1, 2, 10)
    rates = FailureCurves(levels, 1e-5 * levels**-3, 0.6).rates([0.01, 0.3, 3.0])[0]
    assert np.isnan(rates).tolist() == [True, True, False]


def test_the_maps_have_no_data_out_of_reach(italy):
    config, sites = load_config(), Sites.on(italy.ground, [13.399, 0], [42.349, 0])
    maps = compute_layers(compute_curves(italy, sites, config.imts), sites, config, lambda: italy)
    assert sorted(maps) == sorted(layer.name for layer in catalog.layers(config, ()))
    assert all(values[0] > 0 and np.isnan(values[1]) for values in maps.values())


@pytest.mark.parametrize(
    ("period", "strength", "reduction", "ductility"),
    [(1.0, 0.1, 5, 5), (0.25, 0.25, 4, 7), (0.25, 2.0, 0.5, 0.5)],
)
def test_demand_under_a_code_spectrum(period, strength, reduction, ductility):
    periods = np.array([0.1, 0.25, 0.5, 1.0, 2.0])
    found = demand(periods, np.minimum(1.0, 0.5 / periods), period, strength)
    assert (found.strength_reduction, found.ductility) == pytest.approx((reduction, ductility))


def test_ductility_needs_a_spectrum():
    assert np.isnan(demand(np.array([0.0, 0.3]), np.array([0.4, 1.0]), 0.3, 0.2).ductility)
    assert spectral_displacement(1.0, 2 * np.pi) == pytest.approx(9.80665)


def test_a_backbone_s_units_are_converted(tmp_path):
    (tmp_path / "mm.csv").write_text("Sd (mm),Sa (g)\n0,0\n5,0.2\n")
    (tmp_path / "m.csv").write_text("sd,sa\n0,0\n0.005,0.2\n")
    converted, plain = (read_backbone(tmp_path / name) for name in ("mm.csv", "m.csv"))
    np.testing.assert_allclose(list(vars(converted).values()), list(vars(plain).values()))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Sd (kg),Sa (g)\n0,0\n5,0.2\n", "states 'kg'"),
        ("sd,sa\n0,0\n50,0.2\n", "line 3"),
        ("sd,sa\n0.1,0.2\n0.05,0.2\n", "line 3: The displacement falls"),
        ("sd,sa\n0,0\n0.1,0\n", "Every acceleration is 0"),
    ],
)
def test_bad_backbones_are_refused(tmp_path, text, words):
    (tmp_path / "backbone.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_backbone(tmp_path / "backbone.csv")


def test_the_docstring_example():
    assert doctest.testmod(failure) == (0, 3)
