"""What reruns and what survives: changes, bad input, kills, damage and a full disk."""

import os
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest

from hazatlas.core.paths import ROOT
from hazatlas.readers.zones import SHIPPED_RATES
from running import HAZATLAS, SNAKEMAKE, all_maps, assert_same_maps, call, rows

SMALL = """
name: small
grid: {bounds: [12.0, 41.0, 15.2, 44.2], spacing: 0.1, tile_size: 20}
sites: null
imts: [PGA]
return_periods: [475]
products: [pot]
"""
RUN = [*HAZATLAS, "run", "small.yaml", "more.yaml", "--cores", "2"]
CURVES = "results/small/work/curves"
pytestmark = pytest.mark.slow


def new_folder(path):
    (path / "small.yaml").write_text(SMALL)
    (path / "more.yaml").write_text("")
    return path


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = new_folder(tmp_path_factory.mktemp("finished"))
    call(RUN, folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def maps(folder):
    return all_maps(folder / "results/small")


def tile_times(folder):
    return {path.name: path.stat().st_mtime_ns for path in (folder / CURVES).glob("r*.npz")}


def run_with(folder, text, **options):
    (folder / "more.yaml").write_text(text)
    return call(RUN, folder, **options)


def test_maps_do_not_depend_on_tiles_or_cores(finished, tmp_path):
    (new_folder(tmp_path) / "more.yaml").write_text("grid: {tile_size: 64}")
    call([*SNAKEMAKE, "--cores", "1", "--configfiles", "small.yaml", "more.yaml"], tmp_path)
    assert (len(tile_times(finished)), len(tile_times(tmp_path))) == (4, 1)
    first, second = maps(finished), maps(tmp_path)
    assert_same_maps(first, second, 1e-3)  # in a few cells, a stored rate rounds the other way
    for name in first:
        change = np.nan_to_num(np.abs(second[name] / first[name] - 1))
        assert np.mean(change > 1e-5) < 0.05, name
        assert change.max() < 2.5e-4 or not name.startswith(("threshold", "pot_mean_P")), name


def test_values_made_ahead_are_taken_and_equal_those_from_stored_curves(finished, folder):
    work = folder / "results/small/work"
    assert (work / "ahead/pot").is_dir() and not list(work.glob("ahead/*/*"))
    shutil.rmtree(work / "pot")
    shutil.rmtree(folder / "results/small/maps")
    call(RUN, folder)
    assert_same_maps(maps(finished), maps(folder))


@pytest.mark.parametrize("change", ["return_periods: [975]", "vs30: 300"])
def test_values_made_ahead_for_other_settings_are_not_taken(finished, folder, change):
    work = folder / "results/small/work"
    run_with(folder, change)
    others = shutil.copytree(work / "pot", folder / "others")
    run_with(folder, "")
    shutil.copytree(others, work / "ahead/pot", dirs_exist_ok=True)
    shutil.rmtree(work / "pot")
    shutil.rmtree(folder / "results/small/maps")
    call(RUN, folder)
    assert_same_maps(maps(finished), maps(folder))


def test_new_return_periods_and_figures_rerun_no_hazard_tile(folder):
    before = tile_times(folder)
    done = run_with(
        folder, "return_periods: [975]\nproducts: [pot, figures]\nfigures: {formats: [pdf]}"
    )
    assert tile_times(folder) == before
    assert (folder / "results/small/figures/pot_PGA.pdf").exists()
    assert {"threshold_PGA_975yr.tif", "threshold_PGA_475yr.tif"} <= maps(folder).keys()
    assert "not from this config" in done.stderr


def test_an_edited_rates_file_reruns_the_tiles(finished, folder):
    shutil.copy(SHIPPED_RATES, folder / "rates.csv")
    run_with(folder, "model: {rates: rates.csv}\nreturn_periods: [95]")
    fivefold = [
        f"{row['zone']},{row['ms']},{5 * float(row['rate'])}" for row in rows(SHIPPED_RATES)
    ]
    (folder / "rates.csv").write_text("\n".join(["zone,ms,rate", *fivefold]))
    call(RUN, folder)
    np.testing.assert_allclose(
        maps(folder)["pot_mean_PGA_95yr.tif"], maps(finished)["pot_mean_PGA_475yr.tif"], 1e-4
    )


def test_a_deleted_map_is_made_again(finished, folder):
    (folder / "results/small/maps/slope_PGA_475yr.tif").unlink()
    call(RUN, folder)
    assert_same_maps(maps(finished), maps(folder))


@pytest.mark.parametrize(
    ("module", "reruns"), [("hazard/zones/weights.py", True), ("core/loglog.py", False)]
)
def test_only_an_edited_hazard_kernel_reruns_the_tables(folder, tmp_path, module, reruns):
    checkout = tmp_path / "checkout"
    for part in ("scripts", "workflow", "profiles", "config", "resources"):
        shutil.copytree(ROOT / part, checkout / part)
    for part in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / part, checkout)
    with (checkout / "scripts/hazatlas" / module).open("a") as source:
        source.write("# edited\n")
    command = [*SNAKEMAKE[:-1], checkout / "Snakefile", "-n", "--configfile", "small.yaml"]
    plan = call(command, folder).stdout
    assert "merge_pot" in plan and "checkpoint plan_tiles" not in plan
    assert ("rule hazard_tile" in plan) == reruns


