import numpy as np
from scipy.stats import norm

from hazatlas.products.pot.quantities import mean_pot, pot_quantities


def test_the_mean_alone_equals_the_maps_with_its_gaps(rng):
    x = np.arange(-8, 2, 0.28)
    median, sigma = rng.uniform([-7, 0.2], [1, 1.2], (400, 2)).T[..., None]
    rates = (0.05 * norm.sf((x - median) / sigma)).astype("f4")
    rates[1::19, -6:], rates[2::23], rates[::17] = 0, 1e-5 * np.exp(-1.5 * x), np.nan
    expected = pot_quantities(np.exp(x), rates, [10, 475, 2475], ())["pot_mean"]
    assert 0.1 < np.isnan(expected[:, 1]).mean() < 0.6
    np.testing.assert_allclose(mean_pot(np.exp(x), rates, [10, 475, 2475]), expected, 2e-6)
