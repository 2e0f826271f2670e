"""The real bridge: what it serves, and how it fails. These need OpenQuake."""

import os
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest
from scipy.stats import norm

from gmm.openquake_oracle import openquake_motions
from gmm.varied_scenarios import varied_scenarios
from hazard.examples import IMTS, SQUARE, model_of, sites_at, zone
from hazard.faults import examples as faults
from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, PGV, Imt
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.bridge import install, process
from hazatlas.gmm.bridge.models import bridged_models
from hazatlas.gmm.components import to_geometric_mean
from hazatlas.gmm.registry import get_gmm, gmm_names, written_gmm
from hazatlas.hazard.engine import compute_curves, hazard_curves
from hazatlas.model.hazard_model import Branch
from hazatlas.model.scaling import SCALING_NAMES, rupture_area
from hazatlas.pipeline.store.tables import load_tables, write_index, write_values
from hazatlas.readers.openquake.job import read_job
from readers.openquake.nrml_text import job_rates, point, write_job

pytestmark = pytest.mark.usefixtures("openquake")
SCENARIO, COLUMNS = varied_scenarios(16)
BRIDGED = "AtkinsonBoore2006"
TABLE = '[GMPETable]\ngmpe_table = "own.hdf5"'
WRITE_TABLE = """
import sys, h5py, numpy as np
with h5py.File(sys.argv[1], "w") as file:
    file["Mw"] = [4.0, 9.0]
    file["Distances"] = np.tile(np.array([0.0, 1000.0])[:, None, None], (1, 1, 2))
    file["Distances"].attrs["metric"] = "rjb"
    for group, value in (("IMLs", float(sys.argv[2])), ("Total", 0.5)):
        file[f"{group}/PGA"] = np.full((2, 1, 2), value)
        file[f"{group}/SA"], file[f"{group}/T"] = np.full((2, 2, 2), value), [0.1, 1.0]
"""


def write_table(python, folder, median):
    """A table with one median in g everywhere, and a sigma of 0.5."""
    folder.mkdir(exist_ok=True)
    subprocess.run([python, "-E", "-c", WRITE_TABLE, folder / "own.hdf5", str(median)], check=True)


def one(text, folder=Path()):
    [(gmm, share)] = written_gmm(text, folder=folder)
    assert share == 1
    return gmm


def motion(gmm, imts=(PGA,)):
    return np.array(gmm.ln_median_and_sigma(SCENARIO, imts))


def server():
    process.openquake_version()
    return psutil.Process(process._current.child.pid)


def test_values_equal_openquakes_own(openquake):
    asked = {
        BRIDGED: (PGA, Imt(0.33), PGV),
        "CampbellBozorgnia2014": (PGA, Imt(3.0)),  # with unknown basin depths
        "[CampbellBozorgnia2014]\nestimate_width = true": (PGA,),
        "AbrahamsonEtAl2015SSlab": (Imt(1.0),),  # back-arc
        "KothaEtAl2020ESHM20SlopeGeology": (PGA,),  # a class in words
        "BooreEtAl2014NSHMPUpper": (PGA,),  # an alias
        "CanadaSHM6_ActiveCrust_ChiouYoungs2014": (PGA,),  # fails on a mix of grounds
        "[BooreEtAl2014]\nregion = 'CAL'": (Imt(2.0),),  # our name, with an argument
        "[ModifiableGMPE]\ngmpe.AkkarEtAlRjb2014 = {}\n"
        "set_scale_median_scalar.scaling_factor = 1.2": (PGA,),
        "[GenericGmpeAvgSA]\ngmpe_name = 'BooreAtkinson2008'\navg_periods = [0.5, 1.0, 2.0]\n"
        "corr_func = 'baker_jayaram'": (Imt.parse("AvgSA"),),
        "[GmpeIndirectAvgSA]\ngmpe_name = 'BooreEtAl2014'\ncorr_func = 'eshm20'": (
            Imt(1.0),
            Imt.parse("AvgSA(1.0)"),
        ),
        "[NGAEastUSGSGMPE]\ngmpe_table = 'nga_east_usgs_17.hdf5'\n"
        "coastal_plains_site_amp = true\nz_sed_scaling = true": (PGA,),
        "LanzanoEtAl2019_RJB_OMO_RefRock": (PGA,),  # kappa0
    }
    answers = openquake_motions(openquake, asked.items(), COLUMNS)
    for (text, imts), answer in zip(asked.items(), answers, strict=True):
        assert one(text).bridge_version
        np.testing.assert_allclose(motion(one(text), imts), answer, atol=1e-6, err_msg=text)
    assert "openquake" not in sys.modules


