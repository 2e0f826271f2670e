import numpy as np
import pytest

from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.model.hazard_model import Reach, Truncation
from hazatlas.readers.openquake.job import read_job
from readers.openquake.nrml_text import (
    CRUST,
    area,
    branch_set,
    line_of,
    model,
    nrml,
    point,
    tree,
    write_job,
)

LEVELS = "intensity_measure_types_and_levels"
TWO_REGIONS = {"sources.xml": model(area(), point(region="Volcanic"))}
GROUND = {"ground.csv": "lon,lat,vs30,z1pt0,slope\n10,45,300,400,1\n10.5,45.21,600,-999,2\n"}
BY_TREE = {"gsim": None, "gsim_logic_tree_file": "gmm.xml"}


def gmm_set(region, **weights):
    branches = {name: (name, weight) for name, weight in weights.items()}
    return branch_set("gmpeModel", branches, applyToTectonicRegionType=region)


def test_levels_truncation_and_notices(tmp_path):
    levels = '{"SA(1)": logscale(0.01, 1, 3),  # a comment\n  "PGA": linscale(0.1, 0.4, 4)}'
    path = write_job(
        tmp_path,
        **{LEVELS: levels},
        truncate_upper_tail_only="True",
        rupture_mesh_spacing="5",
        poes="0.1",
        shift_hypo="false",
        number_of_logic_tree_samples="10",
    )
    job = read_job(path)
    assert job.model.imts == (PGA, Imt(1.0))
    assert job.levels[Imt(1.0)] == pytest.approx([0.01, 0.1, 1])
    assert job.levels[PGA] == pytest.approx([0.1, 0.2, 0.3, 0.4])
    assert job.model.truncation == Truncation(3, upper_only=True)
    assert job.files == (path, tmp_path / "sources.xml")
    unused, sampling = job.model.notices
    assert "rupture_mesh_spacing (numerical resolution); poes (outputs)" in unused
    assert "not 10 samples" in sampling


def test_distance_and_magnitude_by_region(tmp_path):
    path = write_job(
        tmp_path,
        TWO_REGIONS,
        maximum_distance="{'Volcanic': [(5, 20), (6.5, 80)], 'default': 150}",
        minimum_magnitude=f"{{'{CRUST}': 5.75, 'default': 0}}",
    )
    found = read_job(path).model
    assert found.reach == {CRUST: Reach(150), "Volcanic": Reach(80, "rrup", ((5, 20), (6.5, 80)))}
    zone, points = found.sources
    assert zone.magnitudes.tolist() == [5.75, 6.25, 6.75]
    assert points.magnitudes.tolist() == [5.25, 5.75, 6.25]
    assert points.rates[0, 1:] == pytest.approx(zone.rates[:2])


def test_no_source_is_left_out_silently(tmp_path):
    minimum = "{'Volcanic': 8, 'default': 0}"
    found = read_job(write_job(tmp_path, TWO_REGIONS, minimum_magnitude=minimum)).model
    assert [source.id for source in found.sources] == ["zone"]
    assert "left out: point" in found.notices[0]
    found = read_job(write_job(tmp_path, TWO_REGIONS, discard_trts=CRUST)).model
    assert [source.id for source in found.sources] == ["point"]
    assert f"leaves out {CRUST}" in found.notices[0]


def test_regions_without_sources_may_name_any_model(tmp_path):
    sets = gmm_set(CRUST, AkkarBommer2010=0.75, BindiEtAl2011=0.25), gmm_set("Moon", Unknown=1)
    branches = read_job(write_job(tmp_path, {"gmm.xml": tree(*sets)}, **BY_TREE)).model.branches
    assert list(branches) == [CRUST]
    found = [(branch.gmm.name, branch.weight) for branch in branches[CRUST]]
    assert found == [("AkkarBommer2010", 0.75), ("BindiEtAl2011", 0.25)]


