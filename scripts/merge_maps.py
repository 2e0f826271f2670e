"""Merge one product's tiles into GeoTIFFs."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.pipeline.job import run_job
from hazatlas.pipeline.model_info import ModelInfo, provenance_tags
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.maps import merge_product
from hazatlas.pipeline.steps.products.registry import catalog


def main(
    config: Config,
    spectrum: tuple[Imt, ...],
    surface: str,
    product: str,
    plan: Path,
    info: Path,
    maps: Path,
    summary: Path,
) -> None:
    layers = catalog(product).layers(config, spectrum)
    tags = provenance_tags(ModelInfo.load(info), surface)
    merge_product(layers, Plan.load(plan), plan.with_name(product), tags, maps, summary)


if __name__ == "__main__":
    run_job(main)
