"""What a sample of a run's work took, and what follows for any place."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np
import shapely

from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.geodesy import Cap, arc_km, unit_vectors
from hazatlas.files.atomic import write_text
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import Source
from hazatlas.pipeline.store.curve_tiles import BLOCK_SITES

_PAIRS_AT_ONCE = 4_000_000


@dataclass
class Timings:
    """CPU seconds on the machine that measured them."""

    # For each site, by type of source: whatever is in reach, and each unit of `Workload`.
    per_site: dict[str, float] = field(default_factory=dict)
    per_load: dict[str, float] = field(default_factory=dict)
    products: dict[str, float] = field(default_factory=dict)  # for each cell
    store_seconds: float = 0.0  # likewise
    tables_seconds: float = 0.0
    tables_bytes: float = 0.0
    reading_seconds: float = 0.0  # the model
    sites_seconds: float = 0.0  # for all the named sites
    sample_seconds: float = 0.0  # for taking these timings, once the kernels are compiled
    # Of the logic tree's statistics: once a run, for each block of sites, and for each site.
    tree_seconds: float = 0.0
    tree_block_seconds: float = 0.0
    tree_site_seconds: float = 0.0  # on average
    tree_dearest_site_seconds: float = 0.0
    site_count: int = 0  # of the named sites

    def statistics_seconds(self, sites: int, *, at_most: bool = False) -> float:
        """What the statistics over the tree take on a tile, or at the named sites."""
        each = self.tree_dearest_site_seconds if at_most else self.tree_site_seconds
        return math.ceil(sites / BLOCK_SITES) * self.tree_block_seconds + sites * each

    def hazard_seconds(self, model: HazardModel, lon: Floats, lat: Floats) -> Floats:
        """What the curves of each place take, with their storing."""
        seconds = np.full(lon.size, self.store_seconds)
        for kind, sources in sources_by_type(model).items():
            loads = Workload(model, sources).at(lon, lat)
            seconds += (loads > 0) * self.per_site.get(kind, 0) + loads * self.per_load.get(kind, 0)
        return seconds

    def save(self, path: Path) -> None:
        """Store them."""
        write_text(path, json.dumps(asdict(self), indent=1))

    @classmethod
    def load(cls, path: Path) -> "Timings":
        """Read them back."""
        return cls(**json.loads(path.read_text(encoding="utf-8")))


def sources_by_type(model: HazardModel) -> dict[str, list[Source]]:
    """Sources of one type take one route, and so cost alike."""
    found: dict[str, list[Source]] = {}
    for source in model.sources:
        found.setdefault(type(source).__name__, []).append(source)
    return found


class Workload:
    """A measure of the work at a place: the rates in reach, times their ground-motion models."""

    def __init__(self, model: HazardModel, sources: Sequence[Source]) -> None:
        corners = (shapely.get_coordinates(source.outline()) for source in sources)
        caps = [Cap.around(unit_vectors(*each.T)) for each in corners]
        self._centres = np.array([cap.centre for cap in caps])
        self._radii = np.array([cap.radius_km for cap in caps])
        self._radii += [model.reach[source.region].km for source in sources]
        self.sizes = np.array([one.rates.size * len(model.branches[one.region]) for one in sources])

    def in_reach(self, lon: Floats, lat: Floats) -> Bools:
        """[place, source]."""
        return arc_km(unit_vectors(lon, lat) @ self._centres.T) < self._radii

    def at(self, lon: Floats, lat: Floats) -> Floats:
        """[place]."""
        parts = np.array_split(
            np.arange(lon.size), 1 + lon.size * self.sizes.size // _PAIRS_AT_ONCE
        )
        return np.concatenate([self.in_reach(lon[part], lat[part]) @ self.sizes for part in parts])
