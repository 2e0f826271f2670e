"""Write manifest.json."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.manifest import write_manifest
from hazatlas.pipeline.model_info import ModelInfo
from hazatlas.pipeline.run import Run


def main(config: Config, info: Path, others: list[Path], out: Path) -> None:
    write_manifest(Run(config), ModelInfo.load(info), others, out)


if __name__ == "__main__":
    run_job(main)
