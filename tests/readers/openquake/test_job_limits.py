"""Limits on distance and magnitude. The stated rates and levels are OpenQuake 3.26.2's."""

import numpy as np
import pytest

from hazatlas.core.errors import InputError
from hazatlas.pipeline.job_curves import job_curves
from hazatlas.readers.openquake.job import read_job
from readers.openquake.nrml_text import CRUST, GR, branch_set, model, point, tree, write_job

LEVELS = "intensity_measure_types_and_levels"
INTERFACE = "Subduction Interface"


def rates_of(path):
    [(_, curves)] = job_curves(read_job(path))
    return curves.rates[:, 0]


def test_magnitudes_beyond_the_pairs_are_reported_with_their_share(tmp_path):
    job = read_job(write_job(tmp_path, maximum_distance="[(5.5, 100), (6.5, 200)]"))
    assert job.model.sources[0].magnitudes.tolist() == [5.75, 6.25]
    below, above = job.model.notices
    total = 10**-5 - 10**-7
    assert f"M 5.25 to 5.25 is left out: {(10**-5 - 10**-5.5) / total:.0%}" in below
    assert f"M 6.75 to 6.75 is left out: {(10**-6.5 - 10**-7) / total:.1%}" in above
    wide = write_job(tmp_path, maximum_distance="[(5, 100), (8, 200)]", minimum_magnitude=5.5)
    assert not read_job(wide).model.notices


def test_the_pairs_start_from_no_distance_at_a_lower_minimum_magnitude(tmp_path):
    path = write_job(
        tmp_path,
        maximum_distance="[(6.0, 100), (8, 300)]",
        minimum_magnitude=5,
        width_of_mfd_bin=0.2,
        **{LEVELS: '{"PGA": [0.02, 0.05, 0.1, 0.2, 0.4]}'},
    )
    np.testing.assert_allclose(rates_of(path)[0], [0.0615, 0.0519, 0.0313, 0.0112, 0.00221], 0.01)


def test_a_limit_on_the_centre_of_a_bin_keeps_it_and_says_so(tmp_path):
    rates = "<occurRates>0.05 0.04 0.03 0.02 0.01</occurRates>"
    mfd = f'<incrementalMFD minMag="4.1" binWidth="0.2">{rates}</incrementalMFD>'
    files = {"sources.xml": model(point(mfd=mfd))}
    found = read_job(write_job(tmp_path, files, minimum_magnitude=4.7)).model
    assert found.sources[0].magnitudes.tolist() == [4.7, 4.9]
    assert "M 4.7 is the centre of a bin" in found.notices[0]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("maximum_distance", "{'default': 100, 'Subduction interface': 400}"),
        ("minimum_magnitude", "{'default': 5, 'subduction_interface': 6}"),
        ("discard_trts", "Subduction interface"),
    ],
)
def test_a_slip_in_the_name_of_a_region_is_refused(tmp_path, key, value):
    files = {"sources.xml": model(point(), point("deep", region=INTERFACE))}
    with pytest.raises(InputError, match=f"{key}: .* Did you mean '{INTERFACE}'"):
        read_job(write_job(tmp_path, files, **{key: value}))


def test_a_region_without_sources_may_have_a_distance(tmp_path):
    sets = [
        branch_set("gmpeModel", {name: ("AkkarBommer2010", 1)}, applyToTectonicRegionType=name)
        for name in (CRUST, INTERFACE)
    ]
    keys = {"gsim": None, "gsim_logic_tree_file": "gmm.xml"}
    distances = f"{{'default': 100, '{INTERFACE}': 400}}"
    path = write_job(tmp_path, {"gmm.xml": tree(*sets)}, maximum_distance=distances, **keys)
    assert not read_job(path).model.notices
    path = write_job(tmp_path, maximum_distance=f"{{'{CRUST}': 100, 'Moon': 400}}")
    assert "maximum_distance has no effect for Moon" in read_job(path).model.notices[0]


@pytest.mark.parametrize("sites", [{"sites": "22.12 38.1 -2.5"}, {"sites_csv": "sites.csv"}])
def test_a_site_on_a_mountain_is_further_from_the_ruptures(tmp_path, sites):
    source = point(place="22.1 38.1", mfd=GR.replace('"4"', '"3.5"').replace('"7"', '"6.6"'))
    source = source.replace('strike="10" dip="60" rake="90"', 'strike="0" dip="90" rake="0"')
    files = {
        "sources.xml": model(source.replace('depth="8"', 'depth="10"')),
        "sites.csv": "lon,lat,depth\n22.12,38.1,-2.5\n",
    }
    keys = {"gsim": "SadighEtAl1997", "width_of_mfd_bin": 0.2, "sites": None} | sites
    path = write_job(tmp_path, files, **keys, **{LEVELS: '{"PGA": [0.407, 0.417]}'})
    [[above, below]] = rates_of(path)
    assert above > 1 / 475 > below  # 0.412 g, where sea level has 0.512 g


def test_sites_within_the_minimum_distance_see_the_same_motion(tmp_path):
    files = {"sources.xml": model(point().replace("WC1994", "PointMSR"))}
    north = [45.1 + km / 111.195 for km in (0, 10, 20, 40)]
    sites = ", ".join(f"10.2 {lat}" for lat in north)
    plain = rates_of(write_job(tmp_path, files, sites=sites))
    floored = rates_of(write_job(tmp_path, files, sites=sites, minimum_distance=20))
    np.testing.assert_allclose(floored[[0, 1, 3]], plain[[2, 2, 3]], 0.01)
