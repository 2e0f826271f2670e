"""Listed ruptures and dependent groups, against closed forms in one rupture's chance q."""

import re

import h5py
import numpy as np
import pytest
from scipy.stats import nbinom, poisson

from hazatlas.core.errors import InputError
from hazatlas.files.objects import decode, encode
from hazatlas.hazard.routes import route_of, site_ruptures
from hazatlas.readers.openquake.job import read_job
from readers.openquake.nrml_text import (
    GR,
    PLANE,
    branch_set,
    characteristic,
    fault,
    gridded,
    group,
    job_rates,
    listed,
    model,
    multi_fault,
    non_parametric,
    point,
    rupture,
    sections,
    source,
    tree,
    write_job,
)

YEARS = 50
KEYS = {
    "investigation_time": YEARS,
    "gsim": "ChiouYoungs2008",
    "reference_vs30_type": "measured",
    "reference_depth_to_1pt0km_per_sec": "40",
    "sites": "10.1 44.93, 10.5 45.2",
}
EAST = PLANE.replace('"10.2"', '"10.45"').replace('"10"', '"10.2"')
BOTH = {"source_model_file": "sources.xml sections.xml"}
GRID = [(10 + x / 200, 45 - y / 200, 1 + 0.55 * y) for x in range(41) for y in range(21)]


def whole(surface=PLANE, mag=6.5, rate=1.0):
    return characteristic(surface).replace(GR, listed(mag, rate)).replace("<rake>0", "<rake>90")


def equivalent(chance):
    return -np.log1p(-chance) / YEARS


@pytest.fixture
def rates(tmp_path):
    return lambda *sources, **keys: job_rates(tmp_path, *sources, **KEYS | keys).astype(float)


@pytest.fixture
def q(rates):
    """The chances of exceedance of two ruptures."""
    return rates(whole()), rates(whole(EAST, 7))


def assert_close(ours, expected, rtol=0.003):
    assert expected.min() >= 0 < expected.max()
    np.testing.assert_allclose(ours, expected, rtol, 1e-4 * expected.max())


def test_independent_ruptures_that_may_repeat(rates, q):
    ours = rates(non_parametric(rupture(chances="0.5 0.3 0.2"), rupture(EAST, "0.9 0.1", 7)))
    none = (0.5 + 0.3 * (1 - q[0]) + 0.2 * (1 - q[0]) ** 2) * (1 - 0.1 * q[1])
    assert_close(ours, equivalent(1 - none))


def test_a_minimum_magnitude_cuts_the_right_rupture(rates, q):
    both = non_parametric(rupture(chances="0.5 0.5"), rupture(EAST, "0.9 0.1", 7))
    assert_close(rates(both, minimum_magnitude=6.8), equivalent(0.1 * q[1]))


def test_exclusive_sources_with_a_group_probability(rates, q):
    rule = 'src_interdep="mutex" srcs_weights="0.3 0.7" grp_probability="0.4"'
    ours = rates(group(rule, non_parametric(rupture(chances="0 1")), whole(EAST, 7, 0.02)))
    assert_close(ours, equivalent(0.4 * (0.3 * q[0] - 0.7 * np.expm1(-0.02 * YEARS * q[1]))))


def test_exclusive_ruptures_alone_and_in_a_cluster(rates, q):
    pair = non_parametric(rupture(chances="0 1"), rupture(EAST, "0.5 0.5", 7))
    pair = pair.replace(" name=", ' rup_weights="0.2 0.8" name=')
    chance = 0.2 * q[0] + 0.8 * 0.5 * q[1]
    assert_close(rates(group('rup_interdep="mutex"', pair)), equivalent(chance))
    rule = 'rup_interdep="mutex" cluster="true" tom="PoissonTOM" occurrence_rate="0.002"'
    assert_close(rates(group(rule, pair, pair)), 0.002 * (1 - (1 - chance) ** 2))


def test_a_cluster_of_faults(rates, q, caplog):
    ours = rates(group('cluster="true" occurrence_rate="0.01"', whole(), whole(EAST, 7, 0.3)))
    counts = np.arange(30)[:, None, None]
    none = (poisson.pmf(counts, 0.01 * YEARS) * ((1 - q[0]) * (1 - q[1])) ** counts).sum(axis=0)
    assert_close(ours, equivalent(1 - none))
    assert "whatever its own rate" in caplog.text


def test_a_negative_binomial_point(rates):
    chance, counts = rates(point(mfd=listed(6.5, 1))), np.arange(400)[:, None, None]
    process = ' tom="NegativeBinomialTOM" alpha="2" name='
    ours = rates(point(mfd=listed(6.5, 0.04)).replace(" name=", process))
    numbers = nbinom.pmf(counts, 1 / 2, 1 / (1 + 2 * 0.04 * YEARS))
    assert_close(ours, equivalent(1 - (numbers * (1 - chance) ** counts).sum(axis=0)))


def test_a_tree_averages_equivalent_rates_of_unlike_probabilities(rates, q):
    files = {
        "sources.xml": model(non_parametric(rupture(chances="0.2 0.8"))),
        "other.xml": model(non_parametric(rupture(chances="0.9 0.1"))),
        "tree.xml": tree(
            branch_set("sourceModel", {"a": ("sources.xml", 0.3), "b": ("other.xml", 0.7)})
        ),
    }
    ours = rates(files=files, source_model_file=None, source_model_logic_tree_file="tree.xml")
    assert_close(ours, 0.3 * equivalent(0.8 * q[0]) + 0.7 * equivalent(0.1 * q[0]))


