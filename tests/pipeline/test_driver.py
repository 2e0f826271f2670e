"""`hazatlas run` under the user's own options, profiles and keys; and Snakemake's private parts."""

import os
import re
import signal
import subprocess
import time

import pytest

from hazatlas.config.load import load_config
from hazatlas.core.errors import InputError
from hazatlas.pipeline import driver
from hazatlas.pipeline import snakemake_private as private
from hazatlas.pipeline.preflight import preflight
from hazatlas.pipeline.run import Run
from running import HAZATLAS, SNAKEMAKE, call

SMALL = """
name: small
grid: {bounds: [13.0, 42.0, 13.4, 42.2], spacing: 0.1, mask: null}
sites: null
imts: [PGA]
return_periods: [475]
products: [pot, disaggregation]
"""
RUN = [*HAZATLAS, "run", "small.yaml"]


@pytest.fixture
def options(tmp_path, monkeypatch):
    """What Snakemake makes of the arguments that follow `--`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "home"))

    def parse(*extra, cores=None):
        seen = []
        monkeypatch.setattr(driver, "_snakemake", lambda arguments: seen.append(arguments) or 0)
        driver.drive(load_config(), cores, list(extra))
        return private.options_of(seen[0])

    return parse


@pytest.mark.parametrize("extra", [["-c1"], ["-c", "1"], ["--cores=1"], ["-kc1"], ["--core", "1"]])
def test_the_user_s_cores_count_however_they_are_spelt(options, extra):
    assert options(*extra).cores == 1


def test_all_cores_are_the_default_only(options, tmp_path):
    assert options("-k").cores == len(os.sched_getaffinity(0))
    assert (options("-j1").jobs, options("-j1").cores) == (1, None)
    assert options("--workflow-profile", "slurm").cores == 1
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/config.yaml").write_text("keep-going: true")
    assert options("--profile", "mine").cores == len(os.sched_getaffinity(0))


@pytest.mark.parametrize("extra", [["--profile", "slurm"], ["--profile=slurm"]])
def test_the_user_s_slurm_profile_lies_over_the_shipped_one(options, tmp_path, extra):
    assert (options(*extra).jobs, options(*extra).retries) == (100, 2)
    (own := tmp_path / "home/snakemake/slurm").mkdir(parents=True)
    (own / "config.yaml").write_text("jobs: 5\ndefault-resources: {slurm_account: acc}")
    found = options(*extra)
    assert (found.jobs, found.retries) == (5, 2)
    assert "slurm_account" in str(found.default_resources)


def test_more_cores_on_slurm_are_warned_of(options, caplog):
    options("--profile", "slurm")
    assert not caplog.text
    options("--profile", "slurm", "--cores", "4")
    assert "one after another" in caplog.text


def test_an_unknown_option_is_one_line(options):
    with pytest.raises(InputError, match="unrecognized arguments: --colour"):
        options("--colour")


@pytest.mark.slow
def test_ctrl_c_gives_one_line_and_each_rule_has_its_own_time_limit(tmp_path):
    (tmp_path / "small.yaml").write_text(SMALL)
    pipes = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([*RUN, "--cores", "1"], cwd=tmp_path, **pipes) as run:
        while not run.stderr.readline().startswith("[1/"):  # the logger plug-in's progress
            assert run.poll() is None
        time.sleep(0.1)  # into the next job
        os.killpg(run.pid, signal.SIGINT)
        said = [line for line in run.stderr if not line.startswith(("[", "Note: "))]
    assert (run.returncode, said) == (130, ["Stopped. Run the same command to resume.\n"])
    assert not (tmp_path / "results/small/manifest.json").exists()

    call([*RUN, "--", "--until", "plan_tiles"], tmp_path)
    timings = tmp_path / "results/small/work/timings.json"
    timings.write_text(re.sub(r'("disaggregation": )[\d.e-]+', r"\g<1>150", timings.read_text()))
    plan = call([*RUN, "--", "--dry-run"], tmp_path).stdout
    limits = dict(re.findall(r"rule (\w+):.*?runtime=(\d+)", plan, re.DOTALL))
    # Three times 8 cells of 150 s, and a minute.
    assert (limits["disaggregation_tile"], limits["pot_tile"]) == ("61", "1")


@pytest.mark.slow
@pytest.mark.parametrize("command", [[*RUN, "--"], [*SNAKEMAKE, "--configfile", "small.yaml"]])
def test_a_first_run_can_stop_at_a_rule(tmp_path, command):
    (tmp_path / "small.yaml").write_text(SMALL)
    call([*command, "-c1", "--until", "describe_model"], tmp_path)
    assert (tmp_path / "results/small/work/model.json").exists()


def test_a_study_abroad_is_told_of_each_italian_default(configure, tmp_path, caplog):
    def check(lon, text):
        ring = [[lon, 41], [lon + 1, 41], [lon + 1, 42], [lon, 41]]
        (tmp_path / "z.geojson").write_text(
            '{"type": "Feature", "properties": {"zone": "A"}, '
            f'"geometry": {{"type": "Polygon", "coordinates": [{ring}]}}}}'
        )
        (tmp_path / "r.csv").write_text("zone,ms,rate\nA,5,0.1\n")
        caplog.clear()
        preflight(Run(configure(f"model: {{zones: z.geojson, rates: r.csv}}\n{text}")))
        return "".join(line for line in caplog.messages if "defaults" in line)

    assert not check(14, "")
    said = check(19.5, "grid: {bounds: [19, 40, 21, 42], mask: [Albania]}")
    assert re.findall(r"set `([\w.]+)`", said) == ["name", "sites", "model.ground_motion"]
    with pytest.raises(InputError, match=r"mask \(Italy\)"):
        check(19.5, "grid: {bounds: [19, 40, 21, 42]}")


def test_a_process_on_a_node_learns_the_periods_without_the_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    leading, node = Run(load_config()), Run(load_config())
    leading.store_facts()
    monkeypatch.delattr(Run, "model")
    monkeypatch.delattr(Run, "job")
    node.recall_facts()
    assert len(node.spectrum) == 47 and node.maps("ec8") == leading.maps("ec8")
    assert (node.bridge_version, node.surface, node.all_inputs) == (None, "", leading.all_inputs)
    assert node.map_results() == leading.map_results()
