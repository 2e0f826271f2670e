"""Sums the sources that the source models share, so that each is integrated once."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from hazatlas.model.sources import AreaSource, FloatingFault, Source

DECIMALS = 5  # the NRML rounds the shapefiles' values; 1e-5 degrees is about a metre


def merge_twins(models: Mapping[str, Sequence[Source]]) -> tuple[Source, ...]:
    """All sources. Where unlike ones share an id, the later takes its source model's name."""
    merged: dict[Hashable, Source] = {}
    ids: set[str] = set()
    for model, sources in models.items():
        for source in sources:
            key = _geometry(source)
            if key in merged:
                merged[key] = _add(merged[key], source)
            else:
                suffix = f"#{model}" if source.id in ids else ""
                merged[key] = replace(source, id=source.id + suffix)
                ids.add(source.id)
    return tuple(merged.values())


def _geometry(source: Source) -> Hashable:
    if isinstance(source, AreaSource):
        # A set of edges does not depend on the corner that a ring starts from.
        edges = np.vstack([np.hstack([ring, np.roll(ring, 1, axis=0)]) for ring in source.rings])
        outline = frozenset(map(_rounded, edges))
        return source.region, source.edges, outline, _rounded(astuple(source.shape))
    if isinstance(source, FloatingFault):
        surface = _rounded(astuple(source.surface))
        return source.region, surface, source.rake, source.scaling, source.aspect_ratio
    return source  # which equals no other


def _rounded(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return _rounded(value.tolist())
    if isinstance(value, tuple | list):
        return tuple(map(_rounded, value))
    return round(value, DECIMALS) if isinstance(value, float) else value


def _add(first: Source, second: Source) -> Source:
    both = np.round(np.concatenate([first.magnitudes, second.magnitudes]), DECIMALS)
    magnitudes, bins = np.unique(both, return_inverse=True)
    rates = np.bincount(bins, np.concatenate([first.rates, second.rates])).astype(np.float64)
    return replace(first, magnitudes=magnitudes, rates=rates)
