"""Levels 0 to 3 against closed forms, brute force and each other."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from hazatlas.config.load import load_config
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.datasets.italy import italy_model
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.registry import get_gmm
from hazatlas.hazard.engine import compute_curves
from hazatlas.outputs.figures.soil import Case, draw_figures
from hazatlas.outputs.soil_names import study_tables
from hazatlas.outputs.tables.curves import write_curves_table
from hazatlas.outputs.tables.soil import write_hazard_tables, write_response_tables
from hazatlas.pipeline.soil_preflight import check
from hazatlas.pipeline.steps.soil import analyse_site, hazard_of_site
from hazatlas.pipeline.store import soil as stored
from hazatlas.products.spectra import uniform_hazard_spectra
from hazatlas.readers.study_sites import study_sites
from hazatlas.soil.hazard.amplification import (
    Amplification,
    constant_amplification,
    fit_amplification,
    report_unfixed_terms,
)
from hazatlas.soil.hazard.convolution import convolve
from hazatlas.soil.hazard.level0 import code_factors, ground_types
from hazatlas.soil.hazard.site_gmm import SingleStation

LEVELS = np.geomspace(1e-3, 5, 40)


def curve(rates):
    return Curves((PGA,), LEVELS[None], np.reshape(rates, (-1, 1, LEVELS.size)))


def lognormal_hazard(levels):
    return 0.1 * ndtr(np.log(0.03 / levels) / 0.8)


@pytest.mark.parametrize("k", [1.5, 3.0, 5.0])
@pytest.mark.parametrize(("c2", "sigma"), [(0.0, 0.0), (0.0, 0.3), (-0.3, 0.2), (0.1, 0.02)])
def test_bazzurro_and_cornells_closed_form(k, c2, sigma):
    found = convolve(curve(1e-5 * LEVELS**-k), Amplification(0.4, c2, sigma=sigma), LEVELS[None])
    rock_level = (LEVELS / np.exp(0.4)) ** (1 / (1 + c2))
    expected = 1e-5 * rock_level**-k * np.exp(0.5 * (k * sigma / (1 + c2)) ** 2)
    wide = (LEVELS > 0.01) & (LEVELS < 3)
    print(f"within {np.abs(found.rates[0, 0] / expected - 1)[wide].max():.1e}")
    np.testing.assert_allclose(found.rates[0, 0, wide], expected[wide], rtol=0.001)


def test_an_amplification_of_one_returns_the_rock_curve():
    rock = curve([lognormal_hazard(LEVELS), np.zeros(40), np.full(40, np.nan)])
    found = convolve(rock, Amplification(0.0), rock.levels)
    print(f"within {np.abs(found.rates[0] / rock.rates[0] - 1).max():.1e}")
    np.testing.assert_allclose(found.rates, rock.rates, rtol=3e-4)


@pytest.mark.parametrize("sigma", [0.05, 0.3])
def test_a_guarded_quadratic_that_turns_over_matches_brute_force(sigma):
    function = Amplification(-1.2, -1.5, -0.25, sigma, low=0.02, high=1.0)
    edges = np.geomspace(1e-5, 100, 20001)
    x = np.sqrt(edges[1:] * edges[:-1])
    u = np.log(np.clip(x, 0.02, 1.0))
    median = x * np.exp(-1.2 - 1.5 * u - 0.25 * u**2)
    assert (np.diff(median) < 0).any()
    shares = -np.diff(lognormal_hazard(edges))

    def expected(levels):
        return ndtr(np.log(median / levels[:, None]) / sigma) @ shares

    # The curve has a cliff where the surface motion saturates, so the error is told in level.
    own = (LEVELS > 0.01) & (LEVELS < 2)
    found = convolve(curve(lognormal_hazard(LEVELS)), function, LEVELS[None]).rates[0, 0, own]
    assert np.all(found < expected(LEVELS[own] / 1.005))
    assert np.all(found > expected(LEVELS[own] * 1.005))


def test_regression_matches_polyfit_and_separates_the_samples():
    random = np.random.default_rng(0)
    x = np.log(np.geomspace(0.01, 1, 30))
    y = (
        0.2
        - 0.3 * x
        - 0.05 * x**2
        + random.normal(0, 0.1, (50, 30))
        + random.normal(0, 0.3, (50, 1))
    )
    data = np.exp(x)[:, None], np.exp(y)[..., None]
    single, multi = fit_amplification(*data), fit_amplification(*data, pooled=False)
    np.testing.assert_allclose(multi.table(1)[7, 0, :3], np.polyfit(x, y[7], 2)[::-1])
    fitted = np.polyval(np.polyfit(x, y.mean(axis=0), 2), x)
    assert single.r_squared[0, 0] == pytest.approx(1 - np.mean((y - fitted) ** 2) / y.var())
    assert multi.sigma.mean() == pytest.approx(0.1, rel=0.06)
    assert single.sigma[0, 0] == pytest.approx(np.hypot(0.1, 0.3), rel=0.15)
    assert single.median(50.0) == pytest.approx(np.exp(fitted[-1]))
    with pytest.raises(InputError, match="5 different records"):
        fit_amplification(data[0][:4], data[1][:, :4])


@pytest.mark.parametrize("spread", [0, 0.03, 0.25])
@pytest.mark.parametrize("quadratic", [False, True])
def test_records_of_one_strength_give_a_constant_amplification(spread, quadratic, caplog):
    rock = np.column_stack(
        [0.25 * (1 + spread * np.linspace(-1, 1, 7)), np.geomspace(0.03, 0.5, 7)]
    )
    scatter = np.exp([0.2, -0.2, -0.1, 0.1, -0.2, 0.1, 0.3])[:, None]
    factors = (1.7 * scatter * rock ** np.array([0, -0.3]))[None]
    fit = fit_amplification(rock, factors, quadratic=quadratic)
    ln_factors = np.log(factors[0, :, 0])
    assert fit.table(2)[0, 0, :4] == pytest.approx(
        [ln_factors.mean(), 0, 0, ln_factors.std(ddof=1)]
    )
    assert fit.c2[0, 1] != 0
    report_unfixed_terms("Town", rock, factors, [PGA, Imt(1.0)], quadratic)
    (notice,) = caplog.messages
    assert "to fix a slope at PGA, so" in notice


def test_records_of_two_strengths_give_a_line():
    rock = np.array([0.1, 0.101, 0.102, 0.4, 0.402, 0.404])[:, None]
    factors = rock**-0.3 * np.exp([0.1, 0, -0.1, -0.1, 0, 0.1])[:, None]
    fit = fit_amplification(rock, factors[None])
    assert (fit.c2[0, 0], fit.c3[0, 0]) == pytest.approx((-0.3, 0), abs=0.002)


def test_ca_holds_up_to_half_a_second_with_the_scatter_of_equation_7():
    found = constant_amplification({"Ca": (2.0, 1.0), "Cv": (3.0, 0.0)}, [PGA, Imt(0.5), Imt(0.6)])
    np.testing.assert_allclose(np.exp(found.c1), [[2, 2, 3]])
    np.testing.assert_allclose(found.sigma, np.sqrt(np.log([[1.25, 1.25, 1]])))


def test_single_station_sigma_is_equation_1():
    bindi, imts = get_gmm("BindiEtAl2011"), [PGA, Imt(0.1), Imt(2.0)]
    scenario = Scenario(mag=np.array([6.0]), rake=np.zeros(1), rjb=np.ones(1), vs30=np.full(1, 900))
    median, sigma = SingleStation(bindi, {0: 0.5, 1: 0.3}).ln_median_and_sigma(scenario, imts)
    np.testing.assert_array_equal(median, bindi.ln_median_and_sigma(scenario, imts)[0])
    np.testing.assert_allclose(
        sigma**2 - bindi.tau_and_phi(scenario, imts)[0] ** 2, np.c_[[0.5, 0.4, 0.3]] ** 2
    )


def test_ground_types_and_eurocode_factors():
    types = ground_types([800, 799, 360, 359, 180, 179, np.nan])
    assert types.tolist() == [*"ABBCCD", ""]
    expected = [1, 1.35, 1.35, 1.5, 1.5, 1.8, np.nan]
    np.testing.assert_allclose(code_factors("ec8_type2", types), expected)


def test_table_3s_ss_follows_from_the_official_grid(data_dir):
    grid = np.genfromtxt(data_dir / "italy" / "ntc_grid.csv", delimiter=",", names=True)
    for site, printed in zip(study_sites(load_config(["soil"])), (1.493, 1.2, 1.441), strict=True):
        apart = np.hypot(
            (grid["LON"] - site.lon) * np.cos(np.radians(site.lat)), grid["LAT"] - site.lat
        )
        near = np.argsort(apart)[:4]
        ag, f0 = (np.average(grid[k][near], weights=1 / apart[near]) for k in ("T475ag", "T475F0"))
        (factor,) = code_factors("ntc", ground_types([site.vs30]), ag / 10, f0)
        print(f"{site.name}: ag {ag / 10:.3f}, F0 {f0:.2f}, Ss {factor:.3f}")
        assert factor == pytest.approx(printed, rel=0.02)


def configured(**soil):
    return load_config(["soil"], {"soil": {"simulations": 3, "stochastic_motions": 8} | soil})


@pytest.fixture(scope="module")
def model():
    return italy_model("BindiEtAl2011")


@pytest.fixture(scope="module")
def mirandola(model):
    site = study_sites(configured())[0]
    return site, analyse_site(site, model.imts, configured())


def spectra(model, mirandola, **soil):
    site, analyses = mirandola
    hazard = hazard_of_site(model, site, analyses.simulations, model.imts, configured(**soil))
    found = uniform_hazard_spectra(hazard.curves, [50, 475, 2475, 50000])
    return dict(zip(hazard.methods, found, strict=True)), hazard


def test_stochastic_motions_span_the_controlling_earthquakes(mirandola):
    analyses = mirandola[1]
    assert min(analyses.magnitudes) < 5.3 < 5.8 < max(analyses.magnitudes)
    assert min(analyses.distances) < 10 < 30 < max(analyses.distances)


def test_the_forms_of_level_3_agree_when_both_are_linear(model, mirandola):
    found, hazard = spectra(model, mirandola, regression="linear")
    print(f"within {np.abs(found['level3_gmm'] / found['level3_single'] - 1).max():.1e}")
    np.testing.assert_allclose(found["level3_gmm"], found["level3_single"], rtol=0.002)
    np.testing.assert_allclose(found["level0"], hazard.level0["factor"] * found["rock"], rtol=0.001)
    for level in ("level2", "level3"):
        assert np.all(found[f"{level}_multi_p2"] < found[f"{level}_multi"])
        assert np.all(found[f"{level}_multi"] < found[f"{level}_multi_p98"])


def test_level_1_is_the_models_own_term(model, mirandola):
    found = spectra(model, mirandola)[0]
    scenario = Scenario(mag=np.ones(1), rake=np.zeros(1), rjb=np.ones(1), vs30=np.array([300, 900]))
    soil, rock = get_gmm("BindiEtAl2011").ln_median_and_sigma(scenario, model.imts)[0].T
    np.testing.assert_allclose(found["level1"], found["rock"] * np.exp(soil - rock), rtol=0.002)


def test_a_users_rock_curves_give_what_the_model_gives(model, mirandola, tmp_path, caplog):
    place, path = mirandola[0].on(model.ground), tmp_path / "rock.csv"
    expected = spectra(model, mirandola, single_station=False)[0]
    write_curves_table(path, [(place, compute_curves(model, place, model.imts))])
    found = spectra(model, mirandola, rock_curves=path)[0]
    assert set(expected) - set(found) == {"level1", "level3_gmm"}
    for method, values in found.items():
        np.testing.assert_allclose(values, expected[method], rtol=0.003, err_msg=method)
    assert "continuation" not in caplog.text

    short = compute_curves(model, place, model.imts, np.geomspace(0.001, 0.1, 12))
    write_curves_table(path, [(place, short)])
    spectra(model, mirandola, rock_curves=path)
    assert "rests on the rock curve's continuation" in caplog.text
    with pytest.raises(InputError, match="no curve at Soncino"):
        check(configured(rock_curves=path), model)


def test_studies_that_would_mislead_are_refused(model):
    check(configured(), model)
    with pytest.raises(InputError, match="would count twice"):
        check(configured(), replace(model, ground=replace(model.ground, vs30=760.0)))
    with pytest.raises(InputError, match="only a total sigma"):
        check(configured(), italy_model())
    with pytest.raises(InputError, match="no site 'Rome'"):
        check(configured(sites={"Rome": {}}), model)
    with pytest.raises(InputError, match="No site has a soil profile"):
        check(load_config([], {"products": ["soil"]}), model)


def test_the_stored_study_gives_labelled_tables_and_nine_figures(model, mirandola, tmp_path):
    site, config = mirandola[0], configured()
    config = config.model_copy(update={"figures": config.figures.model_copy(update={"dpi": 50})})
    expected, hazard = spectra(model, mirandola)
    stored.save_analyses(tmp_path / "a.npz", mirandola[1])
    stored.save_hazard(tmp_path / "h.npz", hazard)
    analyses, hazard = (
        stored.load_analyses(tmp_path / "a.npz"),
        stored.load_hazard(tmp_path / "h.npz"),
    )
    paths = study_tables(tmp_path, config)
    write_response_tables(paths, [site], [analyses], [model.imts], config.soil)
    write_hazard_tables(paths, [site], [hazard], config)

    factors = pd.read_csv(paths["amplification"], index_col="factor")
    assert list(factors.columns[:5]) == ["site", "lon", "lat", "mean", "std"]
    assert factors.loc["Cv", "mean"] == pytest.approx(pd.read_csv(paths["analyses"]).Cv.mean())
    found = pd.read_csv(paths["uhs"]).query("method == 'level3_multi' and return_period == 475")
    np.testing.assert_allclose(found.uhs, expected["level3_multi"][1], rtol=1e-4)
    for path in (tmp_path / "sites").rglob("*.csv"):
        table = pd.read_csv(path)
        analysed = (
            ~table.method.isin(["rock", "level0", "level1"]) if "method" in table else table.lon > 0
        )
        if path != paths["level0"]:
            assert table.basis[analysed].str.contains("stochastic motions").all(), path

    draw_figures([Case(site, analyses, hazard, model, config)], 0, tmp_path / "figures")
    assert len(list((tmp_path / "figures").glob("soil_*.png"))) == 9
