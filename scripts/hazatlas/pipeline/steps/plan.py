"""The plan of tiles."""

from dataclasses import replace
from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.datasets.load import load_job, load_model
from hazatlas.pipeline.store.timings import Timings
from hazatlas.pipeline.tiling import make_plan, with_costs


def tiles(config: Config, origin: str, out: Path) -> None:
    """Cut the masked grid into tiles of bounded cost."""
    model = load_model(config, job := load_job(config))
    stored = out.with_name("timings.json")  # a forced rerun may find none
    timings = Timings.load(stored) if stored.exists() else Timings()
    plan = with_costs(make_plan(config, model, job), model, timings)
    replace(plan, origin=origin).save(out)
