"""The rows of summary.csv: each map's statistics, and the count of each flag or class."""

from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats, Singles
from hazatlas.outputs.layers import Layer

COLUMNS = (
    *("map", "part", "units", "cells", "no_data", "mean", "area_mean", "median", "min", "max"),
    *("max_lon", "max_lat", "count"),
)


def summary_rows(
    layer: Layer, lon: Floats, lat: Floats, area: Floats, values: Singles
) -> list[dict[str, Any]]:
    """A row for each band of `values` [band, cell]; for flags and classes, one for each label.

    `area` is that of each cell, in any unit.
    """
    rows = []
    for band, band_values in zip(layer.bands or ("",), values, strict=True):
        valid = np.isfinite(band_values)
        data = band_values[valid]
        row: dict[str, Any] = {"map": layer.name, "part": band, "units": layer.units}
        row |= {"cells": lon.size, "no_data": lon.size - data.size}
        if layer.labels:
            codes = data.astype(np.int64)
            for code, label in layer.labels.items():
                marked = codes & code if layer.kind == "flags" else codes == code
                rows.append(row | {"part": label, "count": int(np.count_nonzero(marked))})
            continue
        if data.size:
            middle, weights = data.size // 2, area if data.size == area.size else area[valid]
            halves, highest = np.partition(data, middle), data.max()  # np.median's is slower
            doubles = data.astype(np.float64)
            top = (band_values == highest).argmax()
            statistics = {
                "mean": doubles.mean(),
                "area_mean": doubles @ weights / weights.sum(),
                "median": (halves[: (data.size + 1) // 2].max() + halves[middle]) / 2,
                "min": data.min(),
                "max": highest,
            }
            row |= {name: float(f"{value:.7g}") for name, value in statistics.items()}
            row |= {"max_lon": round(float(lon[top]), 8), "max_lat": round(float(lat[top]), 8)}
        rows.append(row)
    return rows
