"""The three European configs, and the models that they build."""

import io
from collections import Counter
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest

from hazatlas.config.load import load_config
from hazatlas.core.errors import InputError
from hazatlas.datasets.eshm13.build import eshm13_model
from hazatlas.datasets.eshm13.bundle import FILE_NAMES
from hazatlas.datasets.eshm13.files import data_files
from hazatlas.datasets.eshm13.zones import read_zones
from hazatlas.readers.openquake.job import read_job
from hazatlas.readers.openquake.nrml import read_source_model

EXCERPTS = {
    "area": "excerpts/area_mixed.xml",
    "faults": "fs_bg_source_model.xml",
    "smoothed": "excerpts/seifa_points.xml",
}


def moments(*weighted):
    """Seismic moment rates by region, which weigh every magnitude's rate differently."""
    total = Counter()
    for weight, sources in weighted:
        for source in sources:
            region = source.region.replace("IntraSlab", "Inslab")
            total[region] += weight * np.sum(source.rates * 10 ** (1.5 * source.magnitudes))
    return dict(total)


def zipped(members):
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, body in members.items():
            archive.writestr(name, body)
    return buffer.getvalue()


@pytest.fixture
def nrml(published):
    return {
        FILE_NAMES[branch]: (published / name).read_bytes() for branch, name in EXCERPTS.items()
    }


def test_europe_weighs_two_branches_and_says_so(published, settings_with):
    model = eshm13_model(settings_with())
    faults = read_source_model(published / EXCERPTS["faults"], 0.2)
    interfaces = [source for source in faults if source.region == "Subduction Interface"]
    expected = moments((5 / 7, read_zones()), (5 / 7, interfaces), (2 / 7, faults))
    assert moments((1, model.sources)) == pytest.approx(expected, rel=1e-9)
    assert sum(source.region == "Subduction Interface" for source in model.sources) == 5
    assert len({source.id for source in model.sources}) == len(model.sources)
    assert "area 5/7, fault and background 2/7" in model.limits[0]
    assert "CC BY-SA 3.0" in model.credits[0]


def test_the_config_states_the_reference_jobs_tree_and_site(
    published, reference_dir, settings_with
):
    ours = eshm13_model(settings_with(source_weights={"area": 0}))
    theirs = read_job(reference_dir / "europe" / "job.ini").model
    assert {region: set(branches) for region, branches in ours.branches.items()} == {
        region: set(branches) for region, branches in theirs.branches.items()
    }
    assert (ours.ground, ours.truncation) == (theirs.ground, theirs.truncation)
    assert {r: reach.km for r, reach in ours.reach.items()} == {
        r: reach.km for r, reach in theirs.reach.items()
    } | {"Subduction Deep": 500}
    assert moments((1, ours.sources)) == pytest.approx(moments((1, theirs.sources)), rel=1e-9)


def test_cell_centres_are_the_published_nodes():
    grid = load_config(["europe"]).grid
    steps = (np.array([22.8821, 40.6]) - grid.bounds[:2]) / grid.spacing - 0.5
    np.testing.assert_allclose(steps, np.round(steps), atol=1e-6)


def test_long_period_run_has_active_crust_and_two_models(published, settings_with):
    model = eshm13_model(settings_with("europe-long-period"))
    assert {source.region for source in model.sources} == {"Active Shallow Crust"}
    assert {b.gmm.name: b.weight for b in model.branches["Active Shallow Crust"]} == {
        "CauzziFaccioli2008": 0.5,
        "ChiouYoungs2008": 0.5,
    }
    assert model.imts[-1].period == 10
    assert "Only sources in Active Shallow Crust" in model.limits[-1]


@pytest.mark.parametrize("form", ["nested", "inner", "half unpacked", "unpacked"])
def test_europe_full_weighs_three_branches(published, nrml, settings_with, tmp_path, form):
    inner = zipped({f"models/{name}": body for name, body in nrml.items()})
    on_disk = {
        "nested": {"bundle.zip": zipped({"SHARE/source_models.zip": inner, "job.ini": ""})},
        "inner": {"bundle.zip": inner},
        "half unpacked": {"source_models.zip": inner},
        "unpacked": {"source_models.zip": inner} | nrml,
    }[form]
    for name, body in on_disk.items():
        (tmp_path / name).write_bytes(body)
    bundle = tmp_path / "bundle.zip" if "bundle.zip" in on_disk else tmp_path
    settings = settings_with("europe-full", bundle=bundle)
    assert {path.name for path in data_files(settings)} == on_disk.keys()
    model = eshm13_model(settings)
    parts = [read_source_model(published / name, 0.2) for name in EXCERPTS.values()]
    expected = moments(*zip((0.5, 0.2, 0.3), parts, strict=True))
    assert moments((1, model.sources)) == pytest.approx(expected, rel=1e-9)
    assert "weights" not in model.limits[0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda files: zipped(files)[:-500], "not a readable zip"),
        (lambda files: zipped({"source_models.zip": b"text"}), "not a readable zip"),
        (lambda files: zipped(dict(list(files.items())[:2])), "holds no seifa_model.xml"),
        (lambda files: zipped(files | {"old/seifa_model.xml": ""}), "more than once"),
        (lambda files: zipped(files | {"seifa_model.xml": "<nrml>"}), "seifa_model.xml, line 1"),
        (
            lambda files: zipped(
                {n: b.replace(b'"Shield"', b'"Craton"') for n, b in files.items()}
            ),
            "'Craton', which is no region",
        ),
    ],
)
def test_faulty_bundles_are_refused(nrml, settings_with, tmp_path, spoil, message):
    (tmp_path / "bundle.zip").write_bytes(spoil(nrml))
    with pytest.raises(InputError, match=message):
        eshm13_model(settings_with("europe-full", bundle=tmp_path / "bundle.zip"))


def volcanic(**weights):
    return {"ground_motion": {"Volcanic": weights}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"source_weights": {"smoothed": 0.3}}, "only in the publisher's bundle"),
        ({"source_weights": {"area": 0, "faults": 0}}, "Every weight is 0"),
        (volcanic(BindiEtAl2011=1), "Volcanic sum to 2"),
        (volcanic(FaccioliEtAl2010=0, Bindi=1), "Volcanic: Bindi is not built in"),
        (volcanic(FaccioliEtAl2010=0, Ambraseys1996Italy=1), "takes Ms"),
        ({"spectrum": ["SA(10)"]}, r"AkkarBommer2010 cannot give SA\(10.0\)"),
        ({"reach_km_by_region": {"Vrancea": 400}}, "Subduction Deep"),
    ],
)
def test_faulty_settings_are_refused_before_any_file_is_read(
    settings_with, monkeypatch, changes, message
):
    monkeypatch.setattr("hazatlas.datasets.eshm13.build.require_data", pytest.fail)
    with pytest.raises(InputError, match=message):
        eshm13_model(settings_with(**changes))
