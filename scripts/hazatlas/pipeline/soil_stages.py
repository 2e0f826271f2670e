"""What workflow/rules/soil.smk needs to know about a run."""

from collections.abc import Callable
from copy import copy
from pathlib import Path
from typing import Any

from hazatlas.config.soil import SoilSettings
from hazatlas.core.paths import RESOURCES
from hazatlas.outputs import soil_names as outputs
from hazatlas.pipeline.run import Run
from hazatlas.pipeline.soil_preflight import site_seconds
from hazatlas.readers.study_sites import map_sites, study_sites

RESPONSE_SETTINGS = (
    *("records", "record_units", "record_step", "stochastic_motions", "profiles", "curves"),
    *("simulations", "seed", "vary_curves", "response"),
)
STUDY_SETTINGS = tuple(name for name in SoilSettings.model_fields if name != "map")
Task = Callable[[Any], str]


class SoilStages:
    """Each task holds only the soil settings that its stage reads, so that no other reruns it."""

    def __init__(self, run: Run) -> None:
        self.run, self.folder, config = run, Path(run.folder), run.config
        self.level = config.soil.map.level if config.soil.map else None
        self.sites = range(len(study_sites(config)) if "soil" in config.products else 0)
        self.profiles = range(len(map_sites(config)) if self.level == 3 else 0)
        self.site_seconds = site_seconds(config)
        self.tables = {k: str(v) for k, v in outputs.study_tables(self.folder, config).items()}
        self.map_tables = list(map(str, outputs.map_tables(self.folder).values()))

    def pages(self) -> list[tuple[range, list[str]]]:
        """The sites on each page of the figures, and its files."""
        config, size = self.run.config, outputs.SITES_PER_PAGE
        return [
            (
                self.sites[first : first + size],
                [
                    f"{self.folder}/figures/{name}.{suffix}"
                    for name in outputs.figure_names(config, page)
                    for suffix in config.figures.formats
                ],
            )
            for page, first in enumerate(self.sites[::size])
        ]

    def response_task(self, of_map: bool = False) -> Task:
        """For the analyses. Records need no model."""
        keys = ["tables", *(() if self.run.config.soil.records else ("model",))]
        if of_map:
            return self._task("soil_response", (*RESPONSE_SETTINGS, "map"), *keys)
        settings = (*RESPONSE_SETTINGS, "sites", "rock_curves")
        return self._task("soil_response", settings, "sites", *keys)

    def study_task(self, script: str, *keys: str) -> Task:
        """For a stage of the study that follows the analyses."""
        return self._task(script, STUDY_SETTINGS, "sites", "tables", "return_periods", *keys)

    def map_task(self, script: str, *keys: str) -> Task:
        """For a stage of a map."""
        more = {0: ("level0",), 3: ("profiles", "curves", "records", "regression"), None: ()}
        return self._task(script, ("map", *more.get(self.level, ())), "tables", *keys)

    def _task(self, script: str, settings: tuple[str, ...], *keys: str) -> Task:
        narrowed, shipped = copy(self.run), sorted((RESOURCES / "soil").glob("*.csv"))
        narrowed.spectrum = self.run.spectrum
        soil = self.run.config.soil.only(*settings)
        narrowed.config = self.run.config.model_copy(update={"soil": soil})
        return narrowed.task(script, "soil", *keys, code=shipped)
