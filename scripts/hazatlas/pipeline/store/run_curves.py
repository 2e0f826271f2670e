"""A run's stored curves, as the atlas and the exports take them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Ints
from hazatlas.core.curves import Curves
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.outputs.run_curves import RunCurves
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.curve_tiles import CurveTile

READ_SECONDS_PER_BYTE = 4e-9  # with the unpacking
ENGINE_START_SECONDS = 0.5


def stored_curves(
    plan_file: Path | None,
    tiles: Path,
    site_file: Path | None,
    vs30: float,
    surface: str = "",
    tables: Path | None = None,
    quantile: float | None = None,
) -> RunCurves:
    """The curves in the folder `tiles` and in `site_file`. A run has at least one of the two.

    With the engine's `tables`, a few cells of a large map are computed again, if that is
    quicker than reading every tile.
    """
    plan = Plan.load(plan_file) if plan_file else None

    def at_cells(cells: Ints, imts: Sequence[Imt]) -> Curves:
        assert plan is not None
        if tables and _is_quicker_to_compute(plan, tiles, cells.size):
            return _computed(tables, plan, cells).select(imts)
        blocks = (
            (numbers, curves)
            for name, tile in plan.tiles.items()
            if np.isin(plan.cells(tile), cells).any()
            for numbers, (_, curves) in zip(
                plan.blocks(tile),
                plan.open_tile(CurveTile, tiles / f"{name}.npz").blocks(imts, quantile),
                strict=True,
            )
        )
        return _gather(cells, blocks)

    def at_sites(sites: Ints, imts: Sequence[Imt]) -> Curves:
        assert site_file is not None
        return _gather(sites, _numbered_blocks(CurveTile(site_file), imts, quantile, sites[-1]))

    any_file = CurveTile(tiles / f"{next(iter(plan.tiles))}.npz" if plan else Path(site_file or ""))
    return RunCurves(
        spectrum=any_file.imts,
        level_count=any_file.array("levels").shape[1],
        grid=plan.grid if plan else None,
        cells=np.flatnonzero(plan.mask if plan else []),
        cell_vs30=vs30,
        surface=surface,
        at_cells=at_cells,
        sites=_all_sites(CurveTile(site_file)) if site_file else None,
        at_sites=at_sites,
        quantile=quantile,
    )


def stored_quantiles(work: Path, mean: RunCurves, quantiles: Sequence[float]) -> list[RunCurves]:
    """The quantiles' curves at the same places as the `mean`, ascending."""
    plan = work / "plan.npz" if mean.grid else None
    sites = work / "sites_tree.npz" if mean.site_count else None
    return [
        stored_curves(plan, work / "tree", sites, mean.cell_vs30, mean.surface, quantile=each)
        for each in sorted(quantiles)
    ]


def _is_quicker_to_compute(plan: Plan, tiles: Path, count: int) -> bool:
    computing = sum(tile.seconds for tile in plan.tiles.values()) * count / plan.mask.sum()
    stored_bytes = sum((tiles / f"{name}.npz").stat().st_size for name in plan.tiles)
    return ENGINE_START_SECONDS + computing < READ_SECONDS_PER_BYTE * stored_bytes


def _computed(folder: Path, plan: Plan, cells: Ints) -> Curves:
    from hazatlas.hazard.engine import hazard_curves
    from hazatlas.pipeline.store.tables import load_tables

    tables = load_tables(folder)
    return hazard_curves(tables, plan.sites(tables.model.ground, cells))


def _all_sites(stored: CurveTile) -> Sites:
    blocks = [sites for sites, _ in stored.blocks(())]
    arrays = {
        field: np.concatenate([getattr(block, field) for block in blocks])
        for field in vars(blocks[0])
        if field != "names"
    }
    return Sites(**arrays, names=tuple(name for block in blocks for name in block.names))


def _numbered_blocks(
    stored: CurveTile, imts: Sequence[Imt], quantile: float | None, last: int
) -> Iterable[tuple[Ints, Curves]]:
    start = 0
    for sites, curves in stored.blocks(imts, quantile):
        yield start + np.arange(len(sites)), curves
        start += len(sites)
        if start > last:
            return


def _gather(wanted: Ints, blocks: Iterable[tuple[Ints, Curves]]) -> Curves:
    """The curves of some ascending numbers, out of blocks that hold them all."""
    result = None
    for numbers, curves in blocks:
        if result is None:
            rates = np.full((wanted.size, *curves.levels.shape), np.nan, np.float32)
            result = Curves(curves.imts, curves.levels, rates)
        kept = np.isin(numbers, wanted)
        result.rates[np.searchsorted(wanted, numbers[kept])] = curves.rates[kept]
    assert result is not None
    return result