def test_bad_input_leaves_the_results_alone(finished, folder):
    (folder / "rates.csv").write_text("zone,ms,rate\n901,4.3,-1\n")
    done = run_with(folder, "model: {rates: rates.csv}", check=False)
    assert done.returncode and len(done.stderr.splitlines()) == 1
    assert "rates.csv, line 2" in done.stderr
    assert_same_maps(maps(finished), maps(folder))


@pytest.mark.parametrize("harm", ["flip", "swap"])
def test_a_damaged_tile_is_named_and_then_rebuilt(finished, folder, harm):
    tile = folder / CURVES / "r0c0.npz"
    data = bytearray((tile.with_name("r20c0.npz") if harm == "swap" else tile).read_bytes())
    if harm == "flip":
        data[data.index(b"0/PGA/packed.npy") + 1000] ^= 1
    tile.write_bytes(data)
    done = call(RUN, folder, check=False)
    assert done.returncode and "r0c0.npz" in done.stderr and "again" in done.stderr
    call(RUN, folder)
    assert_same_maps(maps(finished), maps(folder))


def test_a_plan_outlives_a_change_of_cores(folder):
    assert "Nothing to do" in call([*RUN[:-1], "64"], folder).stdout


def test_a_full_disk_is_named_and_nothing_is_half_written(finished, folder):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    shutil.rmtree(folder / CURVES)
    shutil.rmtree(folder / "results/small/maps")
    shutil.rmtree(folder / "results/small/work/pot")
    done = call(RUN, folder, check=False, preexec_fn=limit_files)
    assert done.returncode and "disk is full" in done.stderr
    assert not list(folder.rglob(".partial-*"))
    call(RUN, folder)
    assert_same_maps(maps(finished), maps(folder))


def test_a_live_run_is_protected_and_a_killed_one_resumes(finished, tmp_path):
    with subprocess.Popen(
        RUN, cwd=new_folder(tmp_path), stderr=subprocess.DEVNULL, start_new_session=True
    ) as first:
        try:
            while len(tile_times(tmp_path)) < 3:
                assert first.poll() is None
                time.sleep(0.02)
            os.killpg(first.pid, signal.SIGSTOP)
            second = call(RUN, tmp_path, check=False)
        finally:
            os.killpg(first.pid, signal.SIGKILL)
    assert second.returncode and "Another run is alive" in second.stderr
    before = tile_times(tmp_path)
    call(RUN, tmp_path)
    assert before.items() <= tile_times(tmp_path).items()
    assert_same_maps(maps(finished), maps(tmp_path))