def test_own_models_give_every_measure_and_conversion_as_openquake_does(openquake):
    if process.openquake_version() != install.VERSION:
        pytest.skip(f"The built-in models follow OpenQuake {install.VERSION}")
    asked = {}
    for name in set(gmm_names()) - {"Ambraseys1996Italy"}:
        [(theirs, _)] = bridged_models(name, {}, Path())
        assert theirs.component == get_gmm(name).component
        others = sorted(map(Imt.parse, theirs.measures - {"PGA", "SA"}))
        assert others == sorted(get_gmm(name).table.others), name
        asked[name] = [*get_gmm(name).imts[::7], *others]
    answers = openquake_motions(openquake, asked.items(), COLUMNS, convert=True)
    for (name, imts), answer in zip(asked.items(), answers, strict=True):
        ours = motion(to_geometric_mean(get_gmm(name)), imts)
        np.testing.assert_allclose(ours, answer, atol=1e-6, err_msg=name)


def test_a_model_that_sets_its_own_rhypo_to_extrapolate_is_served():
    gmm = one("CanadaSHM6_InSlab_AtkinsonBoore2003SSlabCascadia30")
    assert "rhypo" not in gmm.inputs
    assert (motion(gmm, [Imt(10.0)])[0] < motion(gmm, [Imt(2.0)])[0]).all()


def test_our_own_model_stays_the_default():
    assert one("[BooreEtAl2014]") is get_gmm("BooreEtAl2014")


def test_inputs_broadcast_and_long_requests_are_split(monkeypatch):
    gmm, rrup = one(BRIDGED), np.geomspace(1, 300, 7)
    grid = Scenario(
        mag=np.c_[[5.0, 7.0, 6.0]], rrup=rrup, vs30=np.array(400.0), rjb=np.ones((2, 1, 1))
    )
    monkeypatch.setattr("hazatlas.gmm.bridge.models._VALUES_A_REQUEST", 20)
    found = gmm.ln_median_and_sigma(grid, IMTS)[0]
    assert found.shape == (2, 2, 3, 7)
    row = Scenario(mag=np.array(7.0), rrup=rrup, vs30=np.array(400.0))
    np.testing.assert_allclose(found[:, 1, 1], gmm.ln_median_and_sigma(row, IMTS)[0])


def test_tau_and_phi_make_up_sigma():
    gmm = one("CampbellBozorgnia2014")
    np.testing.assert_allclose(np.hypot(*gmm.tau_and_phi(SCENARIO, [PGA])), motion(gmm)[1])
    assert not one(BRIDGED).splits_sigma


def test_a_table_beside_the_job_gives_the_closed_form_and_is_one_of_its_files(openquake, tmp_path):
    for median in (0.1, 0.2):  # the same name, in another folder and then with other content
        for folder in (tmp_path / "a", tmp_path / "b"):
            median *= 1.1
            write_table(openquake, folder, median)
            rates = job_rates(folder, point(), gsim=TABLE.replace("\n", "\n  "))
            total = 10 ** (4 - 5) - 10 ** (4 - 7)
            z = np.log(np.array([0.05, 0.1, 0.2]) / median) / 0.5
            chance = np.clip((norm.sf(z) - norm.sf(3)) / (1 - 2 * norm.sf(3)), 0, 1)
            np.testing.assert_allclose(rates[0], total * chance, 1e-4)
    assert folder / "own.hdf5" in read_job(folder / "job.ini").files
    with pytest.raises(InputError, match=r"Magnitude 3\.00 outside"):
        one(TABLE, folder).ln_median_and_sigma(replace(SCENARIO, mag=np.array(3.0)), [PGA])


