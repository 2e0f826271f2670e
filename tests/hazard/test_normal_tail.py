"""The vectorised normal tail against SciPy's."""

import numpy as np
import pytest
from scipy.stats import norm, truncnorm

from hazatlas.hazard.normal_tail import HIGHEST_RESIDUAL, add_tails, add_tails_by_node, cuts
from hazatlas.model.hazard_model import Truncation


def tails(residuals, level, upper_only=False):
    """At median -2 and sigma 0.5. The levels are uneven, and not a whole number of vectors."""
    ln_levels = (-2 + 0.5 * residuals[None]).astype(np.float32)
    out = np.zeros((2, 1, residuals.size), dtype=np.float32)
    motion = np.full((1, 1), -2.0), np.full((1, 1), 0.5), np.ones(1)
    add_tails(
        *motion, np.array([4.0]), np.array([1]), ln_levels, cuts(Truncation(level, upper_only)), out
    )
    assert not out[0].any()
    return out[1, 0] / 4


@pytest.mark.parametrize("upper_only", [False, True])
@pytest.mark.parametrize("level", [0.5, 2.0, 3.0, np.inf])
def test_tail_matches_scipy(level, upper_only):
    residuals = np.sort(np.random.default_rng(0).uniform(-9, 8, 203))
    expected = truncnorm.sf(residuals, -np.inf if upper_only else -level, level)
    near_cut = 1e-5 * norm.sf(level) + norm.sf(HIGHEST_RESIDUAL)
    np.testing.assert_allclose(tails(residuals, level, upper_only), expected, 2e-4, near_cut)
    assert not tails(residuals, level, upper_only)[residuals > level].any()


def test_no_scatter_is_a_step():
    residuals = np.arange(-20, 21) / 1000
    found = tails(residuals, 0.0)
    assert (found[:20] == 1).all()
    assert 0 <= found[20] <= 1
    assert (found[21:] == 0).all()


@pytest.mark.parametrize("level", [0.0, 2.0, np.inf])
@pytest.mark.parametrize("summed", [False, True])
def test_nodes_as_lanes_match_scipy(level, summed, rng):
    shape = (2, 3, 150)  # not a whole number of runs
    median = (np.linspace(-9, 1, 150) + rng.normal(0, 0.3, shape)).astype("f4")
    median[0, 0, 5], median[1, 1, 70] = -1e9, 1e9  # out of reach, and certain
    sigma, rates = rng.uniform(0.3, 0.9, (2, *shape)).astype("f4")
    ln_levels = np.sort(rng.uniform(-12, 4, 37)).astype("f4")
    out = np.zeros((1 if summed else 3, 37, 150), "f4")
    add_tails_by_node(median, sigma, rates, ln_levels, cuts(Truncation(level)), out)
    z = (ln_levels[:, None] - median[:, :, None].astype(float)) / sigma[:, :, None]
    chances = truncnorm.sf(z, -level, level) if level else z < 0
    expected = (rates[:, :, None] * chances).sum(axis=0)
    expected = expected.sum(axis=0, keepdims=True) if summed else expected
    np.testing.assert_allclose(out, expected, 3e-4, 1e-6 if level == 2 else 1e-18)
