"""The model that a config asks for, by its keys `model`, `vs30`, `accuracy` and `tables`."""

import importlib.util
import logging
import math
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from hazatlas.config.schema import Config, ModelSettings
from hazatlas.core.errors import InputError
from hazatlas.core.sites import Ground, Sites
from hazatlas.datasets.towns import CREDIT, Found, Gazetteer
from hazatlas.model.hazard_model import HazardModel
from hazatlas.readers.site_list import read_sites

if TYPE_CHECKING:
    from hazatlas.readers.openquake.job import Job


def fetch_model(config: Config) -> None:
    """Download what the model lacks. Only the process that the user started may."""
    if config.model.eshm13:
        from hazatlas.datasets.eshm13.files import fetch_data

        fetch_data(config.model.eshm13)


def load_model(config: Config, job: "Job | None" = None) -> HazardModel:
    """Read and validate the model. `job` is what `load_job` gave, if the caller has it."""
    settings = config.model
    if settings.job:
        model = (job or load_job(config)).model
    elif settings.eshm13:
        from hazatlas.datasets.eshm13.build import eshm13_model

        load_plugins(settings)
        model = eshm13_model(settings.eshm13)
    else:
        from hazatlas.datasets.italy import italy_model

        load_plugins(settings)
        options = config.tables if settings.rates else None
        model = italy_model(settings.ground_motion, settings.zones, settings.rates, options)
    ground = replace(model.ground, vs30=config.vs30 or model.ground.vs30)
    return replace(model, ground=ground, accuracy=config.accuracy)


def load_sites(config: Config, model: HazardModel | None) -> Sites:
    """The config's sites. Before the model's download, towns are counted but not placed."""
    assert config.sites is not None
    if model is None:
        return read_sites(config.sites, Ground(math.nan), config.tables, lambda _: (0.0, 0.0))
    gazetteer, taken = cache(lambda: Gazetteer(model)), list[Found]()

    def locate(name: str) -> tuple[float, float]:
        taken.append(gazetteer().find(name))
        return taken[-1].town.lon, taken[-1].town.lat

    sites = read_sites(config.sites, model.ground, config.tables, locate)
    if taken:
        # Every choice among namesakes, and the first few of the rest.
        shown = [found for row, found in enumerate(taken) if found.namesakes or row < 5]
        logging.getLogger(__name__).warning(
            "%s has no coordinates, so its names were taken for %s%s. %s.",
            *(config.sites.name, "; ".join(map(str, shown))),
            *(f"; and {len(taken) - len(shown)} more" * (len(shown) < len(taken)), CREDIT),
        )
    return sites


def load_job(config: Config) -> "Job":
    """The config's OpenQuake job, whose own sites give way to the config's."""
    from hazatlas.readers.openquake.job import read_job

    assert config.model.job is not None
    load_plugins(config.model)
    return read_job(config.model.job, own_sites=False, vs30=config.vs30)


def load_plugins(settings: ModelSettings) -> None:
    """Run the user's Python files, which register ground-motion models."""
    for number, path in enumerate(settings.plugins):
        _import_file(f"hazatlas_plugin_{number}_{path.stem.replace('.', '_')}", path)


def _import_file(name: str, path: Path) -> None:
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise InputError("A plug-in is a Python file. Give one that ends in .py.", file=path)
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise InputError(f"The plug-in failed: {error!r}. Correct it.", file=path) from error
