"""The Python interface, called as people write."""

import numpy as np
import pytest

from hazatlas import api
from hazatlas.api import PGA, Ground, Imt, InputError, Sites


@pytest.fixture(scope="module")
def site(italy):
    return Sites.on(italy.ground, 13.4, 42.3)


def test_measures_may_be_named(italy, site):
    curves = api.compute_curves(italy, site, [PGA, Imt(1.0)])
    named = api.compute_curves(italy, site, ["PGA", "sa(1)"])
    assert named.imts == curves.imts
    np.testing.assert_array_equal(named.of("SA(1.0)")[1], curves.rates[:, 1])
    assert curves.select(["SA(1.0)"]).imts == (Imt(1.0),)
    assert api.compute_curves(italy, site, "PGA").imts == (PGA,)
    with pytest.raises(InputError, match="not a supported intensity measure"):
        curves.of("peak")


def test_measures_may_be_named_for_one_site(one_point):
    model = one_point([6.0], [0.01])
    site = Sites.on(model.ground, 0.1, 0.1)
    (part,) = api.disaggregate(model, site, [("PGA", 0.1)])
    assert part.imt == PGA
    named = api.conditional_spectra(model, site, "PGA", 0.1, ["SA(1.0)"])
    np.testing.assert_equal(
        vars(named), vars(api.conditional_spectra(model, site, PGA, 0.1, [Imt(1.0)]))
    )


def test_paths_may_be_text(tmp_path):
    path = tmp_path / "record.txt"
    np.savetxt(path, 0.2 * np.sin(np.arange(64) * np.pi / 2))
    assert api.read_record(str(path), "g", 0.01).acceleration.max() == 0.2
    with pytest.raises(InputError, match="cannot be read"):
        api.italy_model(rates=str(tmp_path / "absent.csv"))


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ((Ground(-5), 13.4, 42.3), "Vs30 is -5"),
        ((Ground(0.8), 13.4, 42.3), "50 to 5000 m/s"),
        ((Ground(np.inf), 13.4, 42.3), "Vs30 is inf"),
        ((Ground(800, z2pt5=2000), 13.4, 42.3), "z2pt5 is 2000"),
        ((800, 13.4, 42.3), "no ground"),
        ((Ground(800), 35.7, 139.7), "no place on the globe"),
        ((Ground(800), 368_000, 42.3), "no place on the globe"),
        ((Ground(800), [13.4, np.nan], [42.3, 42.3]), "no place on the globe"),
        ((Ground(800), [13.4, 13.5], 42.3), "do not match"),
        ((Ground(800), 13.4, 42.3, ["A", "B"]), "do not match"),
    ],
)
def test_impossible_sites_are_refused(arguments, problem):
    with pytest.raises(InputError, match=problem):
        Sites.on(*arguments)


def test_impossible_spectra_are_refused():
    curves = api.Curves((PGA,), np.array([[0.1, 0.2]]), np.array([[[1e-2, 1e-3]]]))
    with pytest.raises(InputError, match="return period"):
        api.uniform_hazard_spectra(curves, [-475])
    for step, period, damping in ((0.01, 1.0, 5), (0.0, 1.0, 0.05), (0.01, -1.0, 0.05)):
        with pytest.raises(InputError, match="damping as a fraction"):
            api.response_spectrum(np.ones(50), step, [period], damping)
