"""Shared fixtures. Third-party data and reference results are read in place."""

import csv
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from typer.testing import CliRunner

from hazatlas.cli.main import app
from hazatlas.config.load import load_config
from hazatlas.datasets.italy import italy_model
from hazatlas.gmm.bridge.process import openquake_python
from hazatlas.hazard.accuracy import ACCURACIES
from hazatlas.model.hazard_model import Truncation
from hazatlas.model.sources import PointSources
from hazatlas.readers.openquake.job import read_job

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def _folder(variable):
    value = os.environ.get(variable)
    if value and Path(value).is_dir():
        return Path(value).resolve()
    if os.environ.get("HAZATLAS_REQUIRE_DATA"):
        pytest.fail(f"{variable} must name a folder")
    pytest.skip(f"{variable} does not name a folder")


@pytest.fixture(scope="session", autouse=True)
def _hidden_openquake():
    """Only a test that asks for `openquake` has the bridge, so the rest must need none."""
    python = openquake_python()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HAZATLAS_OPENQUAKE", "none")
        yield python


@pytest.fixture
def openquake(_hidden_openquake, monkeypatch):
    """Opens the bridge, and gives OpenQuake's Python."""
    if _hidden_openquake is None:
        refuse = pytest.fail if os.environ.get("HAZATLAS_REQUIRE_DATA") else pytest.skip
        refuse("OpenQuake is not installed: run `hazatlas setup openquake`")
    monkeypatch.setenv("HAZATLAS_OPENQUAKE", str(_hidden_openquake))
    return _hidden_openquake


@pytest.fixture(scope="session")
def data_dir():
    return _folder("HAZATLAS_DATA")


@pytest.fixture(scope="session")
def reference_dir():
    return _folder("HAZATLAS_REFERENCE")


@pytest.fixture(scope="module", params=["standard", pytest.param("fine", marks=pytest.mark.slow)])
def any_accuracy(request):
    """Run a module's tests under each accuracy."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(ACCURACIES, "standard", ACCURACIES[request.param])
        yield


@pytest.fixture(scope="session")
def italy():
    return italy_model()


@pytest.fixture(scope="session")
def mixed():
    """A zone, a fault and a point source, under two ground-motion models."""
    return read_job(Path(__file__).with_name("reference") / "mixed_job" / "job.ini").model


@pytest.fixture(scope="session")
def one_point(italy):
    """Makes Italy's model with one epicentre, at longitude 0 and latitude 0."""

    def make(magnitudes, rates, truncation=None):
        zone = italy.sources[0]  # of undetermined mechanism
        source = PointSources(
            id="1",
            name="point",
            region=zone.region,
            magnitudes=np.array(magnitudes, float),
            rates=np.array([rates], float),
            lon=np.zeros(1),
            lat=np.zeros(1),
            shape=zone.shape,
        )
        return replace(italy, sources=(source,), truncation=truncation or Truncation())

    return make


@pytest.fixture
def hazatlas(tmp_path, monkeypatch):
    """Runs a command in an empty folder. An InputError comes through as itself."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.output

    return run


@pytest.fixture(scope="session")
def read_rows():
    """Reads a CSV file as dicts, with floats where the text is a number and NaN where empty."""

    def number(text):
        try:
            return float(text or "nan")
        except ValueError:
            return text

    def read(path):
        with Path(path).open(encoding="utf-8", newline="") as file:
            return [
                {key: number(text) for key, text in row.items()} for row in csv.DictReader(file)
            ]

    return read


@pytest.fixture
def configure(tmp_path):
    """The default config under some YAML."""

    def load(text="{}"):
        (tmp_path / "own.yaml").write_text(text)
        return load_config([tmp_path / "own.yaml"])

    return load


@pytest.fixture
def rng():
    return np.random.default_rng(0)
