"""What users see where OpenQuake is missing or broken, and how it is installed."""

import subprocess
import sys

import pytest

from hazatlas.core.errors import InputError
from hazatlas.gmm.bridge import install, process
from hazatlas.gmm.registry import get_gmm
from hazatlas.readers.openquake.job import read_job
from readers.openquake.nrml_text import CRUST, branch_set, model, point, tree, write_job


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(install, "user_cache_path", lambda name: tmp_path / name)
    monkeypatch.delenv("HAZATLAS_OPENQUAKE")


def test_one_error_lists_every_name_and_the_command(tmp_path):
    names = {"a": ("Allen2012", 0.5), "b": ("BindiEtAl2011", 0.25), "c": ("[GMPETable]\nx=1", 0.25)}
    files = {
        "sources.xml": model(point().replace("WC1994", "GSCCascadia")),
        "gmm.xml": tree(branch_set("gmpeModel", names, applyToTectonicRegionType=CRUST)),
    }
    job = write_job(tmp_path, files, gsim=None, gsim_logic_tree_file="gmm.xml")
    message = "GSCCascadia, Allen2012, GMPETable are not built in.*`hazatlas setup openquake`"
    with pytest.raises(InputError, match=message):
        read_job(job)


@pytest.mark.parametrize(
    ("python", "message"),
    [
        ("no/such/python", "HAZATLAS_OPENQUAKE is no/such/python, which is not a program"),
        (sys.executable, "No module named .*Set HAZATLAS_OPENQUAKE"),
        ("echo", "Set HAZATLAS_OPENQUAKE"),
    ],
    ids=["missing", "no OpenQuake", "no Python"],
)
def test_a_wrong_python_is_named(monkeypatch, python, message):
    monkeypatch.setenv("HAZATLAS_OPENQUAKE", python)
    with pytest.raises(InputError, match=message):
        get_gmm("Allen2012")


def test_the_variable_wins_and_half_an_installation_does_not_count(cache, monkeypatch):
    python = install.environment_folder() / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.touch()
    assert process.openquake_python() is None
    (install.environment_folder() / "finished").touch()
    assert process.openquake_python() == install.install() == python
    monkeypatch.setenv("HAZATLAS_OPENQUAKE", sys.executable)
    assert str(process.openquake_python()) == sys.executable


def test_a_failed_installation_says_why_and_leaves_nothing(cache, hazatlas, monkeypatch):
    def run(command, **_):
        install.environment_folder().mkdir(exist_ok=True)
        return subprocess.CompletedProcess(command, "pip" in command, "", "No matching numba")

    monkeypatch.setattr(subprocess, "run", run)
    with pytest.raises(InputError, match=r"could not be installed:\sNo matching numba"):
        hazatlas("setup", "openquake")
    assert not install.environment_folder().exists()
