"""Variables of other programs in the environment."""

import os
import sys

import numpy as np
import pytest

from hazatlas.core import surroundings
from running import HAZATLAS, SNAKEMAKE, call, pixels

CONFIG = """
name: small
grid: {bounds: [13.0, 42.0, 13.2, 42.2], spacing: 0.1, mask: null}
sites: null
imts: [PGA]
return_periods: [475]
products: [pot, figures]
figures: {dpi: 50}
"""


@pytest.fixture
def foreign(tmp_path):
    """The environment of a notebook that was started beside an old GIS."""
    folders = dict.fromkeys(("PROJ_LIB", "PROJ_DATA", "GDAL_DATA"), str(tmp_path))
    return os.environ | folders | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}


def test_a_command_ignores_them(tmp_path, foreign):
    curves = (f"{lon},{lat},PGA,0.1,0.01,0.0001" for lon in (13, 14) for lat in (42, 43))
    (tmp_path / "c.csv").write_text("\n".join(["lon,lat,imt,rate-0.01,rate-0.1,rate-1", *curves]))
    options = ["--return-period", "100", "--out", "pot.csv", "--maps", "maps"]
    call([*HAZATLAS, "pot", "c.csv", *options], tmp_path, env=foreign)
    np.testing.assert_allclose(pixels(tmp_path / "maps" / "threshold_PGA_100yr.tif"), 0.1, 1e-6)

    (tmp_path / "c.yaml").write_text(CONFIG.replace("dpi: 50", "colormap: viridis"))
    call([*HAZATLAS, "check", "c.yaml"], tmp_path, env=foreign)  # which loads Matplotlib


@pytest.mark.slow
def test_the_jobs_of_plain_snakemake_ignore_them(tmp_path, foreign):
    (tmp_path / "c.yaml").write_text(CONFIG)
    call([*SNAKEMAKE, "--configfile", "c.yaml", "--cores", "1"], tmp_path, env=foreign)
    results = tmp_path / "results" / "small"
    assert (pixels(results / "maps" / "threshold_PGA_475yr.tif") > 0.1).all()
    assert list(results.glob("figures/*.png"))


def test_the_folders_of_our_own_installation_stay(monkeypatch):
    own = f"{sys.prefix}/share/proj"
    monkeypatch.setattr(os, "environ", {"PROJ_DATA": own, "PROJ_LIB": "/opt/old/proj"})
    surroundings.use_own_libraries()
    assert os.environ == {"PROJ_DATA": own, "MPLBACKEND": "agg"}


def test_without_data_of_our_own_a_useless_folder_is_named(tmp_path, foreign):
    script = (
        "from hazatlas.cli.main import main; from hazatlas.core import surroundings;"
        "surroundings._has_own_proj_data = lambda: False; main()"
    )
    done = call([sys.executable, "-c", script, "check"], tmp_path, check=False, env=foreign)
    assert done.returncode == 1 and "Unset PROJ_DATA and PROJ_LIB" in done.stderr


def test_an_environment_for_each_job_is_refused(tmp_path):
    done = call([*SNAKEMAKE, "--sdm", "conda", "--cores", "1"], tmp_path, check=False)
    assert done.returncode and "create the environment from environment.yml" in done.stderr
    assert not (tmp_path / "results").exists()
