"""Write the workbook of POT values."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.datasets.load import load_model
from hazatlas.outputs.export.workbook import write_workbook
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.store.run_curves import stored_curves


def main(
    config: Config, tiles: Path, out: Path, plan: Path | None = None, sites: Path | None = None
) -> None:
    model = load_model(config)
    write_workbook(out, config, model, stored_curves(plan, tiles, sites, model.ground.vs30))


if __name__ == "__main__":
    run_job(main)
