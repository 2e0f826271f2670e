"""Response spectra against closed forms and the ESM database."""

import numpy as np
import pytest

from hazatlas.readers.records import read_record
from hazatlas.soil.response.oscillator import response_spectrum


def test_a_sudden_constant_acceleration_overshoots_as_the_closed_form_says():
    expected = 1 + np.exp(-np.pi * 0.05 / np.sqrt(1 - 0.05**2))
    found = response_spectrum(np.ones(4000), 0.002, [0.0, 0.2, 1.0])
    np.testing.assert_allclose(found, [1, expected, expected], rtol=2e-4)


def test_resonance_multiplies_by_ten():
    wave = np.sin(2 * np.pi * np.arange(20000) * 0.002 / 0.5)
    assert response_spectrum(wave, 0.002, [0.5])[0] == pytest.approx(10, rel=1e-3)


def test_the_peak_may_follow_the_end_of_the_record():
    # An undamped oscillator answers an impulse I with the pseudo-acceleration omega I.
    found = response_spectrum(np.array([0.0, 1.0, 0.0]), 0.01, [4.0], damping=0.0)
    assert found[0] == pytest.approx(2 * np.pi / 4 * 0.01, rel=1e-3)


def test_peaks_between_coarse_samples_are_caught():
    coarse = np.r_[0, np.random.default_rng(0).standard_normal(300), 0]
    fine = np.interp(np.arange(301 * 40 + 1) / 40, np.arange(302), coarse)
    periods = [0.05, 0.07, 0.1, 0.3]
    found, expected = (
        response_spectrum(coarse, 0.02, periods),
        response_spectrum(fine, 5e-4, periods),
    )
    np.testing.assert_allclose(found, expected, rtol=0.013)  # 1 - cos(pi / 20)


@pytest.mark.parametrize("station", ["4409", "4611"])
def test_esm_spectra(data_dir, station):
    folder = data_dir / "records" / "formats" / "esm"
    motion = read_record(next(folder.glob(f"*{station}*.ACC.ASC")))
    lines = next(folder.glob(f"*{station}*.SA.ASC")).read_text().splitlines()
    table = np.loadtxt([line for line in lines if ":" not in line])
    periods, expected = table[table[:, 0] >= 0.1].T
    found = 980.665 * response_spectrum(motion.acceleration, motion.step, periods, absolute=True)
    print(f"within {np.abs(found / expected - 1).max():.2%}")
    np.testing.assert_allclose(found, expected, rtol=0.005)
