"""Crossings, seams and speckle in a run's threshold maps: quantile_maps.py RESULTS.

A seam would make the step in ln level between neighbours less smooth on the edges of blocks and
tiles than one cell further in. Speckle is a cell that stands over 2% above or below all its
eight neighbours, where the mean map has no such peak or pit at all.
"""

import json
import sys
from pathlib import Path

import numpy as np
import rasterio
from numpy.lib.stride_tricks import sliding_window_view

from hazatlas.outputs.layers import quantile_slug
from hazatlas.pipeline.plan import Plan

CROSSING, SEAM, SPECK, SPECKLED_SHARE = 0.0, 1.25, 0.02, 1e-4


def ln_map(path):
    with rasterio.open(path) as raster:
        return np.log(raster.read(1))


def block_numbers(plan):
    numbers = np.full(plan.mask.size + len(plan.points), -1)
    blocks = (cells for tile in plan.tiles.values() for cells in plan.blocks(tile))
    for number, cells in enumerate(blocks):
        numbers[cells] = number
    return numbers[: plan.mask.size].reshape(plan.grid.shape)


def seam_ratio(values, blocks):
    """The median third difference across the blocks' edges, over that three cells away."""
    on_edges, beside = [], []
    for image, numbers in ((values, blocks), (values.T, blocks.T)):
        roughness = np.abs(np.diff(image, 3))
        edges = (np.diff(numbers) != 0)[:, 1:-1]
        on_edges.append(roughness[edges])
        beside += [roughness[np.roll(edges, shift, axis=1)] for shift in (-3, 3)]
    return np.nanmedian(np.concatenate(on_edges)) / np.nanmedian(np.concatenate(beside))


def standing_out(values):
    """By how much each cell is above all its neighbours, or below them all."""
    windows = sliding_window_view(values, (3, 3)).reshape(*np.subtract(values.shape, 2), 9)
    others = np.delete(windows, 4, axis=2) - windows[..., 4:5]
    return np.maximum(others.min(axis=2), -others.max(axis=2))


def main(results):
    quantiles = sorted(json.loads((results / "manifest.json").read_text())["config"]["quantiles"])
    blocks = block_numbers(Plan.load(results / "work/plan.npz"))
    crossings, seams, specks = [], [], []
    for path in sorted((results / "maps").glob("threshold_*yr.tif")):
        mean = ln_map(path)
        own = [ln_map(path.with_stem(f"{path.stem}_{quantile_slug(q)}")) for q in quantiles]
        lost = np.isfinite(own[:-1]) & np.isnan(own[1:])  # a level, under none
        crossings.append(np.nanmax(np.where(lost, np.inf, -np.diff(own, axis=0)), initial=0))
        seams += [seam_ratio(each, blocks) for each in (mean, *own)]
        is_plain = standing_out(mean) < 0
        specks += [((standing_out(each) > SPECK) & is_plain).sum() / is_plain.sum() for each in own]
    print(f"{len(crossings)} maps of the mean, and {len(specks)} of quantiles")
    print(f"A lower quantile is above the next by at most {max(crossings):.4%}")
    print(f"Roughness on the blocks' edges is {min(seams):.2f} to {max(seams):.2f} of that beside")
    print(f"Specks: {np.mean(specks):.4%} of the cells, and {max(specks):.4%} in the worst map")
    return int(max(crossings) > CROSSING or max(seams) > SEAM or np.mean(specks) > SPECKLED_SHARE)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
