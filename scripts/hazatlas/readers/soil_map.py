"""Soil data at the centres of map cells, from rasters and polygons. NaN marks no data."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate

from hazatlas.config.soil import SoilMapSettings
from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.sites import SITE_PARAMETERS
from hazatlas.readers.rasters import Hints, Limits, out_of_range, sample_raster
from hazatlas.readers.vectors import Feature, field_names, name_unused_fields, read_polygons

VS30_RANGE = SITE_PARAMETERS["vs30"].limits
FACTOR_RANGE = (0.1, 20.0)
STD_RANGE = (0.0, 10.0)


@dataclass(frozen=True)
class Zones:
    """Polygons with soil data in their fields."""

    path: Path
    features: list[Feature]
    nodata: float | None

    def error(self, index: int, problem: str) -> InputError:
        """An error that names the file and a feature."""
        return InputError(problem, file=self.path, place=self.features[index].place)

    def texts(self, field: str) -> list[str]:
        """A field of each polygon; "" where it is empty."""
        values = [feature.attributes.get(field.strip().lower(), "") for feature in self.features]
        # A column of whole numbers with gaps is stored as floats.
        whole = (int(x) if isinstance(x, float) and x.is_integer() else x for x in values)
        texts = [str(value).strip() for value in whole]
        if not any(texts):
            known = sorted(field_names(self.features))
            problem = f"No polygon has a value in {field!r}. Name one of: {', '.join(known)}."
            raise InputError(problem, file=self.path)
        return texts

    def numbers(self, field: str, limits: Limits) -> Floats:
        """A numeric field of each polygon."""
        values = np.full(len(self.features), np.nan)
        for index, text in enumerate(self.texts(field)):
            try:
                value = float(text or "nan")
            except ValueError:
                problem = f"{field} is {text!r}. Write a number with a decimal point."
                raise self.error(index, problem) from None
            if value != self.nodata and not np.isnan(value):
                if not limits[0] <= value <= limits[1]:
                    raise self.error(index, out_of_range(field, value, limits, "soil.map"))
                values[index] = value
        return values

    def at(self, values: Floats, lon: Floats, lat: Floats) -> Floats:
        """The value of the polygon that holds each point. On a shared edge, the first counts."""
        # The grid or a polygon may pass the date line.
        turns = (-360, 0, 360)
        shapes = np.array([translate(f.geometry, turn) for f in self.features for turn in turns])
        points, values = shapely.points(lon, lat), np.repeat(values, len(turns))
        shape, point = shapely.STRtree(points).query(shapes, predicate="intersects")
        known = ~np.isnan(values[shape])
        shape, point = shape[known], point[known]
        owner = np.full(lon.size, len(shapes))
        np.minimum.at(owner, point, shape)
        for rival in np.flatnonzero(values[shape] != values[owner[point]]):
            first, place = owner[point[rival]], points[point[rival]]
            if shapely.contains(shapes[[first, shape[rival]]], place).all():
                raise self.error(
                    shape[rival] // len(turns),
                    f"It overlaps {self.features[first // len(turns)].place} "
                    f"at {place.x:g}, {place.y:g}, with other soil. Cut one out of the other.",
                )
        return np.append(values, np.nan)[owner]


def read_zones(settings: SoilMapSettings) -> Zones:
    """The polygons of a soil map."""
    assert settings.polygons is not None
    features = read_polygons(settings.polygons, with_fields=True)
    named = [field for one in settings.factors.values() for field in (one.field, one.std_field)]
    used = filter(None, [settings.profile_field] if settings.level == 3 else named)
    name_unused_fields(settings.polygons, features, {field.strip().lower() for field in used})
    return Zones(settings.polygons, features, settings.nodata)


def sample_soil(
    settings: SoilMapSettings, lon: Floats, lat: Floats, profiles: Sequence[str] = ()
) -> dict[str, Floats]:
    """What the level needs: `vs30`; `Fa` and `Fa_std` and the like; or an index into `profiles`."""
    hints = Hints("soil.map", settings.crs, settings.nodata)
    if settings.vs30:
        return {"vs30": sample_raster(settings.vs30, "Vs30", VS30_RANGE, hints, lon, lat, "m/s")}
    if settings.crs and not any(one.raster or one.std_raster for one in settings.factors.values()):
        logging.getLogger(__name__).warning("soil.map.crs is not used: it serves only rasters.")
    zones = read_zones(settings) if settings.polygons else None
    if zones and settings.level == 3:
        names = zones.texts(settings.profile_field)
        indices = np.array([profiles.index(name) if name else np.nan for name in names], float)
        return {"profile": zones.at(indices, lon, lat)}
    found = {}
    for name, source in settings.factors.items():
        for key, raster, field, limits in (
            (name, source.raster, source.field, FACTOR_RANGE),
            (f"{name}_std", source.std_raster, source.std_field, STD_RANGE),
        ):
            if raster:
                found[key] = sample_raster(raster, key, limits, hints, lon, lat)
            elif zones and field:
                found[key] = zones.at(zones.numbers(field, limits), lon, lat)
            else:
                found[key] = np.full(lon.size, source.std)
    # A cell has all its factors or none.
    missing = np.isnan(list(found.values())).any(axis=0)
    return {key: np.where(missing, np.nan, values) for key, values in found.items()}
