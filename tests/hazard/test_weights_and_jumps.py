"""What real trees ask of the routes: weights that differ by measure, and models that jump."""

from dataclasses import replace

import numpy as np
import pytest

from hazard.examples import IMTS, SQUARE, model_of, points, scattered_points, sites_at, zone
from hazard.faults import examples as faults
from hazard.faults.oracle import oracle_rates
from hazatlas.core.measures import PGA, PGV
from hazatlas.gmm.base import GroundMotionModel
from hazatlas.gmm.registry import get_gmm
from hazatlas.hazard.disaggregation.site import disaggregate
from hazatlas.hazard.disaggregation.sums import disaggregate_sites
from hazatlas.hazard.engine import compute_curves
from hazatlas.hazard.faults.sharpness import depth_jumps
from hazatlas.hazard.integral import integrate
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import Branch, ImtWeights, Truncation
from hazatlas.products.conditional import conditional_spectra
from hazatlas.readers.openquake.job import read_job
from readers.openquake.nrml_text import CRUST, branch_set, tree, write_job

# On a lattice, on bins of motion, and one that has no PGV.
GMMS = ("AkkarBommer2010", "ChiouYoungs2008", "ZhaoEtAl2006Asc")
WEIGHTS = {PGA: (0.2, 0.3, 0.5), IMTS[1]: (0.7, 0.0, 0.3), PGV: (0.1, 0.9, 0.0)}
MEASURES = tuple(WEIGHTS)
LEVELS = np.outer([1, 1, 100], np.geomspace(0.003, 1, 8))
FAULT = faults.FAULTS["short"]
NEAR_FAULT = faults.sites_around("short").take(slice(3))


def weighted(model, imt=None):
    """With weights by measure, or with those of one measure for all."""
    stated = [tuple((each, row[i]) for each, row in WEIGHTS.items()) for i in range(len(GMMS))]
    weights = WEIGHTS[imt] if imt else [ImtWeights(1 / 3, each) for each in stated]
    branches = (Branch(get_gmm(name), w) for name, w in zip(GMMS, weights, strict=True) if w)
    return replace(model, branches={"crust": tuple(branches)}, imts=(imt,) if imt else MEASURES)


@pytest.mark.parametrize(
    ("model", "sites"),
    [
        (model_of(zone(SQUARE)), sites_at([(x, 0) for x in range(20)])),
        (model_of(scattered_points(40, 50)), sites_at([(10, 0)])),
        (model_of(points([(0, 0)], np.full((1, 7), 0.01))), sites_at([(10, 0)])),
        (model_of(FAULT), NEAR_FAULT),
        (model_of(FAULT, truncation=Truncation(2.0)), NEAR_FAULT),
    ],
    ids=["zone", "points", "one point", "fault", "fault, cut at 2"],
)
def test_each_measure_gets_its_own_weights(model, sites):
    fast = compute_curves(weighted(model), sites, MEASURES, LEVELS).rates
    plain = integrate(weighted(model), sites, MEASURES, LEVELS)
    for index, imt in enumerate(MEASURES):
        alone = weighted(model, imt), sites, [imt], LEVELS[[index]]
        np.testing.assert_allclose(fast[:, index], compute_curves(*alone).rates[:, 0], 2e-4, 1e-10)
        np.testing.assert_allclose(plain[:, index], integrate(*alone)[:, 0])


def test_disaggregation_and_conditional_spectra_take_the_weights_of_their_measure():
    model, site = model_of(zone(SQUARE), FAULT), sites_at([(100, 0)])
    levels = LEVELS[:, 3]
    together = disaggregate(weighted(model), site, list(zip(MEASURES, levels, strict=True)))
    mapped = disaggregate_sites(weighted(model), site, MEASURES, levels.reshape(1, -1, 1))
    for index, imt in enumerate(MEASURES):
        [alone] = disaggregate(weighted(model, imt), site, [(imt, levels[index])])
        np.testing.assert_allclose(together[index].exceedance.shares, alone.exceedance.shares)
        np.testing.assert_allclose(together[index].earthquake_rates, alone.earthquake_rates, 1e-6)
        assert together[index].exceedance.rate == pytest.approx(alone.exceedance.rate)
        assert mapped.mean_magnitude[0, index] == pytest.approx(alone.exceedance.mean_magnitude)
    both = [
        conditional_spectra(each, site, PGA, [0.05], IMTS).median
        for each in (weighted(model), weighted(model, PGA))
    ]
    np.testing.assert_allclose(*both)


def test_levels_of_pgv_are_in_cm_s_and_span_its_curve():
    model = weighted(model_of(zone(SQUARE)))
    curves = compute_curves(model, sites_at([(0, 0)]), MEASURES, choose_levels(model, MEASURES))
    levels, rates = curves.of(PGV)
    assert levels[-1] > 100 and rates[0, -1] < 1e-9
    assert rates[0, 0] == pytest.approx(model.sources[0].rates.sum(), rel=0.01)


def test_a_tree_states_weights_by_measure(tmp_path):
    text = branch_set(
        "gmpeModel", {"a": (GMMS[0], 0.4), "b": (GMMS[2], 0.6)}, applyToTectonicRegionType=CRUST
    )
    for default, own in (("0.4", 1), ("0.6", 0)):
        end = f"{default}</uncertaintyWeight>"
        text = text.replace(end, f'{end}<uncertaintyWeight imt="PGV">{own}</uncertaintyWeight>')
    keys = {"gsim": None, "gsim_logic_tree_file": "gmm.xml"}
    keys["intensity_measure_types_and_levels"] = '{"PGA": [0.1], "PGV": [10]}'
    branches = read_job(write_job(tmp_path, {"gmm.xml": tree(text)}, **keys)).model.branches[CRUST]
    assert [branch.weights([PGA, PGV]).tolist() for branch in branches] == [[0.4, 1], [0.6, 0]]


class ByDepth(GroundMotionModel):
    name, component, inputs = "ByDepth", "geometric mean", frozenset({"mag", "rrup", "hypo_depth"})
    valid_range = {}  # noqa: RUF012

    def __init__(self, term):
        self.term = term

    def ln_median_and_sigma(self, s, imts):
        ln_median = s.mag - 5 - 1.2 * np.log(s.rrup + 5) + self.term(s.hypo_depth)
        return np.array([ln_median] * len(imts)), np.full((len(imts), *ln_median.shape), 0.6)


@pytest.mark.parametrize(
    ("term", "jumps"),
    [(lambda depth: 0.6 * (depth >= 7.3), [7.3]), (lambda depth: 0.2 * depth.clip(6, 9), [])],
    ids=["jump", "steep ramp"],
)
def test_faults_follow_a_model_that_is_not_smooth_in_depth(term, jumps):
    branches = (Branch(ByDepth(term), 1.0),)
    assert depth_jumps(branches, IMTS).tolist() == jumps
    model = replace(faults.model_of(FAULT), branches={"crust": branches})
    source = faults.fault(FAULT.surface, [5.8], -90.0)
    model, total = replace(model, sources=(source,)), source.rates.sum()
    exact = oracle_rates(model, NEAR_FAULT, IMTS, faults.LEVELS, 0.3, (100, 8))
    found = faults.engine_rates(model, NEAR_FAULT)
    levels = [faults.levels_at_shares(each, total) for each in (found, exact)]
    np.testing.assert_allclose(*levels, 0.01)
