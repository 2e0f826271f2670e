"""Fetch or verify ESHM13's files, and write their credit and licence beside the results."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.datasets.eshm13.files import LICENCE, fetch_data
from hazatlas.files.atomic import write_text
from hazatlas.pipeline.job import run_job


def main(config: Config, licence: Path) -> None:
    assert config.model.eshm13 is not None
    fetch_data(config.model.eshm13)
    write_text(licence, LICENCE)


if __name__ == "__main__":
    run_job(main)
