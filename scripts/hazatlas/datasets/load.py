"""The model that a config asks for, by its keys `model`, `vs30`, `accuracy` and `tables`."""

import importlib.util
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from hazatlas.config.schema import Config, ModelSettings
from hazatlas.core.errors import InputError
from hazatlas.model.hazard_model import HazardModel

if TYPE_CHECKING:
    from hazatlas.readers.openquake.job import Job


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
