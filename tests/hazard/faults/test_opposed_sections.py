import pytest

from hazatlas.hazard.routes import ruptures_of
from hazatlas.readers.openquake.job import read_job
from readers.openquake.nrml_text import kite, model, multi_fault, sections, write_job


def test_two_equal_sections_that_run_apart_make_one_straight_rupture(tmp_path):
    start = "0 0.2 0 {}0.03 0.2 10"
    south = kite(start.format("-"), "0 0.1 0 -0.03 0.1 10")
    north = kite(start.format(""), "0 0.3 0 0.03 0.3 10")
    files = {
        "sections.xml": sections(a=south, b=north),
        "sources.xml": model(multi_fault(("a,b", "0.9 0.1", 6.5))),
    }
    keys = {"source_model_file": "sections.xml sources.xml", "sites": "0.02 0.15"}
    keys |= {"gsim": "AbrahamsonEtAl2014", "reference_depth_to_1pt0km_per_sec": 30}
    job = read_job(write_job(tmp_path, files, **keys, investigation_time=1))
    [source] = job.model.sources
    source = source.members[0].source if hasattr(source, "members") else source
    [seen] = ruptures_of(source, job.model, job.sites)
    # The site is abreast of the first, 0.02 degrees to its left.
    assert [*seen.scenario.rx, *seen.scenario.ry0] == pytest.approx([-2.224, 0], abs=0.01)
