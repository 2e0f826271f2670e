"""What users made with the first release, 15e1dc5. Never regenerate stored/release_1.

Its results folder is whole but for the logs, the benchmarks and the tables, which were a pickle.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from hazatlas.config.load import load_config
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.curve_tiles import CurveTile
from running import HAZATLAS, all_maps, assert_same_maps, call, rows

STORED = Path(__file__).with_name("stored") / "release_1"
RESULTS = STORED / "folder" / "kept"


def test_its_plan_and_tiles_open():
    plan = Plan.load(RESULTS / "work/plan.npz")
    ((sites, curves),) = plan.open_tile(CurveTile, RESULTS / "work/curves/r0c0.npz").blocks()
    assert (len(sites), set(sites.vs30)) == (4, {500})
    assert np.isfinite(curves.rates).all()


@pytest.mark.slow
def test_a_run_in_its_folder_gives_the_same_files_and_values(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    (tmp_path / "folder").rename(tmp_path / "results")
    done = call([*HAZATLAS, "run", "config.yaml", "--cores", "1"], tmp_path)
    results = tmp_path / "results/kept"
    assert_same_maps(all_maps(RESULTS), all_maps(results), 1e-3)
    old, new = (json.loads((each / "manifest.json").read_text()) for each in (RESULTS, results))
    assert old.keys() <= new.keys() and old["outputs"].keys() <= new["outputs"].keys()
    assert new["format"] == old["format"] and "not from this config" not in done.stderr
    for name in ("sites/pot.csv", "sites/uhs.csv", "sites/curves.csv", "summary.csv"):
        columns = list(rows(RESULTS / name)[0])
        assert list(rows(results / name)[0])[: len(columns)] == columns


@pytest.mark.parametrize("path", sorted(STORED.glob("shipped/*.json")), ids=lambda path: path.stem)
def test_every_key_of_its_shipped_configs_is_still_read(path):
    assert load_config([path]).name == path.stem


def test_its_program_gives_the_same_values(tmp_path):
    job = Path(__file__).parents[1] / "reference/mixed_job/job.ini"
    found = json.loads(call([sys.executable, STORED / "program.py", job], tmp_path).stdout)
    for name, expected in json.loads((STORED / "program.json").read_text()).items():
        # That release gave this job, being small, what is now `accuracy: fine`.
        np.testing.assert_allclose(
            found[name], expected, 1e-2 if name == "job" else 1e-3, err_msg=name
        )