def test_mixtures_become_branches(tmp_path):
    def rates(text):
        return job_rates(tmp_path, point(), gsim=text.replace("\n", "\n  "))

    members = rates("AkkarBommer2010"), rates("BindiEtAl2011")
    averaged = "[AvgPoeGMPE]\nb1.AkkarBommer2010.weight = 0.3\nb2.BindiEtAl2011.weight = 0.7"
    np.testing.assert_allclose(rates(averaged), 0.3 * members[0] + 0.7 * members[1], 1e-4)

    plain = motion(get_gmm("BooreEtAl2014"))
    (low, _), (middle, share), (high, _) = written_gmm("BooreEtAl2014NSHMPMean")
    assert share == 0.63
    np.testing.assert_allclose(motion(middle), plain)
    np.testing.assert_allclose(motion(high), motion(one("BooreEtAl2014NSHMPUpper")))
    np.testing.assert_allclose(motion(low), motion(one("BooreEtAl2014NSHMPLower")))

    text = "[BooreEtAl2014]\nmixture_model = {factors = [0.8, 1.2], weights = [0.4, 0.6]}"
    (narrow, share), _ = written_gmm(text)
    assert share == 0.4
    np.testing.assert_allclose(motion(narrow), [plain[0], 0.8 * plain[1]])
    with pytest.raises(InputError, match="mixture of 3"):
        get_gmm("BooreEtAl2014NSHMPMean")


def test_scaling_relations():
    mag, rake = np.c_[[5.0, 6.5, 8.0]], np.array([0.0, 90.0, -90.0])
    np.testing.assert_allclose(
        rupture_area("CScalingMSR.C=4.2", mag, rake), 10 ** (mag - 4.2 + 0 * rake)
    )
    for name in SCALING_NAMES:  # with brackets, OpenQuake's own answers
        np.testing.assert_allclose(
            rupture_area(f"[{name}]", mag, rake), rupture_area(name, mag, rake)
        )
    with pytest.raises(InputError, match="cannot use the scaling relation Mine"):
        rupture_area("Mine", 6, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("AtkinsonBoore206", "nearest names are AtkinsonBoore2006"),
        ("LanzanoEtAl2020_Cluster\nx = ", "cannot build"),
        ("[AtkinsonBoore2006]\nnonsense = 1", "cannot build.*nonsense"),
        (TABLE, r"cannot build.*own\.hdf5"),
        ("[GMPETable]\ngmpe_table = 'file:///own.hdf5'", "only local files"),
        ("Bradley2013bChchMaps", "needs in_cshm, which hazatlas cannot give"),
        ("[AvgPoeGMPE]\nb1.AkkarBommer2010.weight = 0.3", "do not sum to 1"),
    ],
)
def test_refusals_name_the_model_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        written_gmm(text)


@pytest.mark.parametrize(
    ("imt", "message"), [("SA(9.0)", "not in its table"), ("IA", "it has PGA")]
)
def test_a_measure_that_the_model_lacks_is_refused(imt, message):
    with pytest.raises(InputError, match=f"{BRIDGED} cannot give .*{message}"):
        written_gmm(BRIDGED, [Imt.parse(imt)])


def test_an_unknown_site_parameter_is_refused():
    with pytest.raises(InputError, match="needs xvf"):
        one("BCHydroESHM20SSlabLow").ln_median_and_sigma(replace(SCENARIO, xvf=np.nan), [PGA])


def test_a_model_that_refuses_one_class_of_ground_serves_the_others():
    model = faults.model_of(faults.FAULTS["short"], gmms=["TusaLanger2016RepiBA08SE"])
    sites = faults.sites_around("short")
    assert compute_curves(model, sites, IMTS).rates.any()
    with pytest.raises(InputError, match=r"TusaLanger2016RepiBA08SE fails .* class C"):
        compute_curves(model, sites.with_ground(vs30=np.full(len(sites), 250.0)), IMTS)


