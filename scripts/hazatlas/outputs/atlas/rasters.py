"""The GeoTIFFs' own values, as the page's layers."""

import logging
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from hazatlas.core.arrays import Ints, Singles
from hazatlas.core.grid import Grid
from hazatlas.core.measures import number_slug
from hazatlas.outputs.atlas.meanings import meaning, scale_family
from hazatlas.outputs.atlas.packing import DataFolder, runs_with_data
from hazatlas.outputs.colours import COLORMAPS, class_legend, colour_limits
from hazatlas.outputs.geotiff import CellReader
from hazatlas.outputs.layers import Layer

logger = logging.getLogger(__name__)

MAX_LAYER_BYTES = 220_000_000
# What a value takes at worst: four bytes in base64.
_BYTES_PER_VALUE = 16 / 3
_LEFT_OUT = "The page has no room to draw this map: download the GeoTIFF."


def pack_layers(
    layers: Sequence[Layer],
    maps: Path,
    grid: Grid,
    cells: Ints,
    data: DataFolder,
    budget: int = MAX_LAYER_BYTES,
    rank: Callable[[Layer], int] = lambda _: 0,
) -> list[dict[str, Any]]:
    """Store the maps of one band while the budget lasts, then those of several if it holds all."""
    bands: dict[str, list[dict[str, Any]]] = {}
    reader = CellReader(grid, cells)

    def store(group: Sequence[Layer]) -> bool:
        values = cells.size * sum(len(layer.bands) or 1 for layer in group)
        has_room = data.bytes + _BYTES_PER_VALUE * values <= budget
        for layer in group if has_room else ():
            stored = reader.read(maps / f"{layer.name}.tif")
            bands[layer.name] = [
                _band(layer, label, runs_with_data(cells, own), data)
                for label, own in zip(layer.bands or (None,), stored, strict=True)
            ]
        return has_room

    ranked = sorted(layers, key=rank)
    left_out = [layer.name for layer in ranked if not layer.bands and not store([layer])]
    if left_out:
        logger.warning(
            "The atlas has no room for %d maps, from %s on, and only links to them.",
            *(len(left_out), left_out[0]),
        )
    for quantile in dict.fromkeys(layer.quantile for layer in layers):
        store([layer for layer in layers if layer.bands and layer.quantile == quantile])
    _share_scales(layers, bands)
    return [_entry(layer, bands.get(layer.name)) for layer in layers]


def _share_scales(layers: Sequence[Layer], bands: dict[str, list[dict[str, Any]]]) -> None:
    families: dict[object, list[dict[str, Any]]] = defaultdict(list)
    for layer in layers:
        if family := scale_family(layer):
            families[family] += [band for band in bands.get(layer.name, ()) if band["cells"]]
    for members in families.values():
        highest = max((band["limits"][1] for band in members), default=0)
        for band in members:
            band.update(limits=(0.0, highest), shared=len(members) > 1)


def _entry(layer: Layer, bands: list[dict[str, Any]] | None) -> dict[str, Any]:
    return {
        "name": layer.name,
        "quantity": layer.quantity,
        "title": layer.title,
        "units": layer.units,
        "imt": None if layer.imt is None else str(layer.imt),
        "years": None if layer.return_period is None else float(number_slug(layer.return_period)),
        "quantile": layer.quantile,
        "kind": layer.kind,
        "meaning": meaning(layer),
        "note": layer.note if bands else _LEFT_OUT,
        "bands": bands or [{"label": None, "file": None}],
    }


def _band(
    layer: Layer, label: str | None, runs: dict[str, Any], data: DataFolder
) -> dict[str, Any]:
    values: Singles = runs["values"]
    band: dict[str, Any] = {"label": label, "file": data.add(**runs), "cells": values.size}
    if layer.kind in COLORMAPS:
        band["limits"] = colour_limits(layer, values)
    else:
        band["classes"] = [
            {"code": code, "label": text, "colour": colour}
            for code, (text, colour) in class_legend(layer, values).items()
        ]
    return band
