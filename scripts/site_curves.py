"""Compute the hazard curves of the named sites."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_model
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.steps.hazard import store_site_curves
from hazatlas.readers.site_list import read_sites


def main(config: Config, spectrum: tuple[Imt, ...], out: Path) -> None:
    assert config.sites is not None
    model = load_model(config)
    store_site_curves(model, spectrum, read_sites(config.sites, model.ground, config.tables), out)


if __name__ == "__main__":
    run_job(main)