def test_multi_fault_ruptures_in_xml_and_hdf5(tmp_path, rates, q):
    rows = [("w", "0.999 0.001", 6.5), ("e,w", "0.9995 0.0005", 7.2), ("e", "0.7 0.3", 7)]
    joint = rates(whole(PLANE + EAST, 7.2))
    expected = equivalent(0.001 * q[0]) + equivalent(0.0005 * joint) + equivalent(0.3 * q[1])
    keys = {"files": {"sections.xml": sections(w=PLANE, e=EAST)}, **BOTH}
    assert_close(rates(multi_fault(*rows), **keys), expected)
    with h5py.File(tmp_path / "sources.hdf5", "w") as file:
        file["multi/rupture_idxs"] = [b"w", b"e w", b"e"]
        file["multi/probs_occur"] = [[0.999, 0.001], [0.9995, 0.0005], [0.7, 0.3]]
        file["multi/mag"], file["multi/rake"] = np.float32([6.5, 7.2, 7]), [90] * 3
    assert_close(rates(multi_fault(), **keys), expected)
    job = read_job(tmp_path / "job.ini")
    assert tmp_path / "sources.hdf5" in job.files
    assert [route_of(each).fast for each in job.model.sources] == ["faults", None]
    assert len(decode(encode(job.model.sources))) == 2
    inferred = rates(multi_fault(rows[2]), **keys, infer_occur_rates="true", investigation_time=1)
    assert_close(inferred, -np.log(0.7) * q[1])
    (tmp_path / "sources.hdf5").write_bytes(b"not HDF5")
    with pytest.raises(InputError, match="line 3: Cannot read the ruptures of multi from"):
        rates(multi_fault(), **keys)


def test_a_list_that_spans_a_continent_keeps_its_distances(rates, q):
    far = re.sub(r'lon="10', 'lon="70', rupture(chances="0.9999 0.0001"))
    assert_close(rates(non_parametric(rupture(chances="0.9999 0.0001"), far)), q[0] * 1e-4 / YEARS)


@pytest.mark.parametrize("gsim", ["AkkarBommer2010", "SadighEtAl1997", "CauzziFaccioli2008"])
def test_a_fine_grid_is_its_plane(tmp_path, rates, gsim):
    expected = equivalent(0.1 * rates(whole(), gsim=gsim))
    ours = rates(non_parametric(rupture(gridded(GRID), tag="griddedRupture")), gsim=gsim)
    assert_close(ours, expected, 0.01)
    with h5py.File(tmp_path / "sources.hdf5", "w") as file:
        file["listed/mesh3d"], file["listed/slice"] = [(0, 0, 0), *GRID], [(1, len(GRID) + 1)]
        file["listed/hypocenter"], file["listed/probs_occur"] = [(10.1, 44.95, 6.5)], [(0.9, 0.1)]
        file["listed/magnitude"], file["listed/rake"] = [6.5], [90]
    assert_close(rates(non_parametric(), gsim=gsim), ours)


def test_the_meaning_of_the_rates_is_said_and_disaggregation_refused(tmp_path):
    def job(chances):
        files = {"sources.xml": model(non_parametric(rupture(chances=chances)))}
        return read_job(write_job(tmp_path, files, **KEYS))

    often, rare = job("0.9 0.1"), job("0.999 0.001")
    assert re.search("equivalent Poisson rates.* T = 50 .*plain", " ".join(often.model.notices))
    with pytest.raises(InputError, match="listed is not a Poisson process"):
        next(site_ruptures(often.model, often.sites.take([0])))
    assert "Poisson" not in " ".join(rare.model.notices)
    [(_, _, ruptures)] = site_ruptures(rare.model, rare.sites.take([0]))
    assert ruptures.rates == pytest.approx([0.001 / YEARS])


LISTED = non_parametric(rupture())
MUTEX = 'src_interdep="mutex" srcs_weights="0.5 0.5"'
TREE = tree(
    branch_set("sourceModel", {"a": ("sources.xml", 1)}),
    branch_set("maxMagGRRelative", {"b": (0.1, 1)}, applyToSources="fault"),
)
CHANGED = {"source_model_file": None, "source_model_logic_tree_file": "tree.xml"}


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (LISTED, {"investigation_time": None}, "need a time"),
        (non_parametric(rupture(), rupture(chances="0.9 0.2")), {}, "rupture 2 probs_occur"),
        (non_parametric(), {}, "there is no file"),
        (non_parametric(rupture(gridded(GRID), tag="griddedRupture")), {}, "needs rx"),
        (multi_fault(("x", "0.9 0.1", 6)), {}, "No geometryModel has the section x"),
        (group(MUTEX, LISTED), {}, "srcs_weights must be 1 weights"),
        (group(f'{MUTEX} rup_interdep="mutex"', LISTED), {}, "both mutex"),
        (group('rup_interdep="mutex"', LISTED), {}, "with rup_weights"),
        (group('cluster="true" occurrence_rate="1"', fault()), {}, "not supported in a cluster"),
        (group('occurrence_rate="1"', fault()), {}, "occurrence_rate is not supported"),
        (group(MUTEX, LISTED, fault()), CHANGED | {"files": {"tree.xml": TREE}}, "cannot change"),
        (source("kiteFaultSource", "k", ""), {}, "has no <kiteSurface>"),
    ],
    ids=range(12),
)
def test_refusals(rates, text, keys, message):
    with pytest.raises(InputError, match=message):
        rates(text, **keys)


def test_probabilities_for_another_time_are_refused(rates):
    text = model(group("", LISTED)).replace("<sourceModel>", '<sourceModel investigation_time="1">')
    with pytest.raises(InputError, match="line 2: Its probabilities are for 1 years"):
        rates(files={"sources.xml": text})
