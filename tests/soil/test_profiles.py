"""Profiles, their curves and their Monte Carlo samples."""

import numpy as np
import pytest

from hazatlas.config.soil import SoilSettings
from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA
from hazatlas.readers.profiles import load_profiles
from hazatlas.soil.response.factors import FACTOR_PERIODS, intensity
from hazatlas.soil.response.materials import scattered
from hazatlas.soil.response.settings import ResponseSettings
from hazatlas.soil.response.simulations import simulate_response
from hazatlas.soil.response.stochastic import simulate

HEADER = "profile,material,thickness,vs,unit_weight\n"
BASE = "A,half-space,,800,21\n"
CURVES = "material,strain_percent,modulus_ratio,damping_percent\n"


@pytest.fixture(scope="module")
def shipped():
    return load_profiles(SoilSettings())


@pytest.fixture(scope="module")
def motions():
    random = np.random.default_rng(0)
    return [simulate(f"{km} km", 6.0, km, random) for km in (3.0, 60.0)]


def own_profile(folder, layers, curves=None):
    (folder / "profiles.csv").write_text(HEADER + layers)
    (folder / "curves.csv").write_text(CURVES + (curves or "peat,0.1,1,1\npeat,1,1,1\n"))
    settings = SoilSettings(profiles=folder / "profiles.csv", curves=folder / "curves.csv")
    return load_profiles(settings)["A"]


def test_vs30_reaches_into_the_half_space(shipped):
    assert shipped["Mirandola"].vs30 == pytest.approx(30 / (12 / 180 + 18 / 270))
    assert shipped["Soncino"].vs30 == pytest.approx(30 / (4 / 310 + 13 / 630 + 13 / 930))


def test_sublayers_are_thin_and_take_the_curves_of_their_depth(shipped):
    column = shipped["Mirandola"].column(ResponseSettings())
    assert column.thickness.sum() == pytest.approx(120)
    assert np.all(column.thickness <= column.vs[:-1] / 100 + 1e-9)
    at_one_tenth_percent = column.modulus_ratio[:, np.abs(column.strains - 1e-3).argmin()]
    assert list(dict.fromkeys(at_one_tenth_percent)) == [0.53, 0.366, 0.444, 0.507, 0.575, 0.725]


def test_samples_have_the_tabulated_moments(shipped):
    mean = shipped["Peglio"]
    samples = [mean.variant(0, index) for index in range(3000)]
    for key in ("thickness", "vs", "unit_weight"):
        values = np.array([getattr(sample, key) for sample in samples])
        np.testing.assert_allclose(values.mean(axis=0), getattr(mean, key), rtol=0.007)
        np.testing.assert_allclose(values.std(axis=0), getattr(mean, f"{key}_std"), rtol=0.05)
    deviates = np.concatenate([sample.curve_deviates for sample in samples])
    assert np.abs(deviates).max() < 2
    assert -0.5 < np.corrcoef(deviates.T)[0, 1] < -0.35  # the limit weakens it


def test_curve_scatter_is_darendelis():
    # At G / Gmax = 0.5 and 4% damping, equations 7.29 and 7.30 give 0.09638 and 1.5643%.
    modulus, damping = scattered(np.array([0.5, 1.0]), np.array([0.04, 0.004]), (1.0, -1.0))
    np.testing.assert_allclose(modulus, [0.59638, 1.0], rtol=1e-5)
    np.testing.assert_allclose(damping, [0.04 - 0.015643, 0.001], rtol=1e-4)


def test_results_do_not_depend_on_the_split(shipped, motions):
    def run(samples, seed=0):
        settings = SoilSettings(seed=seed)
        return simulate_response(shipped["Peglio"], motions, [PGA], settings, samples).surface

    np.testing.assert_array_equal(run([0, 1, 2]), np.concatenate([run([0]), run([1, 2])]))
    assert not np.allclose(run([0]), run([0], seed=1))


def test_doubtful_analyses_are_kept_and_reported(shipped, motions, caplog):
    response = ResponseSettings(strain_limit_percent=0.1)
    found = simulate_response(
        shipped["Peglio"], motions, [PGA], SoilSettings(simulations=2, response=response)
    )
    assert found.over_limit.tolist() == [[True, False]] * 2
    assert np.isfinite(found.surface).all()
    assert "of 4 analyses, 0 did not converge and 2 passed the strain limit" in caplog.text


def test_soil_like_its_bedrock_amplifies_nothing(tmp_path, motions):
    profile = own_profile(tmp_path, "A,Peat,5,800,21\n" + BASE, "peat,0.1,1,0.01\npeat,1,1,0.01\n")
    settings = SoilSettings(simulations=1, vary_curves=False)
    found = simulate_response(profile, motions, [PGA], settings)
    np.testing.assert_allclose([found.factor(n) for n in ("Fa", "Ca", "Cv")], 1, atol=0.005)


def test_spectrum_intensities_cover_the_papers_bands():
    flat = np.ones(FACTOR_PERIODS.size)
    found = [intensity(name, flat) for name in ("Fa", "Ca", "Cv")]
    np.testing.assert_allclose(found, [2.45, 0.49, (2**2 - 0.4**2) / 2])


@pytest.mark.parametrize(
    ("layers", "curves", "message"),
    [
        ("A,clay,5,200,18\nA,rock,9,800,21\n", None, "line 3: .* does not end with a half-space"),
        ("A,clay,0,200,18\n" + BASE, None, "line 2: This layer has no thickness"),
        ("A,clay,,200,18\n" + BASE, None, "no thickness"),
        (
            "A,clay,5,200,18\n" + BASE,
            "peat,0.1,1,1\npeat,1,1,1\npaet,2,1,1\n",
            "line 4: .* one row",
        ),
        (BASE, None, "has no soil"),
        (("A,clay,5,200,18\n" + BASE) * 2, None, "line 3: 'A' goes on below"),
        ("A,cheese,5,200,18\n" + BASE, None, "no curves for 'cheese'"),
        ("A,clay,5,200,1.8\n" + BASE, None, "kN/m3"),
        ("A,clay,5,200,18\n" + BASE, "peat,1,1,1\npeat,0.1,1,1\n", "line 3: The strain does not"),
        ("A,clay,5,200,18\n" + BASE, "peat,0.01,1,0.01\npeat,1,0.2,0.2\n", "in percent"),
    ],
)
def test_bad_profiles_are_refused(tmp_path, layers, curves, message):
    with pytest.raises(InputError, match=message):
        own_profile(tmp_path, layers, curves)
