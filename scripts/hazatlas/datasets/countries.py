"""Country outlines from Natural Earth, shipped so that no map needs the network."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache

import numpy as np
import shapely

from hazatlas.core.errors import InputError
from hazatlas.core.paths import RESOURCES


@cache
def all_countries() -> dict[str, shapely.Geometry]:
    """Multi-polygons in longitude and latitude, by Natural Earth's ADMIN name."""
    with np.load(RESOURCES / "outlines" / "countries.npz") as stored:
        shapes = shapely.from_ragged_array(
            shapely.GeometryType.MULTIPOLYGON,
            stored["millidegree_steps"].cumsum(axis=0) / 1000.0,
            (stored["rings"], stored["polygons"], stored["countries"]),
        )
        return dict(zip(stored["names"].tolist(), shapes, strict=True))


def country_shapes(names: Iterable[str]) -> list[shapely.Geometry]:
    """The outlines of some countries, named in any letter case."""
    by_name = {name.casefold(): name for name in all_countries()}
    shapes = []
    for name in names:
        wanted = name.strip().casefold()
        if wanted not in by_name:
            near = [key for key in by_name if wanted in key] or get_close_matches(wanted, by_name)
            hint = f"Did you mean {by_name[near[0]]!r}?" if near else "Use its English name."
            raise InputError(f"There is no country {name!r}. {hint}", place="grid.mask")
        shapes.append(all_countries()[by_name[wanted]])
    return shapes
