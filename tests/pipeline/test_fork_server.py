"""A job behaves alike as a fork and as a Python of its own."""

import json
import os
import subprocess
import sys
import time

import psutil
import pytest

from hazatlas.pipeline import fork_client, fork_server

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks its jobs.")


@pytest.fixture(scope="module")
def address():
    return fork_server.start(os.environ)


@pytest.fixture
def summarise(tmp_path):
    """Starts the job that joins some JSON files into a table."""
    settings = tmp_path / "work/settings/summarise.json"
    settings.parent.mkdir(parents=True)
    settings.write_text(json.dumps({"step": "maps.summarise", "config": {}}))

    def start(address, part):
        job = [
            "work/settings/summarise.json",
            "--log",
            "logs/a.log",
            "--parts",
            part,
            "--out",
            "é.csv",
        ]
        command = [sys.executable, "-I", "-S", fork_client.__file__, address, *job]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)

    return start


@pytest.mark.parametrize("is_served", [True, False])
def test_files_errors_and_usage(address, summarise, tmp_path, is_served):
    address = address if is_served else f"{address}-gone"
    (tmp_path / "part.json").write_text('[{"map": "one"}]')
    with summarise(address, "absent.json") as failed:
        assert "absent.json" in failed.stderr.read() and failed.wait() == 1
    with summarise(address, "part.json") as done:
        assert (done.stderr.read(), done.wait()) == ("", 0)
    assert "one" in (tmp_path / "é.csv").read_text()
    names, values = (
        line.split("\t") for line in (tmp_path / "benchmarks/a.tsv").read_text().splitlines()
    )
    assert float(values[names.index("max_rss")]) > 20


@pytest.mark.parametrize("killed", ["client", "fork"])
def test_neither_outlives_the_other(address, summarise, tmp_path, killed):
    os.mkfifo(tmp_path / "never.json")
    with summarise(address, "never.json") as client, (tmp_path / "never.json").open("w"):
        ours = psutil.Process().children(recursive=True)
        (fork,) = (
            x
            for x in ours
            if x.ppid() != os.getpid() and x.status() != "zombie" and x.cwd() == str(tmp_path)
        )
        (client if killed == "client" else fork).kill()
        assert ("killed" in client.stderr.read()) == (killed == "fork") and client.wait()
        while fork.is_running() and fork.status() != "zombie":
            time.sleep(0.01)
