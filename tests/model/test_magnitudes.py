import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from hazatlas.core.errors import InputError
from hazatlas.model.magnitudes import (
    GutenbergRichter,
    TwoSlopes,
    incremental,
    tapered,
    youngs_coppersmith,
)
from hazatlas.model.scaling import rupture_area


@pytest.mark.parametrize(
    ("stated", "width", "rounded"),
    [
        ((5.0, 7.0), 0.1, (5.0, 7.0)),
        ((4.72, 7.13), 0.2, (4.8, 7.2)),
        ((4.68, 7.09), 0.2, (4.6, 7.0)),
        ((4.5, 6.5), 1.0, (5.0, 7.0)),  # ties go up
        ((4.5, 7.1), 0.2, (4.6, 7.0)),  # but 7.1 / 0.2 is 35.49999999999999
    ],
)
def test_gutenberg_richter_limits_are_rounded_to_the_bin_width(stated, width, rounded):
    magnitudes, rates = GutenbergRichter(4.0, 0.9, *stated, width).bins()
    edges = np.arange(rounded[0], rounded[1] + width / 2, width)
    assert magnitudes == pytest.approx(edges[:-1] + width / 2)
    assert rates == pytest.approx(-np.diff(10 ** (4.0 - 0.9 * edges)))


def test_limits_that_round_together_give_one_bin_around_them():
    magnitudes, rates = GutenbergRichter(4.0, 1.0, 6.9, 7.1, 0.2).bins()
    assert magnitudes == (7.0,)
    assert rates == pytest.approx([10**-2.9 - 10**-3.1])


@given(b=st.one_of(st.just(1.5), st.floats(0.5, 2.0)), max_mag=st.floats(5.5, 9.0))
def test_moment_rate_is_the_integral(b, max_mag):
    def density(mag):
        return b * np.log(10) * 10 ** (4 - b * mag) * 10 ** (1.5 * mag + 9.05)

    distribution = GutenbergRichter(4.0, b, 5.0, max_mag, 0.1)
    assert distribution.moment_rate() == pytest.approx(quad(density, 5.0, max_mag)[0])
    assert distribution.with_moment_rate(1e17).moment_rate() == pytest.approx(1e17)


def test_youngs_coppersmith_releases_the_stated_moment():
    magnitudes, rates = youngs_coppersmith(0.01, 0.9, 6.75, 0.002, moment_rate=3e16).bins()
    assert 10 ** (1.5 * np.array(magnitudes) + 9.05) @ rates == pytest.approx(3e16, rel=1e-4)


def test_youngs_coppersmith_box_has_the_density_of_one_magnitude_below():
    magnitudes, rates = youngs_coppersmith(5.0, 1.0, 6.75, 0.01, characteristic_rate=2e-3).bins()
    box = np.array(magnitudes) > 6.5
    assert np.sum(rates, where=box) == pytest.approx(2e-3)
    assert rates[-1] == pytest.approx(np.interp(5.5, magnitudes, rates), rel=1e-3)


@pytest.mark.parametrize(
    "build",
    [
        lambda: GutenbergRichter(4, 0, 5, 7, 0.1),
        lambda: GutenbergRichter(4, 1, 5, 5.05, 0.1),
        lambda: GutenbergRichter(4, 1, 5, 70, 0.1),
        lambda: GutenbergRichter(400, 1, 5, 7, 0.1),
        lambda: GutenbergRichter(4, 1, 5, 7, 1e-9),
        lambda: incremental(5, 0.1, (1e-3, -1e-4)),
        lambda: incremental(5, 0.1, (0.0,)),
        lambda: incremental(5, 0.1, ()),
        lambda: youngs_coppersmith(5, 1, 7, 0.1),
        lambda: youngs_coppersmith(5, 1.6, 7, 0.1, moment_rate=1e16),
        lambda: youngs_coppersmith(5, 1, 5.2, 0.1, characteristic_rate=1e-3),
    ],
)
def test_impossible_distributions_are_refused(build):
    with pytest.raises(InputError):
        build()


def test_wells_coppersmith_mechanisms_change_at_45_and_135_degrees():
    rakes = [0, 45, 135, -45, -135, 46, 134, -46, -134, np.nan]
    expected = [-3.42 + 6.3] * 5 + [-3.99 + 6.86] * 2 + [-2.87 + 5.74] * 2 + [-3.49 + 6.37]
    assert np.log10(rupture_area("WC1994", 7.0, rakes)) == pytest.approx(expected)


def test_tapered_rates_follow_the_tapered_pareto_law():
    magnitudes, rates = tapered(GutenbergRichter(4, 0.9, 5, 7.4, 0.2), 6.8).bins()
    edges = np.linspace(5, 7.4, 13)
    above = 10 ** (4 - 0.9 * edges) * np.exp(-(10 ** (1.5 * (edges - 6.8))))
    assert magnitudes == pytest.approx(edges[1:] - 0.1)
    assert rates == pytest.approx(-np.diff(above), rel=0.01)


def test_two_slopes_have_their_total_rate_slopes_and_share_of_the_moment():
    law = TwoSlopes(0.8, 0.3, 0, 7.5, 1.0, 0.9, 2.0, 0.01)
    magnitudes, rates = map(np.array, law.bins())
    moments, upper = rates * 10 ** (1.5 * magnitudes + 9.05), magnitudes > 6.5
    assert rates.sum() == pytest.approx(2)
    assert np.diff(np.log10(rates))[[0, -1]] == pytest.approx([-0.008, -0.003])
    assert moments[upper].sum() / moments.sum() == pytest.approx(0.9, rel=1e-3)
    assert law.moment_rate() == pytest.approx(moments.sum(), rel=1e-3)
    references = (5, rates[(magnitudes > 5) & ~upper].sum()), (7, rates[magnitudes > 7].sum())
    other = TwoSlopes(0.8, 0.3, 0, 7.5, 1.0, 0.5, 1.0, 0.01).through(*references)
    assert other.bins()[1] == pytest.approx(rates)
