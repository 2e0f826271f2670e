"""Source zones of an Italian-style model: polygons with an id and a style of faulting."""

import json
import logging
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.paths import RESOURCES
from hazatlas.readers.vectors import Feature, read_polygons

SHIPPED_ZONES = RESOURCES / "italy" / "zones.geojson"
ID_FIELDS = ("zone", "zone_id", "id", "zona", "code", "name")
STYLE_FIELDS = ("style", "mechanism", "faulting", "sof")
RAKES = {"reverse": 90.0, "normal": -90.0, "strike-slip": 0.0, "undetermined": math.nan}


@dataclass(frozen=True)
class Zone:
    """A zone without its rates."""

    id: str
    name: str
    rake: float
    rings: tuple[Floats, ...]


def zone_id(value: object) -> str:
    """An id as text. GIS and spreadsheets may store 901 as 901.0."""
    return str(value).strip().removesuffix(".0")


def read_zones(path: Path | None) -> list[Zone]:
    """The zones of a user's vector file, or ZS9."""
    features = _shipped_features() if path is None else read_polygons(path)
    path = path or SHIPPED_ZONES
    fields = {field for feature in features for field in feature.attributes}
    id_field = next((field for field in ID_FIELDS if field in fields), None)
    if id_field is None:
        raise InputError("The zones have no id. Add a field named `zone`.", file=path)
    style_field = next((field for field in STYLE_FIELDS if field in fields), None)
    if style_field is None:
        logging.getLogger(__name__).warning(
            "%s has no field `style`: every zone's mechanism is undetermined.", path
        )
    zones: dict[str, Zone] = {}
    for feature in features:
        zone = _zone(feature, id_field, style_field, path)
        if zone.id in zones:
            raise InputError(
                f"Zone {zone.id} is there twice. Merge the parts, or give each its own id.",
                file=path,
                place=feature.place,
            )
        zones[zone.id] = zone
    return list(zones.values())


def _shipped_features() -> list[Feature]:
    """Read without geopandas, whose import would cost every job half a second."""
    features = json.loads(SHIPPED_ZONES.read_text(encoding="utf-8"))["features"]
    return [Feature(shapely.geometry.shape(f["geometry"]), f["properties"], "") for f in features]


def _zone(feature: Feature, id_field: str, style_field: str | None, path: Path) -> Zone:
    if id_field not in feature.attributes:
        raise InputError(f"`{id_field}` is empty. Fill it in.", file=path, place=feature.place)
    name = zone_id(feature.attributes[id_field])
    style = str(feature.attributes.get(style_field, "")) if style_field else "undetermined"
    key = "-".join(style.lower().replace("_", " ").split())
    if key not in RAKES:
        raise InputError(
            f"The style of zone {name} is {style!r}. Write one of {', '.join(RAKES)}.",
            file=path,
            place=feature.place,
        )
    outlines = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(feature.geometry)))
    rings = tuple(np.array(ring.coords)[:-1] for ring in outlines)
    if any(np.ptp(ring[:, 0]) > 180 for ring in rings):
        raise InputError(
            f"Zone {name} spans half the globe. Split it at the date line.",
            file=path,
            place=feature.place,
        )
    return Zone(name, str(feature.attributes.get("name", name)), RAKES[key], rings)
