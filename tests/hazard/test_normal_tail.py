"""The vectorised normal tail against SciPy's."""

import numpy as np
import pytest
from scipy.stats import norm, truncnorm

from hazatlas.hazard.normal_tail import HIGHEST_RESIDUAL, add_tails, cuts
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
