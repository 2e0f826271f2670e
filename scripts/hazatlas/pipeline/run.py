"""A run as the Snakefile sees it: its folders, products, inputs and outputs."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hazatlas.config.ground import Vs30Raster
from hazatlas.config.load import input_paths
from hazatlas.config.schema import Config
from hazatlas.config.soil import SoilSettings
from hazatlas.core.measures import Imt, spectral
from hazatlas.datasets.load import job_sites, load_job, load_model, load_plugins
from hazatlas.files.atomic import write_text
from hazatlas.gmm.base import GroundMotionModel
from hazatlas.gmm.registry import registered_files
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.layers import Layer, MapFigure
from hazatlas.pipeline.inputs import files_read_by, with_side_files
from hazatlas.pipeline.job_places import places_of
from hazatlas.pipeline.model_info import TreeInfo
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.steps.products.registry import (
    MAP_PRODUCTS,
    QUANTILE_PRODUCTS,
    TREE_PRODUCTS,
    catalog,
    map_products,
)

if TYPE_CHECKING:
    from hazatlas.readers.openquake.job import Job

_SHORT_LIST_BYTES = 20_000  # some hundred sites
_FACTS, _PLAIN_FACTS = "facts.json", ("has_rasters", "points_file", "bridge_version", "surface")


class Run:
    """Paths are text, relative to the working folder, ready for rules."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.folder = f"results/{config.name}"
        self.work = f"{self.folder}/work"
        self.products = [product for product in MAP_PRODUCTS if product in config.products]
        self.map_products = map_products(config)
        plugins = config.model.plugins
        self._plugin_files = files_read_by(lambda: load_plugins(config.model)) if plugins else []

    def store_facts(self) -> None:
        """Store what only the model can tell, so that no later process reads it to learn that."""
        facts = {name: getattr(self, name) for name in _PLAIN_FACTS}
        facts |= {"tree": asdict(self.tree), "spectrum": list(map(str, self.spectrum))}
        facts["all_inputs"] = list(map(str, self.all_inputs))
        write_text(Path(self.work, _FACTS), json.dumps(facts, ensure_ascii=False))

    def recall_facts(self) -> None:
        """Take those of the run that is under way, if it has stored them."""
        with suppress(FileNotFoundError):
            facts = json.loads(Path(self.work, _FACTS).read_text(encoding="utf-8"))
            vars(self).update({name: facts[name] for name in _PLAIN_FACTS})
            self.tree = TreeInfo(**facts["tree"])
            self.spectrum = tuple(map(Imt.parse, facts["spectrum"]))
            self.all_inputs = list(map(Path, facts["all_inputs"]))

    @cached_property
    def all_inputs(self) -> list[Path]:
        """Every file that the results rest on."""
        return self.input_files(self.params(*Config.model_fields)) + self.data_files

    @cached_property
    def job(self) -> "Job | None":
        """The OpenQuake job, if the model is one."""
        return None if self.missing_data else load_job(self.config)

    @cached_property
    def job_places(self) -> Plan | None:
        """The job's own sites, if the maps are on those."""
        if self.config.grid != "job" or not self.job:
            return None
        return places_of(job_sites(self.config, self.job), self.model.ground)

    @cached_property
    def has_rasters(self) -> bool:
        """Whether there are GeoTIFFs. A job's sites may all be points."""
        return bool(self.job_places.masked.size if self.job_places else self.config.grid)

    @cached_property
    def points_file(self) -> list[str]:
        """The GeoPackage of the job's sites that lie on no grid, if there are any."""
        has_points = self.job_places and self.job_places.points and self.map_products
        return [f"{self.folder}/maps/points.gpkg"] if has_points else []

    @cached_property
    def model(self) -> HazardModel:
        """The hazard model. Its data must be there: see `missing_data`."""
        return load_model(self.config, self.job)

    @cached_property
    def tree(self) -> TreeInfo:
        """The logic tree, if quantiles are asked for.

        A run fetches its data before it lists its jobs. So only a dry run or `check` can find
        them missing, and then lacks the maps of the branch sets.
        """
        if not self.config.quantiles or self.missing_data:
            return TreeInfo()
        from hazatlas.hazard.tree.paths import Paths, branch_sets

        return TreeInfo(branch_sets(self.model), Paths.of(self.model).method)

    @cached_property
    def data_files(self) -> list[Path]:
        """The third-party files that the workflow fetches."""
        if not self.config.model.eshm13:
            return []
        from hazatlas.datasets.eshm13.files import data_files

        return data_files(self.config.model.eshm13)

    @property
    def missing_data(self) -> list[Path]:
        """Those not fetched yet, or altered since."""
        from hazatlas.datasets.eshm13.files import unsound_files
        from hazatlas.datasets.eshm20.files import unfetched_files

        if self.config.model.eshm20:
            return unfetched_files(self.config.model.eshm20)
        return unsound_files(self.config.model.eshm13) if self.config.model.eshm13 else []

    @property
    def has_many_sites(self) -> bool:
        """Whether the named sites are so many that their job needs a measured time limit."""
        return bool(self.config.sites and self.config.sites.stat().st_size > _SHORT_LIST_BYTES)

    @cached_property
    def soil_sites(self) -> range:
        """The numbers of the sites of a soil study."""
        from hazatlas.readers.study_sites import study_sites

        return range(len(study_sites(self.config)) if "soil" in self.config.products else 0)

    @cached_property
    def soil_profiles(self) -> range:
        """The numbers of the profiles of a Level 3 soil map."""
        from hazatlas.readers.study_sites import map_sites

        return range(len(map_sites(self.config)) if self.config.soil.map_level == 3 else 0)

    @cached_property
    def spectrum(self) -> tuple[Imt, ...]:
        """All the intensity measures that are computed: the config's and the model's own."""
        if self.config.model.eshm13:
            from hazatlas.datasets.eshm13.files import eshm13_imts

            own = eshm13_imts(self.config.model.eshm13)
        else:
            own = () if self.missing_data else spectral(self.model.imts)
        return tuple(sorted({*self.config.imts, *own}))

    @cached_property
    def bridge_version(self) -> str | None:
        """The version of OpenQuake, where it serves some part of the model."""
        if not (self.config.model.eshm13 or self.missing_data):
            return self.model.bridge_version
        return next(filter(None, (gmm.bridge_version for gmm in self._gmms)), None)

    @cached_property
    def surface(self) -> str:
        """The ground of the maps in words; empty where it is the model's."""
        if self.config.soil.map:
            return self.config.soil.map_note
        if isinstance(self.config.vs30, Vs30Raster):
            return f"each place's own Vs30, from {self.config.vs30.file.name}"
        if self.job_places and "vs30" in self.job_places.own:
            ends = dict.fromkeys(f"{end(self.job_places.own['vs30']):g}" for end in (min, max))
            return f"the job's site model, with Vs30 {' to '.join(ends)} m/s"
        return "the job's site model" if self.config.vs30 == "job" else ""

    def params(self, *keys: str) -> dict[str, Any]:
        """Config keys as a rule's params. `model` brings all the keys that `load_model` reads."""
        if "model" in keys:
            keys += ("vs30", "accuracy", *["tables"] * self.config.model.has_tables)
        return {key: getattr(self.config, key) for key in keys}

    def tree_params(self) -> dict[str, Any]:
        """The params that fix the statistics, which a new return period leaves alone."""
        quantiles, years = tuple(sorted(self.config.quantiles)), self.config.variance_years
        return self.params("model") | {"quantiles": quantiles, "variance_return_periods": years}

    def cell_params(self) -> dict[str, Any]:
        """The params that fix the cells and their ground. A Level 1 soil map sets their Vs30."""
        soil = self.config.soil.only("map") if self.config.soil.map_level == 1 else SoilSettings()
        return self.params("model", "grid") | {"soil": soil}

    def layers(self, product: str) -> list[Layer]:
        """The maps of a product."""
        return catalog(product, self.tree.branch_sets).layers(self.config, self.spectrum)

    def product_of(self, name: str) -> str:
        """The product that makes a map."""
        return next(x for x in self.map_products if any(y.name == name for y in self.layers(x)))

    def map_figures(self, product: str) -> list[MapFigure]:
        """The map figures of a product."""
        return catalog(product, self.tree.branch_sets).map_figures(self.config, self.spectrum)

    def maps(self, product: str, suffix: str = "tif") -> list[str]:
        """The GeoTIFFs of a product, or the files beside them."""
        layers = self.layers(product) if self.has_rasters else []
        return [f"{self.folder}/maps/{layer.name}.{suffix}" for layer in layers]

    def merged(self, *products: str) -> list[str]:
        """The files that merging writes last, and that stand for the products' maps in rules.

        Snakemake's time grows with the square of a rule's outputs, if they are others' inputs.
        """
        return [f"{self.work}/{product}_summary.json" for product in products]

    def has_lost_maps(self, product: str) -> bool:
        """Whether a file that `merged` stands for is missing."""
        return not all(map(os.path.exists, self.maps(product) + self.maps(product, "qml")))

    def figures(self, product: str) -> list[str]:
        """The files of a product's map figures."""
        return [
            f"{self.folder}/figures/{figure.name}.{suffix}"
            for figure in self.map_figures(product)
            for suffix in self.config.figures.formats
        ]

    def map_results(self) -> list[str]:
        """The points and map figures of the run: its results of maps, but for the rasters."""
        results = [*self.points_file]
        for product in self.map_products:
            results += self.figures(product) if "figures" in self.config.products else []
        return results

    def log(self, name: str) -> str:
        """A job's log."""
        return f"{self.folder}/logs/{name}.log"

    def settings_file(self, rule: str) -> str:
        """A rule's stored params."""
        return f"{self.work}/settings/{rule}.json"

    def made_ahead(self, of_tree: bool) -> list[str]:
        """The products that a tile's job also works out: of its curves, or of its statistics."""
        if of_tree:
            return [name for name in self.map_products if name in TREE_PRODUCTS]
        is_on_rock = self.config.soil.map_level not in (0, 2, 3)
        return [x for x in self.map_products if is_on_rock and x in QUANTILE_PRODUCTS.values()]

    def input_files(self, values: Mapping[str, Any]) -> list[Path]:
        """The user's files behind the values of some config keys."""
        named = list(input_paths(values))
        if "model" in values:
            if eshm20 := self.config.model.eshm20:  # its folder may also hold the results
                named = [path for path in named if path != eshm20.folder]
            named += self.job.files if self.job else []
            named += [file for gmm in self._gmms for file in gmm.files]
            named += [*self._plugin_files, *registered_files()] if self._plugin_files else []
        if "soil" in values and values["soil"].records:
            from hazatlas.readers.records import record_files

            named += record_files(values["soil"].records, self.config.tables)
        return list(dict.fromkeys(file for path in named for file in with_side_files(path)))

    @cached_property
    def _gmms(self) -> list[GroundMotionModel]:
        if not (settings := self.config.model.eshm13):
            return [] if self.missing_data else self.model.gmms
        from hazatlas.datasets.eshm13.build import eshm13_branches

        return [branch.gmm for each in eshm13_branches(settings).values() for branch in each]
