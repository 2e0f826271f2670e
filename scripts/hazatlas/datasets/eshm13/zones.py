"""The area model's zones, from its shapefiles.

The publisher does not document how attributes become sources. These rules were inferred from
pieces of its NRML, and tests/datasets/eshm13/test_zones.py holds them to those pieces.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyogrio import raw

from hazatlas.core.arrays import Floats
from hazatlas.datasets.eshm13.files import CRUSTAL_ZONES, SLAB_ZONES, VRANCEA_ZONES
from hazatlas.model.sources import AreaSource, NodalPlane, RuptureShape
from hazatlas.readers.openquake.nrml_geometry import simple_ring

Record = dict[str, Any]

FIRST_MAGNITUDE = 4.7
BIN_WIDTH = 0.2
# In the publisher's NRML a maximum magnitude that labels a bin includes it, but for these two.
MAXIMA_WITHOUT_THEIR_BIN = (7.1, 8.1)
RAKES = {"SS": 0.0, "NF": -90.0, "TF": 90.0}
NORTH_AND_VERTICAL = (0.0, 90.0)
# By TECREG. The attribute TECTONICS does not tell the shield from other stable crust.
CRUSTAL_REGIONS = {
    "Active": "Active Shallow Crust",
    "Ridge": "Active Shallow Crust",
    "OC": "Active Shallow Crust",
    "Azores-Gibraltar": "Active Shallow Crust",
    "SCR-Ext": "Stable Shallow Crust",
    "SCR-NoExt": "Stable Shallow Crust",
    "SCR-Shield": "Shield",
    "Volcanic": "Volcanic",
}


def read_zones() -> list[AreaSource]:
    """The crustal, Vrancea and in-slab zones, under the publisher's ids."""
    zones = []
    for record in _records(CRUSTAL_ZONES.path, "ASModelVer61.shp"):
        region = CRUSTAL_REGIONS[record["TECREG"]]
        shape = _shape(record, (0.0, 30.0), _mean_depth(record), _main_orientation(record))
        zones.append(_zone(record, "V" if region == "Volcanic" else "AS", region, shape))
    for record in _records(VRANCEA_ZONES.path, "VRANCEA_AsModel.shp"):  # whose TECREG says Inslab
        shape = _shape(record, (0.0, 200.0), _mean_depth(record), NORTH_AND_VERTICAL)
        zones.append(_zone(record, "NSD", "Subduction Deep", shape))
    for record in _records(SLAB_ZONES.path, "Inslab_SourceModel.shp"):
        depths = tuple(map(tuple, _numbered(record, "HYPODEPTH", "WHDEPTH").tolist()))
        shape = _shape(record, (50.0, 250.0), depths, NORTH_AND_VERTICAL)
        zones.append(_zone(record, "IS", "Subduction Inslab", shape))
    return zones


def binned_rates(a: float, b: float, maxima: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Gutenberg-Richter rates, averaged over the maximum magnitudes.

    A bin is labelled by its upper edge: centred bins would have rates a fifth lower.
    """
    maxima = maxima - np.isin(np.round(maxima, 6), MAXIMA_WITHOUT_THEIR_BIN) * BIN_WIDTH
    count = int((maxima.max() - FIRST_MAGNITUDE) / BIN_WIDTH + 1e-6) + 1
    magnitudes = (FIRST_MAGNITUDE + BIN_WIDTH * np.arange(count, dtype=np.float64)).round(6)
    unbounded = 10.0 ** (a - b * (magnitudes - BIN_WIDTH)) - 10.0 ** (a - b * magnitudes)
    return magnitudes, unbounded * ((maxima >= magnitudes[:, None] - 1e-6) @ weights)


def _records(archive: Path, shapefile: str) -> Iterator[Record]:
    # The braces keep GDAL from looking for the archive's end in the names of its folders.
    info, _, geometries, columns = raw.read(f"/vsizip/{{{archive}}}/{shapefile}")
    names = [name.upper() for name in info["fields"]]
    for polygon, *values in zip(shapely.from_wkb(geometries), *columns, strict=True):
        yield dict(zip(names, values, strict=True)) | {"polygon": polygon}


def _numbered(record: Record, *prefixes: str) -> Floats:
    """[entry, prefix] from columns such as DIP1, DIP2, less those whose last (weight) is 0."""
    first = prefixes[0]
    numbers = [name.removeprefix(first) for name in record if name.startswith(first)]
    table = np.array([[record[prefix + n] for prefix in prefixes] for n in numbers], dtype=float)
    return table[table[:, -1] > 0]


def _mean_depth(record: Record) -> tuple[tuple[float, float], ...]:
    depths, weights = _numbered(record, "HYPODEPTH", "WHDEPTH").T
    mean = depths @ weights if weights.size else (record["MINDEPTH"] + record["MAXDEPTH"]) / 2
    return ((round(float(mean), 6), 1.0),)


def _main_orientation(record: Record) -> tuple[float, float]:
    planes = _numbered(record, "STRIKE", "DIP", "DIRWEIGHT").tolist()
    strike, dip, _ = max(planes, key=lambda plane: plane[2], default=(0.0, 0.0, 0.0))
    return (strike, dip) if dip else NORTH_AND_VERTICAL


def _shape(
    record: Record,
    layer: tuple[float, float],
    depths: tuple[tuple[float, float], ...],
    orientation: tuple[float, float],
) -> RuptureShape:
    planes = tuple(
        NodalPlane(*orientation, rake, float(record[style]) / 100.0)
        for style, rake in RAKES.items()
        if record[style]
    )
    return RuptureShape("WC1994", 1.0, *layer, planes, depths)


def _zone(record: Record, prefix: str, region: str, shape: RuptureShape) -> AreaSource:
    maxima, weights = _numbered(record, "MAXMAG", "WMAXMAG").T
    magnitudes, rates = binned_rates(float(record["A"]), float(record["B"]), maxima, weights)
    return AreaSource(
        id=f"{prefix}_{record['IDAS']}",
        name=record["IDAS"],
        region=region,
        magnitudes=magnitudes,
        rates=rates,
        rings=(simple_ring(shapely.get_coordinates(record["polygon"].exterior)),),
        edges="great_circle",
        shape=shape,
    )
