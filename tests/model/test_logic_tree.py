"""A model keeps its logic tree, and its mean is that of the paths run one by one."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hazatlas.core.measures import PGA
from hazatlas.hazard.engine import compute_curves
from hazatlas.readers.openquake.job import read_job
from hazatlas.readers.openquake.source_tree import read_source_tree
from readers.openquake.nrml_text import area, branch_set, fault, model, point, tree

JOB = Path(__file__).parents[1] / "readers/openquake/cases/source_tree/job.ini"


def test_the_paths_of_a_job_average_to_its_mean():
    job = read_job(JOB)
    source_tree, levels, sites = job.model.source_tree, np.geomspace(0.01, 1, 6), job.sites
    paths = dict(source_tree.paths())
    assert len(paths) > 4 and sum(paths.values()) == pytest.approx(1)
    total = 0
    for path, weight in paths.items():
        alone = replace(job.model, sources=source_tree.sources_on(path), source_tree=None)
        total += weight * compute_curves(alone, sites, [PGA], levels).rates
    # A zone's angular nodes follow its rates, so each path has its own.
    np.testing.assert_allclose(total, compute_curves(job.model, sites, [PGA], levels).rates, 5e-3)
    assert all(branch.id for branches in job.model.branches.values() for branch in branches)


def test_each_path_has_its_own_version_of_each_source(tmp_path):
    (tmp_path / "a.xml").write_text(model(area(), fault()))
    (tmp_path / "b.xml").write_text(model(point()))
    sets = [
        branch_set("sourceModel", {"a": ("a.xml", 0.3), "b": ("b.xml", 0.7)}),
        branch_set(
            "abGRAbsolute",
            {"low": ("3 1", 0.2), "high": ("5 1", 0.8)},
            applyToSources="zone",
            applyToBranches="a",
        ),
    ]
    (tmp_path / "tree.xml").write_text(tree(*sets))
    found = read_source_tree(tmp_path / "tree.xml", 0.25).tree
    paths = {" ".join(sorted(path)): (weight, path) for path, weight in found.paths()}
    weights = {name: weight for name, (weight, _) in paths.items()}
    assert weights == pytest.approx({"a low": 0.06, "a high": 0.24, "b": 0.7})
    for name, a_values in {
        "a low": {"zone": 3, "fault": 4},
        "a high": {"zone": 5, "fault": 4},
        "b": {"point": 4},
    }.items():
        rates = {source.id: source.rates.sum() for source in found.sources_on(paths[name][1])}
        assert rates == pytest.approx(
            {k: 10 ** (a - 5) - 10 ** (a - 7) for k, a in a_values.items()}
        )
