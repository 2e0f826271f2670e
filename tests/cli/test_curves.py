import csv

import numpy as np
import pytest
from scipy.stats import truncnorm

from hazatlas.cli.curves import command
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.gmm import registry
from hazatlas.gmm.base import Scenario
from hazatlas.gmm.registry import get_gmm
from readers.openquake.nrml_text import model, point, write_job

ONE_MAGNITUDE = (
    "<arbitraryMFD><magnitudes>6</magnitudes><occurRates>.01</occurRates></arbitraryMFD>"
)
FILES = {
    "sources.xml": model(point(place="10 45", mfd=ONE_MAGNITUDE)).replace("WC1994", "PointMSR")
}
LEVELS = {"SA(1.0)": [0.03], "PGA": [0.01, 0.05, 0.1]}


@pytest.mark.parametrize("upper_only", [False, True])
def test_the_table_has_the_closed_form_at_each_measures_own_levels(tmp_path, caplog, upper_only):
    job = write_job(
        tmp_path,
        FILES,
        sites="10 45.2, 10 45.3",
        intensity_measure_types_and_levels=LEVELS,
        truncation_level=2,
        truncate_upper_tail_only=upper_only,
        rupture_mesh_spacing=5,
    )
    command(job, tmp_path / "curves.csv")
    assert caplog.text.count("rupture_mesh_spacing") == 1
    with (tmp_path / "curves.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert sorted((row["site"], row["imt"], float(row["level"])) for row in rows) == sorted(
        (site, imt, level)
        for site in ("site 1", "site 2")
        for imt in LEVELS
        for level in LEVELS[imt]
    )
    for row in rows:
        inputs = {"mag": 6, "rake": 90, "vs30": 800, "rjb": (float(row["lat"]) - 45) * 111.195}
        scenario = Scenario(**{name: np.array(float(value)) for name, value in inputs.items()})
        mean, sigma = get_gmm("AkkarBommer2010").ln_median_and_sigma(
            scenario, [Imt.parse(row["imt"])]
        )
        epsilon = (np.log(float(row["level"])) - mean[0]) / sigma[0]
        share = truncnorm.sf(epsilon, -np.inf if upper_only else -2, 2)
        assert float(row["rate"]) == pytest.approx(0.01 * share, rel=5e-3, abs=1e-9)


def test_a_job_without_sites_leaves_no_file(tmp_path):
    with pytest.raises(InputError, match="has no sites"):
        command(write_job(tmp_path, sites=None), tmp_path / "curves.csv")
    assert not list(tmp_path.glob("*.csv"))


def test_the_output_never_replaces_an_input(tmp_path):
    job = write_job(tmp_path, {"list.csv": "10,45\n"}, sites=None, sites_csv="list.csv")
    with pytest.raises(InputError, match="job's own files"):
        command(job, tmp_path / "list.csv")
    assert (tmp_path / "list.csv").read_text() == "10,45\n"


PLUGIN = """
from hazatlas.gmm.registry import get_gmm, register_gmm

@register_gmm
class Renamed(type(get_gmm("AkkarBommer2010"))):
    name = "RenamedForCurves"
"""


def test_a_plugin_lends_the_job_its_model(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_models", {})
    command(write_job(tmp_path), tmp_path / "shipped.csv")
    job = write_job(tmp_path, {"own.py": PLUGIN}, gsim="RenamedForCurves")
    command(job, tmp_path / "own.csv", [tmp_path / "own.py"])
    assert (tmp_path / "own.csv").read_bytes() == (tmp_path / "shipped.csv").read_bytes()
