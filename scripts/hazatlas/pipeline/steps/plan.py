"""The plan of tiles."""

import zlib
from dataclasses import astuple, replace
from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.datasets.load import load_job, load_model
from hazatlas.pipeline.store.timings import Timings
from hazatlas.pipeline.tile_sizes import Workers, sized_tiles
from hazatlas.pipeline.tiling import make_plan


def tiles(config: Config, origin: str, workers: int, is_local: bool, out: Path) -> None:
    """Cut the masked grid into tiles that suit the `workers` of the run that first needs them."""
    model = load_model(config, job := load_job(config))
    stored = out.with_name("timings.json")  # a forced rerun may find none
    timings = Timings.load(stored) if stored.exists() else Timings()
    plan = make_plan(config, model, job)
    plan = sized_tiles(plan, config, model, timings, Workers(workers, is_local))
    # Another plan of the same cells may give one name to another window.
    windows = repr([astuple(tile)[:4] for tile in plan.tiles.values()])
    replace(plan, origin=f"{origin}-{zlib.crc32(windows.encode()):08x}").save(out)
