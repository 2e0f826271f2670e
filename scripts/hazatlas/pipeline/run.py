"""A run as the Snakefile sees it: its folders, products, outputs and tasks."""

import hashlib
import json
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hazatlas.config.load import input_paths
from hazatlas.config.schema import Config
from hazatlas.core.fingerprint import code_digest, file_digest
from hazatlas.core.measures import Imt
from hazatlas.core.paths import PACKAGE, RESOURCES, SCRIPTS
from hazatlas.datasets.load import load_job, load_model, load_plugins
from hazatlas.gmm.registry import registered_files
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.layers import Layer, MapFigure
from hazatlas.pipeline.steps.products.registry import MAP_PRODUCTS, catalog

if TYPE_CHECKING:
    from hazatlas.readers.openquake.job import Job

_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")


class Run:
    """Paths are text, relative to the working folder, ready for rules."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.folder = f"results/{config.name}"
        self.work = f"{self.folder}/work"
        self.products = [product for product in MAP_PRODUCTS if product in config.products]
        self.map_products = self.products if config.grid else []

    @cached_property
    def model(self) -> HazardModel:
        """The hazard model. Its data must be there: see `missing_data`."""
        return load_model(self.config, self._job)

    @cached_property
    def data_files(self) -> list[Path]:
        """The third-party files that the workflow fetches."""
        if not self.config.model.eshm13:
            return []
        from hazatlas.datasets.eshm13.files import data_files

        return data_files(self.config.model.eshm13)

    @property
    def missing_data(self) -> list[Path]:
        """Those not fetched yet."""
        return [path for path in self.data_files if not path.exists()]

    @cached_property
    def spectrum(self) -> tuple[Imt, ...]:
        """All the intensity measures that are computed: the config's and the model's own."""
        if self.config.model.eshm13:
            from hazatlas.datasets.eshm13.files import eshm13_imts

            own = eshm13_imts(self.config.model.eshm13)
        else:
            own = tuple(imt for imt in self.model.imts if imt.is_spectral)
        return tuple(sorted({*self.config.imts, *own}))

    @cached_property
    def surface(self) -> str:
        """The soil of a soil map in words; empty where the maps stand on one ground."""
        return self.config.soil.map_note

    @property
    def model_keys(self) -> tuple[str, ...]:
        """The config keys that `load_model` reads."""
        return ("model", "vs30", "accuracy", *["tables"] * bool(self.config.model.rates))

    def layers(self, product: str) -> list[Layer]:
        """The maps of a product."""
        return catalog(product).layers(self.config, self.spectrum)

    def map_figures(self, product: str) -> list[MapFigure]:
        """The map figures of a product."""
        return catalog(product).map_figures(self.config, self.spectrum)

    def maps(self, product: str, suffix: str = "tif") -> list[str]:
        """The GeoTIFFs of a product, or the files beside them."""
        return [f"{self.folder}/maps/{layer.name}.{suffix}" for layer in self.layers(product)]

    def figures(self, product: str) -> list[str]:
        """The files of a product's map figures."""
        return [
            f"{self.folder}/figures/{figure.name}.{suffix}"
            for figure in self.map_figures(product)
            for suffix in self.config.figures.formats
        ]

    def map_results(self) -> list[str]:
        """All the GeoTIFFs, styles and map figures of the run."""
        results = []
        for product in self.map_products:
            results += self.maps(product) + self.maps(product, "qml")
            results += self.figures(product) if "figures" in self.config.products else []
        return results

    def log(self, name: str) -> str:
        """A job's log."""
        return f"{self.folder}/logs/{name}.log"

    def benchmark(self, name: str) -> str:
        """A job's measured time and memory."""
        return f"{self.folder}/benchmarks/{name}.tsv"

    def input_files(self, *keys: str) -> list[Path]:
        """The user's files behind some config keys."""
        named = list(input_paths([getattr(self.config, key) for key in keys]))
        if "model" in keys:
            named += self._files_read_by_model
        return sorted({file for path in named for file in _files_of(path)})

    def task(self, script: str, *keys: str, code: Iterable[Path] = ()) -> Callable[[Any], str]:
        """The param that a job is called with, which changes exactly when the job must rerun.

        It holds the config `keys`, and hashes of the files that they name, of the script with
        all that it imports, and of `code`. The key `model` brings along all of `model_keys`,
        and the name `surface` brings the text of that name.
        """

        @cache
        def text() -> str:
            wanted = [key for key in keys if key != "surface"]
            wanted += self.model_keys if "model" in keys else ()
            files = [SCRIPTS / f"{script}.py", *code, *(_model_code() if "model" in keys else ())]
            task = {
                "config": self.config.slice(*wanted),
                "spectrum": " ".join(str(imt.period) for imt in self.spectrum),
                "surface": self.surface if "surface" in keys else "",
                "inputs": _digest([_cached_digest(path) for path in self.input_files(*wanted)]),
                "code": code_digest(*files),
            }
            return json.dumps(task | {"origin": _digest(task)})

        # A function, since Snakemake would read the braces of a text as wildcards.
        return lambda wildcards: text()

    def product_task(self, script: str, product: str, *keys: str) -> Any:
        """`task` for a script that is given its product by name."""
        code = [
            PACKAGE / f"pipeline/steps/products/{product}.py",
            *(RESOURCES / "codes").glob("*.csv"),
        ]
        return self.task(script, *catalog(product).KEYS, *keys, code=code)

    @cached_property
    def _job(self) -> "Job | None":
        return load_job(self.config) if self.config.model.job else None

    @cached_property
    def _files_read_by_model(self) -> list[Path]:
        """Those that the job and the plug-ins name, and the config does not."""
        files = list(self._job.files) if self._job else []
        if self.config.model.plugins:
            load_plugins(self.config.model)
            files += registered_files()
        return files


def _model_code() -> list[Path]:
    """What a model is made of without importing it by name."""
    tables = [path for name in ("gmm", "italy") for path in (RESOURCES / name).rglob("*.*")]
    return [*(PACKAGE / "gmm").glob("*.py"), *tables]


def _files_of(path: Path) -> list[Path]:
    if path.is_dir():
        return [file for file in path.rglob("*") if file.is_file()]
    parts = _SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
    return [path, *filter(Path.exists, map(path.with_suffix, parts))]


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


_cached_digest = cache(file_digest)
