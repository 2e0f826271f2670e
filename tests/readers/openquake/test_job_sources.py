import pytest

from hazatlas.core.errors import InputError
from hazatlas.model.sources import NodalPlane
from hazatlas.readers.openquake.job import read_job
from readers.openquake.nrml_text import CRUST, area, fault, model, point, write_job

TWO_DEPTHS = '<hypoDepth depth="4" probability="0.25"/><hypoDepth depth="12" probability="0.75"/>'
ZONE = area().replace('<hypoDepth depth="8" probability="1"/>', TWO_DEPTHS)
FILES = {"sources.xml": model(ZONE, fault(), point("p1"), point("p2", "10.3 45"))}


def test_only_the_named_sources_count(tmp_path):
    found = read_job(write_job(tmp_path, FILES, source_id="p2")).model
    assert [source.lon.tolist() for source in found.sources] == [[10.3]]
    assert found.limits == ("Only the sources that source_id names count: p2.",)
    found = read_job(write_job(tmp_path, FILES, source_nodes="areaSource")).model
    assert [source.id for source in found.sources] == ["zone"]
    for key in ("source_id", "source_nodes", "reqv_ignore_sources"):
        with pytest.raises(InputError, match=f"{key}: no source matches q"):
            read_job(write_job(tmp_path, FILES, **{key: "q"}))


def test_equivalent_distances_make_points_and_say_what_is_not_applied(tmp_path):
    keys = {"reqv_file": {CRUST: "lookup.hdf5"}, "reqv_ignore_sources": "p2"}
    found = read_job(write_job(tmp_path, FILES, **keys)).model
    zone, slip, *points = found.sources
    assert (zone.shape.scaling, zone.shape.depths) == ("PointMSR", ((10, 1),))
    assert zone.shape.planes == (NodalPlane(10, 60, 90, 1),)
    assert [slip.scaling, *(each.shape.scaling for each in points)] == [
        "WC1994",
        "PointMSR",
        "WC1994",
    ]
    assert "equivalent distances are not applied" in found.limits[0]

    older = read_job(write_job(tmp_path, FILES, **{CRUST: "lookup.hdf5"})).model
    assert older.sources[0].shape.scaling == "WC1994"
    assert "has no effect for ['active shallow crust']" in older.notices[0]


def test_a_tile_has_every_nth_site_in_openquakes_order(tmp_path):
    job = read_job(write_job(tmp_path, sites="13 45, 10 45, 12 45, 11 45", tile_spec="[2, 2]"))
    assert job.sites.lon.tolist() == [11, 13]
