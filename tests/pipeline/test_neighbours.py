"""A run touches only its own files, whoever else works in the folder, and on whichever node."""

import json
import os
import socket
import subprocess
import sys
import time

import pytest

from running import HAZATLAS, call

SMALL = "name: small\ngrid: null\nimts: [PGA]\nreturn_periods: [475]\nproducts: [pot]\n"
RUN = [*HAZATLAS, "run", "c.yaml", "--cores", "1"]
OTHER = """
rule losses:
    input: "results/small/kept.txt"
    output: "results/losses/table.csv", "results/small/sites/losses.csv"
    shell:
        "echo first | tee {output}; until [ -e go ]; do sleep 0.1; done;"
        " echo second | tee -a {output}"
"""
# flock fails as on a file system without locks, or succeeds as on another node's.
WITH_FLOCK = """
import fcntl, sys, time
from pathlib import Path
from hazatlas.pipeline.locks import claim_folder
def flock(*arguments):
    if int(sys.argv[1]):
        raise OSError(int(sys.argv[1]), "No locks available")
fcntl.flock = flock
claim_folder(Path("results"))
print("claimed", flush=True)
time.sleep(float(sys.argv[2]))
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "c.yaml").write_text(SMALL)
    return tmp_path


def test_another_workflows_outputs_and_locks_survive(folder):
    (folder / "other.smk").write_text(OTHER)
    (folder / "results/small").mkdir(parents=True)
    (folder / "results/small/kept.txt").touch()
    outputs = [folder / "results/losses/table.csv", folder / "results/small/sites/losses.csv"]
    command = [sys.executable, "-m", "snakemake", "-s", "other.smk", "-c1", "-q"]
    with subprocess.Popen(command, cwd=folder) as other:
        try:
            while not all(path.exists() for path in outputs):
                assert other.poll() is None
                time.sleep(0.05)
            state = sorted([*folder.glob(".snakemake/locks/*"), *folder.glob(".*/incomplete/*")])
            call(RUN, folder)
            assert len(state) == 4 and all(path.exists() for path in state)
        finally:
            (folder / "go").touch()
    assert other.returncode == 0
    assert [path.read_text() for path in outputs] == ["first\nsecond\n"] * 2


@pytest.mark.parametrize("error", ["0", "37"])
def test_without_shared_locks_a_live_run_is_protected_and_a_dead_one_is_not(folder, error):
    claim = [sys.executable, "-c", WITH_FLOCK, error]
    with subprocess.Popen([*claim, "600"], cwd=folder, stdout=subprocess.PIPE) as first:
        try:
            assert first.stdout.readline()
            second = subprocess.run([*claim, "0"], cwd=folder, capture_output=True, text=True)
        finally:
            first.kill()
    assert second.returncode and "Another run is alive" in second.stderr
    assert call([*claim, "0"], folder).stdout == "claimed\n"


def test_a_run_on_another_node_is_trusted_until_the_user_unlocks(folder):
    owner = folder / ".snakemake/hazatlas/owner.json"
    owner.parent.mkdir(parents=True)
    owner.write_text(json.dumps([f"not-{socket.gethostname()}", os.getpid(), 1.0]))
    refused = call(RUN, folder, check=False)
    assert refused.returncode and "--unlock" in refused.stderr and "not-" in refused.stderr
    call([*RUN, "--", "--unlock"], folder)
    assert not owner.exists()
