"""Writes `index.html` and the folder `atlas/` beside it."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import jinja2

from hazatlas import __version__
from hazatlas.config.schema import Config
from hazatlas.core.grid import Grid
from hazatlas.core.paths import RESOURCES
from hazatlas.core.sites import Sites
from hazatlas.datasets.towns import CREDIT
from hazatlas.files.atomic import atomic_path, write_text
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.atlas.backdrop import backdrop, view_bounds
from hazatlas.outputs.atlas.charts import pack_charts
from hazatlas.outputs.atlas.packing import DataFolder, catalog_script
from hazatlas.outputs.atlas.places import design_tables, pack_towns
from hazatlas.outputs.atlas.rasters import pack_layers
from hazatlas.outputs.colours import COLORMAPS, colour_ramp
from hazatlas.outputs.layers import Layer, few_imts
from hazatlas.outputs.run_curves import RunCurves

ASSETS = RESOURCES / "atlas"
_RAMP_STEPS = 256
_MAIN_QUANTITIES = ("threshold", "ec8_ag", "ec8_Salpha", "ec8_Sbeta")


def write_atlas(
    results: Path,
    config: Config,
    model: HazardModel,
    layers: Sequence[Layer],
    run: RunCurves,
    files: Sequence[str] = (),
    quantiles: Sequence[RunCurves] = (),
) -> None:
    """Make the atlas of the maps in `results`/maps. It links to `files`, relative to `results`."""
    grid, sites = run.grid, run.sites
    bounds = view_bounds(grid, sites)
    with atomic_path(results / "atlas") as folder:
        _copy_assets(folder)
        data = DataFolder(folder / "data")
        catalog = {
            "bounds": bounds,
            "grid": None if grid is None else asdict(grid),
            "layers": pack_layers(
                layers, results / "maps", grid, run.cells, data, rank=_rank(config)
            )
            if grid and layers
            else [],
            "ramps": {kind: colour_ramp(kind, _RAMP_STEPS) for kind in COLORMAPS},
            "sites": _site_lists(sites),
            "charts": pack_charts(
                [run, *quantiles],
                config.imts,
                config.return_periods,
                config.ec8.second_generation,
                config.atlas.curve_cells,
                data,
            ),
            "towns": pack_towns(run, data),
            "design": design_tables(config.ec8, run),
            **backdrop(bounds, model.sources),
        }
        (folder / "catalog.js").write_text(catalog_script(catalog), encoding="ascii")
    template = jinja2.Template(
        (ASSETS / "index.html").read_text(encoding="utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    page = template.render(
        title=config.atlas.title or f"Seismic hazard atlas: {config.name}",
        model=model.name,
        ground=run.ground if layers else "",
        limits=[*model.limits, *_own_limits(grid, catalog["charts"], run.site_count)],
        notices=model.notices,
        credits=[*model.credits, *([CREDIT] if grid else [])],
        files=files,
        version=__version__,
    )
    write_text(results / "index.html", page)


def _rank(config: Config) -> Callable[[Layer], int]:
    """In how many ways a map is unusual. Where the page is short of room, the usual ones get it."""
    imts, years = (None, *few_imts(config.imts)), (None, config.main_return_period)
    return lambda layer: (
        (layer.imt not in imts)
        + (layer.return_period not in years)
        + (layer.quantile is not None)
        + (layer.quantity not in _MAIN_QUANTITIES)
    )


def _copy_assets(folder: Path) -> None:
    # File by file, so that a read-only installation does not pass on its permissions.
    for asset in ASSETS.rglob("*"):
        if asset.is_file() and asset.name != "index.html":
            copy = folder / asset.relative_to(ASSETS)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(asset, copy)


def _site_lists(sites: Sites | None) -> dict[str, Sequence[Any]]:
    if sites is None:
        return {"names": [], "lon": [], "lat": [], "vs30": []}
    return {
        "names": sites.names or [f"site {number}" for number in range(1, len(sites) + 1)],
        "lon": sites.lon.tolist(),
        "lat": sites.lat.tolist(),
        "vs30": sites.vs30.tolist(),
    }


def _own_limits(grid: Grid | None, charts: Any, site_count: int) -> list[str]:
    limits = []
    if grid is not None:
        limits.append(
            f"A map's value is that of its cell's centre; cells are {grid.spacing:g}° wide."
        )
    if charts["step"] > 1:
        limits.append(
            f"Away from the sites, curves and spectra come from a grid {charts['step']} times "
            "coarser than the maps."
        )
    if charts["siteCount"] < site_count:
        limits.append(
            f"Only the first {charts['siteCount']:,} sites have charts of their own here."
        )
    return limits
