"""Tiles sized by their measured cost, and by how many jobs can run at once.

Blocks of cells are joined into tiles. A block is computed and stored alike in any tile, so the
results do not depend on the joining. Only a block that is too dear for one job is cut.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.model.hazard_model import HazardModel
from hazatlas.pipeline.plan import BLOCK_SIDE, Plan, Tile
from hazatlas.pipeline.store.timings import Timings
from hazatlas.pipeline.tiling import cut

TILES_PER_WORKER = 6  # so that no core waits long for the last one
# Of a tile's curves and products, in CPU seconds. The least is some ten times a job's start.
LEAST_LOCAL_SECONDS, LEAST_CLUSTER_SECONDS = 1.5, 20.0
AMPLE_SECONDS = 10.0
LEAST_SHARE_SECONDS = 6.0  # of the tables
MOST_SECONDS = 120.0  # a kill loses this much on each core
MOST_CELLS = 16 * BLOCK_SIDE**2  # a tile's map values are held in memory
SMALLEST_CUT_CELLS, BLOCK_STARTS_WORTH_A_CUT = 64, 10
COST_SAMPLES = 24  # cells a block


@dataclass(frozen=True)
class Workers:
    """The jobs that can run at once."""

    count: int
    are_local: bool = True


def sized_tiles(
    plan: Plan, config: Config, model: HazardModel, timings: Timings, workers: Workers
) -> Plan:
    """The plan of `make_plan`, with its final tiles and their costs."""

    def work(tile: Tile) -> float:
        products = tile.cells * sum(timings.products.values())
        return tile.seconds + products + timings.statistics_seconds(tile.cells)

    pending = _costed(plan, list(plan.tiles.values()), model, timings)
    least = LEAST_LOCAL_SECONDS if workers.are_local else LEAST_CLUSTER_SECONDS
    even = sum(map(work, pending)) / (TILES_PER_WORKER * workers.count)
    # Short tiles are better joined, as long as each worker still gets two.
    target = min(max(even, min(3 * even, AMPLE_SECONDS), least), MOST_SECONDS)
    # Each piece of a block pays for the block's start again.
    most = max(target, LEAST_CLUSTER_SECONDS, BLOCK_STARTS_WORTH_A_CUT * timings.tree_block_seconds)
    if not getattr(config.grid, "tile_size", None):
        blocks = [tile for tile in pending if tile.row < plan.grid.rows]
        pending = [*_joined(blocks, work, target), *pending[len(blocks) :]]
    tiles = {}
    while pending:
        pieces: list[Tile] = []
        for tile in pending:
            if work(tile) > most and tile.cells >= SMALLEST_CUT_CELLS:
                pieces += cut(plan, tile, (max(tile.rows, tile.columns) + 1) // 2)
            else:
                tiles[tile.name] = tile
        pending = _costed(plan, pieces, model, timings) if pieces else []
    shares = min(max(int(timings.tables_seconds / LEAST_SHARE_SECONDS), 1), 2 * workers.count)
    return replace(plan, tiles=tiles, tables_seconds=timings.tables_seconds, table_shares=shares)


def _costed(plan: Plan, tiles: list[Tile], model: HazardModel, timings: Timings) -> list[Tile]:
    spread = (np.arange(COST_SAMPLES) + 0.5) / COST_SAMPLES
    samples = np.array([plan.cells(tile)[(spread * tile.cells).astype(int)] for tile in tiles])
    seconds = timings.hazard_seconds(model, *plan.centres(samples.ravel()))
    means = seconds.reshape(samples.shape).mean(axis=1).tolist()
    return [replace(x, seconds=x.cells * each) for x, each in zip(tiles, means, strict=True)]


def _joined(blocks: Sequence[Tile], work: Callable[[Tile], float], target: float) -> Iterator[Tile]:
    """Windows of about equal work, from cutting across the longer side again and again."""
    if not blocks:
        return
    corners = np.array([(block.row, block.column) for block in blocks])
    loads = np.array([max(work(block) / target, block.cells / MOST_CELLS) for block in blocks])
    if len(blocks) == 1 or (count := math.ceil(loads.sum())) <= 1:
        top, left = corners.min(axis=0).tolist()
        rows = max(block.row + block.rows for block in blocks) - top
        columns = max(block.column + block.columns for block in blocks) - left
        cells, seconds = sum(x.cells for x in blocks), sum(x.seconds for x in blocks)
        yield Tile(top, left, rows, columns, cells, seconds)
        return
    along = corners[:, np.ptp(corners, axis=0).argmax()]
    lines, line_of = np.unique(along, return_inverse=True)
    before = np.bincount(line_of, loads).cumsum()[:-1]
    last = lines[np.abs(before - loads.sum() * (count // 2) / count).argmin()]
    for side in (along <= last, along > last):
        yield from _joined([blocks[index] for index in np.flatnonzero(side).tolist()], work, target)