def test_text_is_never_run(tmp_path):
    code = f"__import__('pathlib').Path('{tmp_path}/ran').touch()"
    for text, attributes in [(code, {}), (f"[{BRIDGED}]\nx = {code}", {}), (BRIDGED, {"x": code})]:
        with pytest.raises(InputError):
            written_gmm(text, attributes=attributes)
    with pytest.raises(InputError):
        rupture_area(code, 6, 0)
    assert not (tmp_path / "ran").exists()
    assert not server().net_connections("all")


def test_the_job_reports_the_version_only_where_the_bridge_serves(tmp_path):
    assert read_job(write_job(tmp_path)).model.bridge_version is None
    job = write_job(tmp_path, gsim=BRIDGED, minimum_distance="5", horiz_comp_to_geom_mean="true")
    assert read_job(job).model.bridge_version == process.openquake_version()


@pytest.mark.slow
def test_stored_tables_restart_the_bridge_only_when_they_must(tmp_path):
    gmm = to_geometric_mean(one("CampbellBozorgnia2014"))
    model = replace(model_of(zone(SQUARE)), branches={"crust": (Branch(gmm, 1.0),)})
    sites, levels = sites_at([(x, 0) for x in range(40)]), [0.01, 0.1]
    expected = compute_curves(model, sites, IMTS, levels).rates
    write_index(model, IMTS, levels, sites, tmp_path / "tables")
    write_values(tmp_path / "tables", 0)
    process.stop()
    tables = load_tables(tmp_path / "tables")
    np.testing.assert_allclose(hazard_curves(tables, sites).rates, expected, 1e-5)
    assert process._current is None
    soft = sites_at([(0, 0)]).with_ground(vs30=np.array([300.0]))
    found = hazard_curves(tables, soft).rates
    np.testing.assert_allclose(found, compute_curves(model, soft, IMTS, levels).rates, 1e-5)


def test_another_version_than_the_stored_one_is_refused():
    with pytest.raises(InputError, match=r"read with OpenQuake 1\.0"):
        motion(replace(one(BRIDGED), bridge_version="1.0"))


@pytest.mark.slow
def test_death_fails_clearly_and_the_next_request_recovers():
    gmm = one(BRIDGED)
    expected, child = motion(gmm), server()
    child.suspend()
    threading.Timer(0.3, child.kill).start()  # while a request waits
    with pytest.raises(InputError, match=r"OpenQuake .* ended with status -9.*again"):
        motion(gmm)
    np.testing.assert_array_equal(motion(gmm), expected)


@pytest.mark.slow
def test_a_hang_fails_clearly_and_leaves_no_process(monkeypatch):
    gmm, child = one(BRIDGED), server()
    motion(gmm)
    child.suspend()
    monkeypatch.setenv("HAZATLAS_OPENQUAKE_TIMEOUT", "1")
    many = Scenario(mag=np.array(6.0), rrup=np.ones(100_000), vs30=np.array(760.0))
    with pytest.raises(InputError, match="no answer in 1 s"):
        gmm.ln_median_and_sigma(many, [PGA])  # more than the pipe holds
    assert not child.is_running()


@pytest.mark.slow
def test_a_killed_caller_leaves_no_orphan():
    code = (
        "import sys; from hazatlas.gmm.bridge import process as p; p.openquake_version(); "
        "print(p._current.child.pid, flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as caller:
        child = psutil.Process(int(caller.stdout.readline()))
        os.kill(caller.pid, signal.SIGKILL)
    gone, alive = psutil.wait_procs([child], timeout=10)
    assert gone or alive[0].status() == psutil.STATUS_ZOMBIE


def test_a_forked_child_leaves_the_parents_bridge_alone():
    before = server().pid
    if not (pid := os.fork()):
        os._exit(process._current is not None)
    assert os.waitpid(pid, 0)[1] == 0
    assert motion(one(BRIDGED)).size and server().pid == before
