"""Source zones of an Italian-style model: polygons with an id and a style of faulting."""

import json
import logging
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.paths import RESOURCES
from hazatlas.files.tables.columns import header_key
from hazatlas.readers.vectors import Feature, field_names, name_unused_fields, read_polygons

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


def zone_features(path: Path | None) -> list[Feature]:
    """The features of a user's vector file, or ZS9."""
    return _shipped_features() if path is None else read_polygons(path, with_fields=True)


def zone_ids(
    path: Path, features: Sequence[Feature], also: Collection[str] = ()
) -> dict[str, list[str]]:
    """For each field that could be the id, its values. `also` are the keys of further names."""
    present = field_names(features)
    fields = [field for field in ID_FIELDS if field in present]
    fields += [field for field in present if header_key(field) in also and field not in fields]
    if not fields:
        raise InputError("The zones have no id. Add a field named `zone`.", file=path)
    return {field: [zone_id(f.attributes.get(field, "")) for f in features] for field in fields}


def read_zones(path: Path, features: Sequence[Feature], id_field: str) -> list[Zone]:
    """The zones that a file's features describe."""
    style_field = _style_field(path, features)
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
    if not path.samefile(SHIPPED_ZONES):  # whose other fields record how its rates were made
        used = (id_field, "name", style_field or "")
        name_unused_fields(path, features, used, () if style_field else ("style",))
    return list(zones.values())


def _style_field(path: Path, features: Sequence[Feature]) -> str | None:
    present = field_names(features)
    first, *rivals = [field for field in STYLE_FIELDS if field in present] or [""]
    if not first:
        logging.getLogger(__name__).warning(
            "%s has no field `style`: every zone's mechanism is undetermined.", path
        )
    for rival in rivals if first != "style" else ():
        if any(
            _style(f, rival) in RAKES and _style(f, rival) != _style(f, first) for f in features
        ):
            problem = f"The fields `{first}` and `{rival}` disagree. Name the right one `style`."
            raise InputError(problem, file=path)
    return first or None


def _style(feature: Feature, field: str) -> str:
    return "-".join(str(feature.attributes.get(field, "")).lower().replace("_", " ").split())


def _shipped_features() -> list[Feature]:
    """Read without geopandas, whose import would cost every job half a second."""
    features = json.loads(SHIPPED_ZONES.read_text(encoding="utf-8"))["features"]
    return [Feature(shapely.geometry.shape(f["geometry"]), f["properties"], "") for f in features]


def _zone(feature: Feature, id_field: str, style_field: str | None, path: Path) -> Zone:
    if id_field not in feature.attributes:
        raise InputError(f"`{id_field}` is empty. Fill it in.", file=path, place=feature.place)
    name = zone_id(feature.attributes[id_field])
    key = _style(feature, style_field) if style_field else "undetermined"
    if key not in RAKES:
        style = str(feature.attributes.get(style_field or "", ""))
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
