"""Stored map values of one product on one tile, and their merging."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.core.arrays import Reals, Singles
from hazatlas.files.archive import Archive, write_archive
from hazatlas.outputs.layers import Layer
from hazatlas.pipeline.plan import Plan

GROUP_VALUES = 20_000_000  # merged at once: 80 MB


def write_layer_tile(
    path: Path,
    layers: Sequence[Layer],
    blocks: Sequence[Mapping[str, Reals]],
    header: dict[str, Any],
) -> None:
    """Store each layer's values as [band, cell], joining the blocks of the tile."""
    with write_archive(path, header) as add:
        for layer in layers:
            parts = [np.atleast_2d(block[layer.name]) for block in blocks]
            add(layer.name, np.concatenate(parts, axis=1, dtype=np.float32))


def merged_layers(
    folder: Path, plan: Plan, layers: Sequence[Layer]
) -> Iterator[tuple[Layer, Singles]]:
    """Each layer with its values [band, cell], in the order of the plan's `places`."""
    masked = plan.places
    positions = {name: masked.searchsorted(plan.cells(tile)) for name, tile in plan.tiles.items()}
    for group in _groups(layers, GROUP_VALUES // masked.size):
        merged = [np.empty((len(layer.bands) or 1, masked.size), np.float32) for layer in group]
        for name, where in positions.items():
            tile = plan.open_tile(Archive, folder / f"{name}.npz")
            for layer, values in zip(group, merged, strict=True):
                values[:, where] = tile.array(layer.name)
        yield from zip(group, merged, strict=True)


def _groups(layers: Sequence[Layer], most_bands: int) -> Iterator[list[Layer]]:
    group: list[Layer] = []
    for layer in layers:
        if group and sum(len(each.bands) or 1 for each in (*group, layer)) > most_bands:
            yield group
            group = []
        group.append(layer)
    yield group
