import numpy as np

from hazatlas.core.jit import kernel
from hazatlas.core.vector_math import exponentiate, lagrange_cubic, ln


def test_exp_against_numpy(rng):
    x = np.r_[rng.uniform(-700, 700, 5001), rng.normal(0, 1e-3, 99), 0.0, np.nan]
    found = x.copy()
    exponentiate(found)
    np.testing.assert_allclose(found, np.exp(x), 1e-13)


def test_ln_against_numpy_and_a_cubic_against_itself(rng):
    @kernel
    def both(x):
        return [ln(each) for each in x], lagrange_cubic(-1.0, 0.0, 1.0, 8.0, 0.3)

    x = np.r_[np.exp(rng.uniform(-700, 700, 5001)), 1 + rng.normal(0, 1e-6, 99), 1.0, 0.5**0.5]
    logs, cubic = both(x)
    np.testing.assert_allclose(logs, np.log(x), 1e-14)
    np.testing.assert_allclose(cubic, 0.3**3)
