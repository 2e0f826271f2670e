"""Site response against the closed form, a plain recursion and SHAKE91's own example."""

import re
from dataclasses import replace

import numpy as np
import pytest

from hazatlas.config.soil import SoilSettings
from hazatlas.readers.profiles import load_profiles
from hazatlas.soil.response.column import SoilColumn
from hazatlas.soil.response.equivalent_linear import analyse, transfer_function
from hazatlas.soil.response.materials import StrainCurves
from hazatlas.soil.response.motion import Motion
from hazatlas.soil.response.settings import ResponseSettings
from hazatlas.soil.response.stochastic import simulate

FOOT = 0.3048


def one_layer(parts=1, thickness=30.0, damping=0.05):
    return SoilColumn(
        thickness=np.full(parts, thickness / parts),
        vs=np.r_[np.full(parts, 200.0), 900.0],
        density=np.r_[np.full(parts, 1.8), 2.2],
        strains=np.array([1e-6, 1e-2]),
        modulus_ratio=np.ones((parts, 2)),
        damping=np.full((parts, 2), damping),
        half_space_damping=0.01,
    )


def complex_velocity(vs, damping):
    return vs * np.sqrt(1 - 2 * damping**2 + 2j * damping * np.sqrt(1 - damping**2))


@pytest.fixture(scope="module")
def strong_motion():
    return simulate("strong", 6.3, 10.0, np.random.default_rng(1))


@pytest.fixture(scope="module")
def mirandola():
    return load_profiles(SoilSettings())["Mirandola"].column(ResponseSettings())


@pytest.mark.parametrize("parts", [1, 12])
@pytest.mark.parametrize("within", [False, True])
def test_one_layer_matches_the_closed_form(parts, within):
    soil, rock = complex_velocity(200, 0.05), complex_velocity(900, 0.01)
    phase = 2 * np.pi * 0.05 * np.arange(1000) * 30 / soil
    contrast = 0 if within else 1.8 * soil / (2.2 * rock)
    expected = 1 / (np.cos(phase) + 1j * contrast * np.sin(phase))
    found = transfer_function(one_layer(parts), 0.05, 1000, within)
    np.testing.assert_allclose(found, expected, rtol=2e-5)


def test_strain_in_one_layer_matches_the_closed_form(strong_motion):
    length = 8192
    response = analyse(one_layer(), strong_motion, ResponseSettings(input_motion="within"), length)
    omega = 2 * np.pi * np.fft.rfftfreq(length, strong_motion.step)[1:]
    number = omega / complex_velocity(200, 0.05)
    displacement = np.fft.rfft(strong_motion.acceleration * 9.80665, length)[1:] / omega**2
    strain = np.fft.irfft(
        np.r_[0, displacement * number * np.sin(15 * number) / np.cos(30 * number)]
    )
    assert response.peak_strain[0] == pytest.approx(np.abs(strain).max(), rel=1e-4)


def test_a_deep_damped_column_does_not_overflow():
    found = transfer_function(one_layer(40, thickness=2000.0, damping=0.3), 1.0, 500)
    assert np.isfinite(found).all()
    assert found[0] == pytest.approx(1, abs=1e-5)
    assert np.abs(found[10:]).max() < 1e-10


def test_the_quiet_zone_is_long_enough(mirandola, strong_motion):
    settings = ResponseSettings(tolerance_percent=0.05)
    short = analyse(mirandola, strong_motion, settings)
    long = analyse(mirandola, strong_motion, settings, fft_length=32768)
    peak = np.abs(long.surface).max()
    assert np.abs(short.surface - long.surface[: short.surface.size]).max() < 0.003 * peak


def test_stronger_motion_is_amplified_less(mirandola, strong_motion):
    gains = []
    for scale in (0.01, 1.0, 3.0):
        motion = replace(strong_motion, acceleration=scale * strong_motion.acceleration)
        gains.append(np.abs(analyse(mirandola, motion, ResponseSettings()).surface).max() / scale)
    assert gains[0] > 1.2 * gains[1] > 1.4 * gains[2]


def test_an_analysis_cut_short_says_so(mirandola, strong_motion):
    settings = ResponseSettings(max_iterations=1, tolerance_percent=0.01)
    response = analyse(mirandola, strong_motion, settings)
    assert (response.converged, response.iterations) == (False, 1)
    assert analyse(mirandola, strong_motion, ResponseSettings()).converged


def shake91_example(folder):
    """The column and motion of INP.DAT, which is in feet and kips."""
    lines = iter((folder / "INP.DAT").read_text().splitlines()[3:])

    def curve():
        count, values = int(next(lines).split()[0]), []
        while len(values) < 2 * count:
            values += map(float, next(lines).split())
        return np.array(values[:count]) / 100, np.array(values[count:])

    pairs = [(curve(), curve()) for _ in range(3)]
    strains = np.unique(np.concatenate([c[0] for pair in pairs for c in pair]))
    tables = [[StrainCurves(0, x, y, y).at(strains)[0] for x, y in pair] for pair in pairs]
    rows = [[float(x) for x in line.split()] for line in list(lines)[4:21]]
    column = SoilColumn(
        thickness=FOOT * np.array([row[2] for row in rows[:-1]]),
        vs=FOOT * np.array([row[-1] for row in rows]),
        density=np.array([row[-2] for row in rows]),
        strains=strains,
        modulus_ratio=np.array([tables[int(row[1]) - 1][0] for row in rows[:-1]]),
        damping=np.array([tables[int(row[1]) - 1][1] / 100 for row in rows[:-1]]),
        half_space_damping=rows[-1][2],
    )
    text = (folder / "DIAM.ACC").read_text().split("\n", 3)[3]
    samples = np.array(re.findall(r"-?\d\.\d+", text), dtype=float)[:1900]
    return column, Motion("DIAM", 0.02, 0.1 * samples / np.abs(samples).max())


def test_shake91_example(reference_dir):
    column, motion = shake91_example(reference_dir / "shake91")
    response = analyse(column, motion, ResponseSettings(strain_ratio=0.5), fft_length=4096)
    printed = (reference_dir / "shake91" / "output1.txt").read_text(encoding="latin-1")
    rows = re.findall(r"^ +\d+ +\d +(?:[\d.]+ +){2}([\d.]+)", printed.split("MAX STRAIN")[1], re.M)
    peak = float(re.search(r"OUTCR\. +0\.0 +([\d.]+)", printed)[1])
    strain_errors = 100 * response.peak_strain / np.array(rows[:16], dtype=float) - 1
    peak_error = np.abs(response.surface).max() / peak - 1
    print(f"surface peak {peak_error:+.2%}, strains within {np.abs(strain_errors).max():.2%}")
    assert abs(peak_error) < 0.01
    assert np.abs(strain_errors).max() < 0.01
