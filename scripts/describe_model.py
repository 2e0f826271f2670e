"""Load the model, report its notices once, and store what the results say about it."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.datasets.load import load_model
from hazatlas.pipeline.describe import describe_model
from hazatlas.pipeline.job import run_job


def main(config: Config, out: Path) -> None:
    describe_model(load_model(config)).save(out)


if __name__ == "__main__":
    run_job(main)
