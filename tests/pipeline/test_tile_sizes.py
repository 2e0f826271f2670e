"""Tiles by cost and cores, and the time that is left."""

import numpy as np
import pytest

from hazatlas.pipeline.store.timings import Timings
from hazatlas.pipeline.tile_sizes import MOST_CELLS, MOST_SECONDS, Workers, sized_tiles
from hazatlas.pipeline.tiling import make_plan
from hazatlas.pipeline.time_left import TimeLeft


@pytest.fixture
def sized(configure, italy):
    def size(seconds, workers, grid="{spacing: 0.02}"):
        config, timings = configure(f"grid: {grid}"), Timings(per_load={"AreaSource": seconds})
        return sized_tiles(make_plan(config, italy), config, italy, timings, workers)

    return size


def blocks(plan):
    return sorted(tuple(block) for tile in plan.tiles.values() for block in plan.blocks(tile))


def test_more_cores_get_more_tiles_of_the_same_blocks(sized):
    plans = [sized(1e-5, Workers(count)) for count in (1, 8, 32)]
    assert len(plans[0].tiles) < len(plans[1].tiles) < len(plans[2].tiles)
    assert blocks(plans[0]) == blocks(plans[1]) == blocks(plans[2])
    seconds = [tile.seconds for tile in plans[0].tiles.values()]
    assert 6 <= len(seconds) <= 12 and max(seconds) <= sum(seconds) / 6


@pytest.mark.parametrize("seconds", [0, 1e-7, 1e-5, 1e-3])
@pytest.mark.parametrize("workers", [Workers(1), Workers(16), Workers(500, are_local=False)])
def test_each_cell_is_in_one_tile_of_bounded_cost(sized, seconds, workers):
    plan = sized(seconds, workers)
    np.testing.assert_array_equal(np.sort(np.concatenate(blocks(plan))), plan.places)
    for tile in plan.tiles.values():
        assert plan.cells(tile).size == tile.cells <= MOST_CELLS and tile.seconds <= MOST_SECONDS


def test_a_cluster_gets_no_tiles_too_short_to_queue_for_and_a_user_s_size_is_kept(sized):
    local, queued = (sized(1e-5, Workers(100, are_local)) for are_local in (True, False))
    assert np.mean([tile.seconds for tile in queued.tiles.values()]) > 10
    assert len(local.tiles) > len(queued.tiles) > 4
    own = sized(0, Workers(1), "{spacing: 0.25, tile_size: 16}")
    assert all(max(tile.rows, tile.columns) <= 16 for tile in own.tiles.values())


@pytest.mark.parametrize("slowness", [0.2, 1.0, 3.0])
def test_the_time_left_starts_from_the_estimate_and_learns_each_rule_s_pace(slowness):
    estimates = {"tile": dict.fromkeys(map(str, range(20)), 10.0), "merge": {"": 40.0}}
    left = TimeLeft(estimates, {"tile": 20, "merge": 1}, workers=2)
    assert left.seconds(0.0) == pytest.approx(120)
    for job in (("tile", "0"), ("tile", "1")):
        left.start(job, 0.0)
        left.finish(job, 10 * slowness)
    expected = (180 * slowness + 40 * max(slowness, 1)) / 2
    assert left.seconds(10 * slowness) == pytest.approx(expected, rel=0.25)
