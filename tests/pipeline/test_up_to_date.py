"""The results folder alone says what is current, from the content of every input."""

import json
import os
import shutil
import sqlite3
import time

import geopandas
import numpy as np
import pytest
import shapely

from hazatlas.config.load import load_config
from hazatlas.datasets.italy import italy_model
from hazatlas.pipeline import settings
from hazatlas.pipeline.inputs import files_read_by, with_side_files
from hazatlas.pipeline.run import Run
from running import HAZATLAS, all_maps, call

ROCK = """
name: tiny
grid: {bounds: [13.0, 42.0, 13.4, 42.2], spacing: 0.1, mask: null}
sites: sites.csv
imts: [PGA]
return_periods: [475]
products: [pot]
"""
RUN = [*HAZATLAS, "run", "rock.yaml", "--cores", "2"]
MAP = "threshold_PGA_475yr.tif"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run {2024}")
    (folder / "rock.yaml").write_text(ROCK)
    (folder / "soft.yaml").write_text("vs30: 300")
    (folder / "sites.csv").write_text("name,lon,lat,colour\nA,13.2,42.1,red\n")
    call(RUN, folder)
    return folder


def copied(finished, target, times):
    """As from a cluster: without .snakemake, and with the files' times kept, lost or ahead."""
    shutil.copytree(finished, target, ignore=shutil.ignore_patterns(".snakemake"))
    shifts = np.random.default_rng(0)
    for path in (target / "results").rglob("*") if times != "kept" else ():
        moved = (
            path.stat().st_mtime + 3600 if times == "ahead" else time.time() - shifts.random() * 1e5
        )
        os.utime(path, (moved, moved))
    return target


def test_every_notice_is_in_the_manifest(finished):
    notices = json.loads((finished / "results/tiny/manifest.json").read_text())["notices"]
    assert len(notices) == 2
    assert "'colour' is ignored" in "".join(notices) and "extrapolated" in "".join(notices)


@pytest.mark.parametrize("times", ["kept", "lost", "ahead"])
@pytest.mark.slow
def test_copied_results_stay_current_under_the_same_config(finished, tmp_path, times):
    assert "Nothing to do" in call(RUN, copied(finished, tmp_path / "copy", times)).stdout


@pytest.mark.parametrize("times", ["kept", pytest.param("ahead", marks=pytest.mark.slow)])
def test_copied_results_are_stale_under_another_config(finished, tmp_path, times):
    folder = copied(finished, tmp_path / "copy", times)
    call([*RUN, "soft.yaml"], folder)
    soft, rock = (all_maps(each / "results/tiny")[MAP] for each in (folder, finished))
    np.testing.assert_allclose(soft / rock, 1.33, 0.005)  # the model's factor, 10 ** 0.124


@pytest.mark.slow
def test_an_unfinished_copy_without_times_is_not_trusted(finished, tmp_path):
    folder = copied(finished, tmp_path / "copy", "lost")
    (folder / "results/tiny/manifest.json").unlink()
    assert "hazard_tile" in call([*RUN, "--", "--until", "hazard_tile"], folder).stderr


@pytest.mark.parametrize("option", ["--dry-run", "--summary"])
@pytest.mark.slow
def test_a_look_at_another_config_changes_nothing(finished, tmp_path, option):
    folder = copied(finished, tmp_path / "copy", "kept")

    def state():
        return {path: path.stat().st_mtime_ns for path in folder.glob("results/**/*.*")}

    before = state()
    said = call([*RUN, "soft.yaml", "--", option], folder).stdout
    assert state() == before
    assert "checkpoint plan_tiles" in said or "update pending" in said


def zones_file(path, **options):
    shapes = [shapely.box(13.0, 42.0, 13.6, 42.5), shapely.box(15.0, 40.0, 15.6, 40.5)]
    geopandas.GeoDataFrame({"zone": ["A", "B"]}, geometry=shapes, crs=4326).to_file(path, **options)
    return path


def origin(overrides, *keys):
    settings._content_digest.cache_clear()
    run = Run(load_config([], overrides))
    run.model = italy_model()  # these files are only hashed
    return settings.describe_rule(run, {"step": "hazard.tile_curves", **run.params(*keys)})[
        "origin"
    ]


def test_an_edit_in_a_write_ahead_log_counts_and_a_reader_does_not(tmp_path):
    model = {"model": {"zones": zones_file(tmp_path / "zones.gpkg", SPATIAL_INDEX="NO")}}
    gis = sqlite3.connect(tmp_path / "zones.gpkg")
    gis.execute("PRAGMA journal_mode = WAL")
    before = origin(model, "model")
    gis.execute("SELECT count(*) FROM zones").fetchall()
    assert origin(model, "model") == before
    gis.execute("UPDATE zones SET zone = 'C' WHERE zone = 'A'")
    gis.commit()
    assert origin(model, "model") != before
    gis.close()


def test_any_changed_byte_of_any_input_changes_the_origin(tmp_path, rng):
    zones_file(tmp_path / "zones.shp")
    for part in list(tmp_path.iterdir()):
        part.rename(part.with_name(part.name.upper()))
    (tmp_path / "records").mkdir()
    names = ["v.tif", "v.tfw", "v.tif.aux.xml", "rates.csv", "sites.csv", "records/one.txt"]
    for name in names:
        (tmp_path / name).write_text("0.1\n0.2\n")
    (tmp_path / "v.vrt").write_text("<SourceFilename relativeToVRT='1'>v.tif</SourceFilename>")
    config = {
        "model": {"zones": tmp_path / "ZONES.SHP", "rates": tmp_path / "rates.csv"},
        "sites": tmp_path / "sites.csv",
        "soil": {"records": tmp_path / "records", "map": {"level": 1, "vs30": tmp_path / "v.vrt"}},
    }
    seen = {origin(config, *config)}
    files = sorted(tmp_path.rglob("*.*"))
    for file in files:
        data = bytearray(file.read_bytes())
        data.insert(len(data) if file.suffix == ".vrt" else rng.integers(len(data)), ord("1"))
        file.write_bytes(data)
        seen.add(origin(config, *config))
    assert len(seen) == 1 + len(files) == 13


def test_a_config_or_style_of_the_same_name_is_no_side_file(tmp_path):
    for name in ("a.gpkg", "a.yaml", "a.qml", "a.csv", "a.gpkg-shm", "ab.dbf"):
        (tmp_path / name).write_text("x")
    assert with_side_files(tmp_path / "a.gpkg") == [tmp_path / "a.gpkg"]


def test_what_a_plug_in_reads_or_imports_is_an_input(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "own_terms.py").write_text(f"open({str(tmp_path / 'c.txt')!r}).close()")
    (tmp_path / "c.txt").write_text("1")
    found = files_read_by(lambda: __import__("own_terms"))
    assert found == [tmp_path / "c.txt", tmp_path / "own_terms.py"]
