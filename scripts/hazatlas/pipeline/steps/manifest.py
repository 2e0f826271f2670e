"""The provenance of a run: what went in, with which software, and what came out."""

import json
import logging
import platform
import re
from collections.abc import Iterable
from dataclasses import asdict
from importlib import metadata
from itertools import chain
from pathlib import Path

from hazatlas import __version__
from hazatlas.config.schema import Config
from hazatlas.core.fingerprint import code_digest, file_digest
from hazatlas.core.notices import notices_shown
from hazatlas.core.paths import PACKAGE, RESOURCES
from hazatlas.files.atomic import write_text
from hazatlas.pipeline.model_info import ModelInfo, TreeInfo
from hazatlas.pipeline.run import Run
from hazatlas.pipeline.store.notices import run_notices

FORMAT_VERSION = 1
_RESULT_FOLDERS = ("maps", "figures", "sites")


def write(
    config: Config, notices: list[str], tree: TreeInfo, info: Path, others: list[Path], out: Path
) -> None:
    """`others` are the results beyond the maps and their figures, which the run itself lists."""
    run, model = Run(config), ModelInfo.load(info)
    run.recall_facts()
    rasters = (run.maps(x, suffix) for x in run.map_products for suffix in ("tif", "qml"))
    listed = [*map(Path, chain(run.map_results(), *rasters)), *others]
    outputs = sorted({file for path in listed for file in _files(path)})
    leftovers = sorted(
        {file for name in _RESULT_FOLDERS for file in _files(out.parent / name)} - set(outputs)
    )
    if leftovers:
        logging.getLogger(__name__).warning(
            "%d files, such as %s, are not from this config and may rest on another model. "
            "They were kept; %s lists them.",
            *(len(leftovers), leftovers[0], out.name),
        )
    earlier = run_notices(Path(run.work), notices)
    manifest = {
        "format": FORMAT_VERSION,
        "notices": list(dict.fromkeys([*earlier, *notices_shown()])),
        "config": run.config.slice(*Config.model_fields),
        "model": {key: getattr(model, key) for key in ("name", "credits", "limits", "notices")},
        **({"logic_tree": asdict(tree)} if config.quantiles else {}),
        "versions": _versions() | ({"openquake": run.bridge_version} if run.bridge_version else {}),
        "code": code_digest(*PACKAGE.rglob("*.py")),
        "inputs": {str(path): file_digest(path) for path in run.all_inputs},
        "resources": _sums(_files(RESOURCES), RESOURCES),
        "outputs": _sums(outputs, out.parent),
        "left_from_earlier_runs": [path.relative_to(out.parent).as_posix() for path in leftovers],
    }
    write_text(out, json.dumps(manifest, indent=1, ensure_ascii=False) + "\n")


def _files(path: Path) -> list[Path]:
    candidates = sorted(path.rglob("[!.]*")) if path.is_dir() else [path]
    return [file for file in candidates if file.is_file()]


def _sums(files: Iterable[Path], base: Path) -> dict[str, str]:
    return {file.relative_to(base).as_posix(): file_digest(file) for file in files}


def _versions() -> dict[str, str]:
    try:
        required = [line for line in metadata.requires("hazatlas") or () if "extra ==" not in line]
    except metadata.PackageNotFoundError:  # a checkout that is not installed
        required = ["numba", "numpy", "rasterio", "snakemake"]
    names = {re.split(r"[^\w.-]", line)[0].lower() for line in required}
    installed = {package.name.lower(): package for package in metadata.distributions()}
    versions = {name: installed[name].version for name in sorted(names & installed.keys())}
    return {"hazatlas": __version__, "python": platform.python_version(), **versions}
