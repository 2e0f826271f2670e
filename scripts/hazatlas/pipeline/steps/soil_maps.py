"""The soil under every cell of a plan, sampled once a run."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.files.archive import Archive, write_archive
from hazatlas.hazard.engine import hazard_curves
from hazatlas.hazard.levels import choose_levels
from hazatlas.model.hazard_model import HazardModel
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.curve_tiles import CurveTile, write_curve_tile
from hazatlas.pipeline.store.soil import load_analyses
from hazatlas.pipeline.store.tables import load_tables, write_tables
from hazatlas.readers.soil_map import sample_soil
from hazatlas.readers.study_sites import map_sites
from hazatlas.soil.hazard.amplification import (
    Amplification,
    constant_amplification,
    fit_amplification,
)
from hazatlas.soil.hazard.convolution import NONLINEAR_STEP, convolve, surface_levels
from hazatlas.soil.hazard.level0 import ag_and_f0, code_factors, ground_types

logger = logging.getLogger(__name__)


def store_soil_cells(config: Config, plan: Plan, out: Path) -> None:
    """Store the arrays `<tile>/<name>`, in the order of the tile's cells."""
    settings = config.soil.map
    assert settings is not None
    profiles = [site.name for site in map_sites(config)] if settings.level == 3 else []
    cells = [plan.cells(tile) for tile in plan.tiles.values()]
    soil = sample_soil(settings, *plan.grid.centres(np.concatenate(cells)), profiles)
    missing = np.isnan(next(iter(soil.values())))
    if missing.all():
        raise InputError(
            "No cell centre has soil data. Check the files' CRS and `grid.bounds`, "
            "or choose a finer `grid.spacing`.",
            place="soil.map",
        )
    if missing.any():
        message = "%d of %d cells have no soil data, and are no-data in every map."
        logger.warning(message, missing.sum(), missing.size)
    ends = np.cumsum([own.size for own in cells])[:-1]
    with write_archive(out, {"names": list(soil)}) as add:
        for name, values in soil.items():
            for tile, part in zip(plan.tiles, np.split(values, ends), strict=True):
                add(f"{tile}/{name}", part)


def store_level1_tables(
    model: HazardModel, imts: tuple[Imt, ...], config: Config, plan: Plan, soil: Path, out: Path
) -> None:
    """Build the tables of every ground on the map."""
    if config.soil.map and config.soil.map.vs30_step_percent:
        logging.getLogger(__name__).warning(
            "soil.map.vs30_step_percent has no effect: every cell keeps its own Vs30. Remove it."
        )
    stored = Archive(soil)
    cells = np.concatenate([plan.cells(tile) for tile in plan.tiles.values()])
    vs30 = np.concatenate([stored.array(f"{tile}/vs30") for tile in plan.tiles])
    sites = _on_soil(model, *plan.grid.centres(cells), vs30)
    write_tables(model, imts, choose_levels(model, imts), sites, out)
    # Compile the kernels before the tiles need them.
    hazard_curves(load_tables(out), sites.take(np.flatnonzero(~np.isnan(vs30))[:1]))


def store_level1_tile(
    config: Config, plan: Plan, tile: str, tables_folder: Path, soil: Path, out: Path
) -> None:
    """Compute and store the curves of one tile, each cell on its own Vs30."""
    tables, vs30 = load_tables(tables_folder), Archive(soil).array(f"{tile}/vs30")
    cells = list(plan.blocks(plan.tiles[tile]))
    parts = np.split(vs30, np.cumsum([block.size for block in cells])[:-1])
    blocks = (
        _on_soil(tables.model, *plan.grid.centres(block), part)
        for block, part in zip(cells, parts, strict=True)
    )
    write_curve_tile(out, ((s, hazard_curves(tables, s)) for s in blocks), plan.origin_of(tile))


def _on_soil(model: HazardModel, lon: Floats, lat: Floats, vs30: Floats) -> Sites:
    return Sites.on(model.ground, lon, lat).with_ground(vs30=vs30.astype(float))


def store_surface_tile(
    config: Config, plan: Plan, rock: Path, soil: Path, analyses: Sequence[Path], out: Path
) -> None:
    """Levels 0, 2 and 3. `analyses` are those of each profile of a Level 3 map."""
    tile, stored = CurveTile(rock), Archive(soil)
    if tile.origin != plan.origin_of(rock.stem):
        raise tile.set_aside("This tile belongs to another grid, model or place.")
    values = {name: stored.array(f"{rock.stem}/{name}") for name in stored.header["names"]}
    quadratic = config.soil.regression == "quadratic"
    functions = [
        fit_amplification(*load_analyses(path).simulations.at(tile.imts), quadratic=quadratic)
        for path in analyses
    ]

    def blocks() -> Iterator[tuple[Sites, Curves]]:
        start = 0
        for sites, curves in tile.blocks():
            own = {name: column[start : start + len(sites)] for name, column in values.items()}
            start += len(sites)
            if "vs30" in own:
                sites = sites.with_ground(vs30=own["vs30"])
            yield sites, surface_curves(curves, own, functions, config)

    write_curve_tile(out, blocks(), tile.origin)


def surface_curves(
    rock: Curves, soil: Mapping[str, Floats], functions: Sequence[Amplification], config: Config
) -> Curves:
    """The surface curves of some cells, from their soil data as `sample_soil` gives them."""
    if "vs30" in soil:
        level0 = config.soil.level0
        hazard = ag_and_f0(rock, level0, config.ec8.fit) if level0.factor == "ntc" else ()
        factors = code_factors(level0.factor, ground_types(soil["vs30"]), *hazard)
        return convolve(rock, Amplification(np.log(factors)[:, None]))
    if "profile" in soil:
        tables = [function.table(len(rock.imts)) for function in functions]
        table = np.concatenate([*tables, tables[0] * np.nan])
        chosen = table[np.nan_to_num(soil["profile"], nan=-1).astype(int)]
        levels = surface_levels(rock.levels, NONLINEAR_STEP)
        return convolve(rock, Amplification(*np.moveaxis(chosen, -1, 0)), levels)
    factors_by_name = {n: (soil[n], soil[f"{n}_std"]) for n in soil if not n.endswith("_std")}
    return convolve(rock, constant_amplification(factors_by_name, rock.imts))
