"""Every check of the input that can be made before work starts."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from hazatlas.config.unused import name_unused_keys
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.load import load_sites
from hazatlas.hazard.validity import site_notices
from hazatlas.model.hazard_model import HazardModel, check_periods
from hazatlas.outputs.export.preflight import check_exports
from hazatlas.pipeline.italian_defaults import name_italian_defaults
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.run import Run
from hazatlas.pipeline.steps.products.registry import catalog
from hazatlas.pipeline.tiling import make_plan
from hazatlas.readers.backbone import read_backbone


@dataclass(frozen=True)
class Checked:
    """What the checks read. The model is None while its data are still to be fetched."""

    model: HazardModel | None
    plan: Plan | None
    sites: Sites | None


def preflight(run: Run) -> Checked:
    """Raise InputError at the first fault."""
    config = run.config
    model = None if run.missing_data else run.model
    name_unused_keys(config)
    _check_colormap(config.figures.colormap)
    sites = load_sites(config, model) if config.sites else None
    if model:
        name_italian_defaults(config, model)
        check_periods(model, run.spectrum, "imts")
        for product in run.products:
            catalog(product).check(config, model, run.spectrum)
        if "soil" in config.products or config.soil.map:
            from hazatlas.pipeline import soil_preflight as soil

            soil.check(config, model)
    if config.structure.backbone:
        read_backbone(config.structure.backbone, config.tables)
    if model:
        config.tables.name_unused()
    check_exports(config, [layer for product in run.map_products for layer in run.layers(product)])
    plan = make_plan(config, model) if config.grid else None
    if model:
        _say_where_the_model_fails(model, config.imts, sites, plan)
    return Checked(model, plan, sites)


def _say_where_the_model_fails(
    model: HazardModel, imts: Sequence[Imt], sites: Sites | None, plan: Plan | None
) -> None:
    notices = site_notices(model, sites, imts) if sites else []
    if plan:
        sample = plan.sites(model.ground, plan.masked[:: 1 + plan.masked.size // 2000])
        notices += site_notices(model, sample, imts, cells=True)
    for notice in notices:
        logging.getLogger(__name__).warning("%s", notice)


def _check_colormap(name: str | None) -> None:
    if name is None:
        return
    from matplotlib import colormaps

    if name not in colormaps:
        raise InputError(
            f"Matplotlib has no colour map {name!r}. Try viridis, cividis or YlOrRd.",
            place="figures.colormap",
        )
