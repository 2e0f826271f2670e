"""The fault cases of PEER's Set 1, end to end through a job file."""

import numpy as np
import pytest

from hazard.faults import peer

TOLERANCE = 0.02
# (site, level in g) where the reference is itself over 2% from the exact answer, because its
# ruptures stand on a grid that counts the fault's edges in full.
GRID_BOUND = {
    "2": {(1, 0.6), (4, 0.55), (4, 0.6), (6, 0.55), (6, 0.6)},
    "4": {(1, 0.55), (1, 0.6), (4, 0.55), (4, 0.6), (5, 0.25), (6, 0.55), (6, 0.6)},
    "5": {(1, 0.7), (5, 0.3)},
    "8b": {(5, 0.6)},
    "8c": {(5, 1.0)},
}
# Only a ten-thousandth of the positions exceed this level: about ten sampled ruptures.
TOO_FEW_RUPTURES = {("2", 6, 0.6): 0.11}


@pytest.mark.parametrize("case", peer.CASES)
def test_case_matches_the_reference(case, reference_dir, tmp_path):
    folder = reference_dir / f"peer/Set1-Case{case}"
    job_file = peer.write_job(folder, tmp_path)
    ours, (_, levels, expected) = peer.probabilities(job_file), peer.expected(folder)

    compared = np.maximum(ours, expected) > peer.FLOOR
    missed = compared & (np.abs(ours - expected) > TOLERANCE * expected)
    points = {(site + 1, levels[level]): (site, level) for site, level in np.argwhere(missed)}
    assert compared.sum() > 60
    assert set(points) == GRID_BOUND.get(case, set())
    if not points:
        return
    exact = peer.by_plane_geometry(folder, job_file)
    on_grid = peer.by_plane_geometry(folder, job_file, peer.reference_step(folder))
    for name, point in points.items():
        assert expected[point] == pytest.approx(on_grid[point], rel=0.006)
        assert expected[point] > (1 + TOLERANCE) * exact[point]
        allowed = TOO_FEW_RUPTURES.get((case, *name), TOLERANCE)
        assert ours[point] == pytest.approx(exact[point], rel=allowed)
