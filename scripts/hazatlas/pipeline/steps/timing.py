"""The timing of a sample of the run, from which tiles and time limits follow."""

from dataclasses import replace
from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_job, load_model, load_sites
from hazatlas.gmm.bridge.process import cpu_seconds
from hazatlas.pipeline.tiling import make_plan
from hazatlas.pipeline.timing import time_run


def sample(config: Config, spectrum: tuple[Imt, ...], out: Path) -> None:
    """Time the hazard and each map product. No tile then waits for a kernel to compile."""
    started = cpu_seconds()
    model = load_model(config, job := load_job(config))
    reading_seconds = cpu_seconds() - started
    plan = make_plan(config, model, job) if config.grid else None
    sites = load_sites(config, model, job) if config.sites else None
    timings = time_run(config, model, spectrum, plan, sites)
    replace(timings, reading_seconds=reading_seconds).save(out)