ONE_GMM = gmm_set(CRUST, AkkarBommer2010=1)
BY_IMT = '<uncertaintyWeight imt="PGA">0.5</uncertaintyWeight></logicTreeBranch>'


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        (gmm_set("Volcanic", AkkarBommer2010=1), "sources.xml, line 3: .* no ground-motion model"),
        (gmm_set(CRUST, Unknown=1), "gmm.xml, line 4: Unknown is not built in"),
        (gmm_set(CRUST, AkkarBommer2010=0.5, BindiEtAl2011=0.4), "gmm.xml, line 3: .* to 0.9"),
        (f"{ONE_GMM}\n{ONE_GMM}", "gmm.xml, line 6: .* also has a set on line 3"),
        (ONE_GMM.replace(">AkkarBommer2010<", ">[AkkarBommer2010]\nx=1<"), "4: .* with arguments"),
        (ONE_GMM.replace("<uncertaintyModel", '<uncertaintyModel x="1"'), "4: .* with arguments"),
        (ONE_GMM.replace("</logicTreeBranch>", BY_IMT), "3: The weights for PGA sum to 0.5"),
    ],
    ids=range(7),
)
def test_ground_motion_trees_that_are_refused(tmp_path, sets, message):
    with pytest.raises(InputError, match=message):
        read_job(write_job(tmp_path, {"gmm.xml": tree(sets)}, **BY_TREE))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("calculation_mode", "event_based", "event_based is not supported"),
        ("minimum_distance", "-5", "negative"),
        ("truncation_level", "-1", "negative"),
        ("truncation_level", "nan", "not a number"),
        ("maximum_distance", "{'Volcanic': 100}", f"'{CRUST}' has no distance"),
        ("maximum_distance", "[(7, 100), (5, 50)]", "do not ascend"),
        ("maximum_distance", "100 + 100", "Cannot read"),
        ("maximum_distance", "[" * 500 + "]" * 500, "Cannot read"),
        ("minimum_magnitude", "9", "No source has a magnitude"),
        (LEVELS, '{"MMI": [1, 2]}', "'MMI' is not a supported"),
        (LEVELS, '{"PGA": [0.2, 0.1]}', "do not ascend"),
        (LEVELS, '{"SA(1)": [0.1], "SA(1.0)": [0.1]}', "twice"),
        (LEVELS, '{"PGA": logscale(0.1, 1, 1e9)}', "logscale takes"),
        ("sites", "10 45 -100", "Give -9 to 12 km"),
        ("sites", "10, 45", "not a site"),
        ("sites", "10 95", "off the globe"),
        ("region", "10 45, 11 45, 11 46", "needs a region_grid_spacing"),
        ("reference_vs30_value", "0.8", "Give 50 to 5000 m/s"),
        ("reference_depth_to_2pt5km_per_sec", "2000", "Give 0 to 30 km"),
        ("source_model_file", "lost.xml", "no file"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_key_and_line(tmp_path, key, value, message):
    path = write_job(tmp_path, **{key: value})
    with pytest.raises(InputError, match=message) as refusal:
        read_job(path)
    assert str(refusal.value).startswith(f"{path}, line {line_of(path.read_text(), key + ' =')}: ")


def test_a_job_is_never_evaluated(tmp_path):
    mark = tmp_path / "mark"
    with pytest.raises(InputError, match="Cannot read"):
        read_job(write_job(tmp_path, **{LEVELS: f'{{"PGA": [open(r"{mark}", "w")]}}'}))
    assert not mark.exists()


@pytest.mark.parametrize(
    ("extra", "message"),
    [("[more]\ngsim = X", "line 12: gsim is set twice"), ("oops", "line 11: Write key = value")],
)
def test_broken_ini_text(tmp_path, extra, message):
    path = write_job(tmp_path)
    path.write_text(path.read_text() + extra)
    with pytest.raises(InputError, match=message):
        read_job(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_job_saved_on_windows(tmp_path, encoding):
    path = write_job(tmp_path, description="Città", source_model_file=r".\sources.xml")
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert read_job(path).model.name == "Città"


def test_a_basin_depth_that_a_model_needs_must_be_stated(tmp_path):
    with pytest.raises(InputError, match="Set reference_depth_to_1pt0km_per_sec"):
        read_job(write_job(tmp_path, gsim="ChiouYoungs2008"))
    path = write_job(tmp_path, gsim="ChiouYoungs2008", reference_depth_to_1pt0km_per_sec=-999)
    assert np.isnan(read_job(path).sites.z1pt0).all()


def test_sites_take_the_ground_of_the_nearest_point(tmp_path):
    keys = {"site_model_file": "ground.csv", "reference_depth_to_2pt5km_per_sec": 2}
    job = read_job(write_job(tmp_path, GROUND, sites="10.5 45.2, 10.01 45", **keys))
    assert job.sites.lon.tolist() == [10.5, 10.01]
    assert job.sites.vs30.tolist() == [600, 300]
    np.testing.assert_equal(job.sites.z1pt0, [np.nan, 400])
    assert job.sites.z2pt5.tolist() == [2, 2]
    assert "no effect: slope" in job.model.notices[0]
    with pytest.raises(InputError, match=r"10 45.1 is 11.1 km from"):
        read_job(write_job(tmp_path, GROUND, sites="10 45.1", **keys))


def test_an_nrml_site_model_gives_the_sites(tmp_path):
    rows = (
        '<site lon="1" lat="2" vs30="400" vs30Type="measured"/><site lon="1" lat="3" vs30="500"/>'
    )
    files = {"ground.xml": nrml(f"<siteModel>{rows}</siteModel>")}
    sites = read_job(write_job(tmp_path, files, sites=None, site_model_file="ground.xml")).sites
    assert (sites.lat.tolist(), sites.vs30.tolist()) == ([2, 3], [400, 500])
    assert sites.vs30_measured.tolist() == [True, False]


@pytest.mark.parametrize(
    ("text", "names"),
    [("10,45\n11,46\n", ("site 1", "site 2")), ("custom_site_id,lat,lon\na,45,10\nb,46,11", "ab")],
)
def test_site_lists(tmp_path, text, names):
    job = read_job(write_job(tmp_path, {"list.csv": text}, sites=None, sites_csv="list.csv"))
    assert (job.sites.lon.tolist(), job.sites.names) == ([10, 11], tuple(names))
    assert not job.model.notices


def test_the_reference_vs30_overrides_a_site_list_and_says_so(tmp_path):
    keys = {"sites": None, "sites_csv": "ground.csv"}
    job = read_job(write_job(tmp_path, GROUND, **keys))
    assert job.sites.vs30.tolist() == [800, 800]
    assert "the ground in sites_csv is not used" in job.model.notices[-1]
    job = read_job(write_job(tmp_path, GROUND, reference_vs30_value=None, **keys))
    assert job.sites.vs30.tolist() == [300, 600]


def test_other_sites_replace_the_jobs_even_where_its_file_is_missing(tmp_path):
    files = GROUND | {"new.csv": "10.01,45\n", "soft.csv": "lon,lat,vs30\n10.01,45,200\n"}
    new, soft = tmp_path / "new.csv", tmp_path / "soft.csv"
    job = read_job(write_job(tmp_path, files, sites=None, sites_csv="lost.csv"), sites=new)
    assert (job.sites.lon.tolist(), job.sites.vs30.tolist()) == ([10.01], [800])
    assert job.files[-1] == new

    path = write_job(tmp_path, files, site_model_file="ground.csv", gsim="ChiouYoungs2008")
    found = [read_job(path, sites=each).sites for each in (new, soft)]
    assert [(each.vs30.item(), each.z1pt0.item()) for each in found] == [(300, 400), (200, 400)]
    new.write_text("12,45\n")
    with pytest.raises(InputError, match="km from the site model's nearest point"):
        read_job(path, sites=new)

    job = read_job(write_job(tmp_path, files, site_model_file="lost.csv"), sites=new)
    assert "site_model_file is missing" in job.model.notices[0]


def test_probabilities_and_quantiles(tmp_path):
    keys = {"poes": "0.1, 0.02", "investigation_time": 50, "quantile_hazard_curves": "0.16 0.84"}
    job = read_job(write_job(tmp_path, **keys, use_rates="true"), also_used=["poes"])
    assert np.round(job.return_periods).tolist() == [475, 2475]
    assert (job.quantiles, job.use_rates) == ((0.16, 0.84), True)
    assert "poes" not in job.model.notices[0]
    with pytest.raises(InputError, match="10 is no probability"):
        read_job(write_job(tmp_path, poes="10"))


def test_a_caller_with_its_own_sites_is_told_of_the_site_model(tmp_path):
    assert read_job(write_job(tmp_path, sites=None)).sites is None
    path = write_job(tmp_path, GROUND, site_model_file="ground.csv", reference_vs30_value=None)
    with pytest.raises(InputError, match=r"Set reference_vs30_value.* site model is not used"):
        read_job(path, own_sites=False)
    job = read_job(path, own_sites=False, vs30=450)
    assert (job.sites, job.model.ground.vs30) == (None, 450)
    assert "site model is not applied" in job.model.limits[0]
    assert job.model.limits[0] in job.model.notices


def test_the_european_job_loads_whole(reference_dir, data_dir):
    found = read_job(reference_dir / "europe" / "job.ini").model
    assert (len(found.sources), len(found.branches)) == (1156, 7)
