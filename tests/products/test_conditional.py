"""The conditional spectrum against hand calculations, and its correlations against OpenQuake."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.gmm.base import Scenario
from hazatlas.products.conditional import conditional_spectra
from hazatlas.products.conditional_correlation import baker_jayaram_2008

IMTS = [Imt(0.2), Imt(1.0), Imt(2.0)]
# Between periods above 0.109 s the correlation is 1 - cos(pi / 2 - 0.366 ln(long / short)).
RHO = 1 - np.cos(np.pi / 2 - 0.366 * np.log([[5.0], [1.0], [2.0]]))


def test_the_correlations_match_openquake():
    table = np.loadtxt(
        Path(__file__).parents[1] / "reference/openquake" / "correlations.csv", delimiter=","
    )
    assert baker_jayaram_2008(table[:, :1], table[:, 0]) == pytest.approx(table[:, 1:], abs=1e-7)
    assert baker_jayaram_2008(0, table[:, 0]) == pytest.approx(table[0, 1:], abs=1e-7)


@pytest.mark.parametrize(("magnitudes", "rates"), [([5.8], [0.01]), ([5.0, 7.0], [0.1, 0.001])])
def test_against_the_corrected_equation_12_by_hand(one_point, magnitudes, rates):
    model, level = one_point(magnitudes, rates), 0.15
    fixed = {"repi": np.array(20.0), "rake": np.array(np.nan), "vs30": np.array(model.ground.vs30)}
    gmm = next(iter(model.branches.values()))[0].gmm
    scenario = Scenario(mag=np.array(magnitudes), **fixed)
    mu, sigma = np.broadcast_arrays(*gmm.ln_median_and_sigma(scenario, IMTS))
    weights = rates * norm(mu[1], sigma[1]).pdf(np.log(level))
    means = mu + RHO * sigma * (np.log(level) - mu[1]) / sigma[1]
    mean = np.average(means, axis=1, weights=weights)
    variances = sigma**2 * (1 - RHO**2) + (means - mean[:, None]) ** 2

    site = Sites.on(model.ground, 0, np.degrees(20 / 6371))
    spectra = conditional_spectra(model, site, IMTS[1], level, IMTS)
    assert spectra.median[0] == pytest.approx(np.exp(mean), rel=1e-6)
    assert spectra.sigma[0] ** 2 == pytest.approx(np.average(variances, 1, weights), abs=1e-7)


def test_the_spectrum_passes_through_its_level_under_a_logic_tree(mixed):
    site = Sites.on(mixed.ground, -9.1, 38.7)
    spectra = conditional_spectra(mixed, site, IMTS[1], [0.1, 0.4, np.nan, 90], [PGA, *IMTS])
    assert spectra.median[:2, 2] == pytest.approx([0.1, 0.4], rel=1e-9)
    assert np.all(spectra.sigma[:2, 2] == 0) and np.all(spectra.sigma[:2, 0] > 0.3)
    assert np.isnan(spectra.median[2:]).all()  # 90 g is past the truncation
