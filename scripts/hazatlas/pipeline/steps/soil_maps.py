"""Soil maps at Levels 0, 2 and 3. Level 1 is the hazard itself, on each cell's own Vs30."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.sites import Sites
from hazatlas.datasets.ground import check_cover
from hazatlas.files.archive import Archive, write_archive
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.curve_tiles import CurveTile, write_curve_tile
from hazatlas.pipeline.store.soil import load_analyses
from hazatlas.readers.soil_map import sample_soil
from hazatlas.readers.study_sites import map_sites
from hazatlas.soil.hazard.amplification import (
    Amplification,
    constant_amplification,
    fit_amplification,
)
from hazatlas.soil.hazard.convolution import NONLINEAR_STEP, convolve, surface_levels
from hazatlas.soil.hazard.level0 import ag_and_f0, code_factors, ground_types


def cell_data(config: Config, plan: Path, out: Path) -> None:
    """Sample the soil once a run: the arrays `<tile>/<name>`, in the order of the tile's cells."""
    settings, planned = config.soil.map, Plan.load(plan)
    assert settings is not None
    profiles = [site.name for site in map_sites(config)] if settings.level == 3 else []
    cells = [planned.cells(tile) for tile in planned.tiles.values()]
    soil = sample_soil(settings, *planned.centres(np.concatenate(cells)), profiles)
    check_cover(next(iter(soil.values())), "cells", "soil.map")
    ends = np.cumsum([own.size for own in cells])[:-1]
    with write_archive(out, {"names": list(soil)}) as add:
        for name, values in soil.items():
            for tile, part in zip(planned.tiles, np.split(values, ends), strict=True):
                add(f"{tile}/{name}", part)


def surface_tile(
    config: Config, plan: Path, rock: Path, soil: Path, analyses: list[Path], out: Path
) -> None:
    """Turn a tile of rock curves into surface curves. Level 3 has `analyses` for each profile."""
    tile, stored = Plan.load(plan).open_tile(CurveTile, rock), Archive(soil)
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
