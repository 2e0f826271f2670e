"""OpenQuake's site lists and site models, in CSV or NRML."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.sites import Ground, Sites
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.read import Table, read_table
from hazatlas.readers.openquake.job_file import boolean, number
from hazatlas.readers.openquake.safe_xml import nrml_content, stream_elements
from hazatlas.readers.site_list import LAT, LON

FROM_VS30 = -999  # OpenQuake's mark for a basin depth that each model infers from Vs30
GROUND_COLUMNS = ("vs30", "vs30measured", "z1pt0", "z2pt5")
# The upper limits catch a depth in the wrong unit, and the lower one a Vs30 in km/s.
VS30 = Column("vs30", required=False, units=("m/s",), minimum=50, maximum=5000)
Z1PT0 = Column("z1pt0", ("z1.0",), required=False, units=("m",), maximum=10_000)
Z2PT5 = Column("z2pt5", ("z2.5",), required=False, units=("km",), maximum=30)
_DEPTH = Column("depth", required=False, blanks=True)
_NUMBERS = (LON, LAT, VS30, Z1PT0, Z2PT5)
_TEXTS = (
    Column("vs30measured", kind="text", required=False),
    Column("custom_site_id", ("name", "site", "site_id"), kind="text", required=False, blanks=True),
)


@dataclass(frozen=True)
class SiteModel:
    """Points with their ground. What the files leave out is the job's reference ground."""

    points: Sites
    columns: frozenset[str]  # those that were read
    unused_columns: tuple[str, ...]  # among them any depth, which OpenQuake also ignores here

    @property
    def has_ground(self) -> bool:
        """Whether the files hold more than places."""
        return not self.columns.isdisjoint(GROUND_COLUMNS)


def ground_value(column: Column, value: object) -> float:
    """A Vs30 or a basin depth. A depth that is left to the ground-motion model is NaN."""
    found = number(value)
    if found == FROM_VS30 and column is not VS30:
        return math.nan
    if not (lowest := max(column.minimum, 0)) <= found <= column.maximum:
        infer = "" if column is VS30 else f", or {FROM_VS30} to infer it from Vs30"
        raise InputError(
            f"{column.name} is {found:g}. "
            f"Give {lowest:g} to {column.maximum:g} {column.units[0]}{infer}."
        )
    return found


def is_measured(text: str) -> bool:
    """Whether a Vs30 is `measured` or `inferred`."""
    if text not in ("measured", "inferred"):
        raise InputError(f"{text[:40]!r} is neither measured nor inferred. Write one of them.")
    return text == "measured"


def place(words: Sequence[str]) -> tuple[float, float]:
    """Longitude and latitude, from those and optionally a depth of zero."""
    if len(words) not in (2, 3):
        raise InputError(
            f"{' '.join(words)[:40]!r} is not a site. Give its longitude and latitude."
        )
    lon, lat, *depth = map(number, words)
    if abs(lon) > 180 or abs(lat) > 90:
        raise InputError(
            f"{lon:g} {lat:g} is off the globe. "
            "Give longitude (-180 to 180), then latitude (-90 to 90)."
        )
    if any(depth):
        raise InputError(
            f"A site depth or elevation ({depth[0]:g} km) is not supported, and would change "
            "distances. Remove it to put the site at sea level."
        )
    return lon, lat


def read_site_model(paths: Sequence[Path], reference: Ground) -> SiteModel:
    """The points of some files, which must have the same columns."""
    tables = [
        _read_xml(path) if path.suffix.lower() == ".xml" else _read_csv(path) for path in paths
    ]
    first = tables[0]
    places: dict[tuple[float, float], None] = {}
    for table in tables:
        if odd := table.headers.keys() ^ first.headers.keys():
            raise table.error(0, f"Only some of the files have {min(odd)}. Give it in all or none.")
        lons, lats = table.numbers["lon"].tolist(), table.numbers["lat"].tolist()
        for row, where in enumerate(zip(lons, lats, strict=True)):
            if where in places:
                raise table.error(row, f"The site {where[0]} {where[1]} stands twice. Keep one.")
            places[where] = None

    def column(name: str, read: Callable[[Any], float], default: float) -> Floats:
        if name not in first:
            return np.full(len(places), default)
        return np.concatenate([_converted(table, name, read) for table in tables])

    names = [name for table in tables for name in table.texts.get("custom_site_id", ())]
    lon, lat = np.array(list(places)).T.copy()
    points = Sites(
        lon=lon,
        lat=lat,
        vs30=column("vs30", partial(ground_value, VS30), reference.vs30),
        vs30_measured=column("vs30measured", boolean, reference.vs30_measured) > 0,
        z1pt0=column("z1pt0", partial(ground_value, Z1PT0), reference.z1pt0),
        z2pt5=column("z2pt5", partial(ground_value, Z2PT5), reference.z2pt5),
        names=tuple(name or f"site {n}" for n, name in enumerate(names or [""] * lon.size, 1)),
    )
    unused = {name for table in tables for name in {*table.header} - {*table.headers.values(), ""}}
    return SiteModel(points, frozenset(first.headers), tuple(sorted(unused)))


def _converted(table: Table, name: str, read: Callable[[Any], float]) -> Floats:
    cells = table.texts[name] if name in table.texts else table.numbers[name].tolist()
    values = {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = read(cell)
        except InputError as error:
            raise table.error(cells.index(cell), str(error)) from None
    return np.array([values[cell] for cell in cells])


def _read_csv(path: Path) -> Table:
    table = read_table(path, (*_NUMBERS, *_TEXTS, _DEPTH), default_header=("lon", "lat", "depth"))
    if not np.nan_to_num(table.numbers.get("depth", 0.0)).any():
        table = replace(table, header=tuple(set(table.header) - {table.headers.get("depth")}))
    table.headers.pop("depth", None)  # so that any depth but zero is listed as unused
    return table


def _read_xml(path: Path) -> Table:
    """A <siteModel>, as if it were a table."""
    numbers: defaultdict[str, list[float]] = defaultdict(list)
    texts: defaultdict[str, list[str]] = defaultdict(list)
    lines: list[int] = []
    header: set[str] = set()
    for parent, site in stream_elements(path, str(path), ("siteModel",)):
        if not parent.tag:
            nrml_content(site, "siteModel")
            continue
        if site.tag != "site":
            raise site.error(f"<{site.tag}> is not supported here. List <site> elements.")
        # As in OpenQuake, a Vs30 here is inferred unless it says otherwise.
        measured = site.checked(is_measured, site.attributes.pop("vs30Type", "inferred"))
        site.attributes.setdefault("vs30measured", str(measured))
        header = header or set(site.attributes)
        if odd := header ^ site.attributes.keys():
            raise site.error(f"Only some sites have {min(odd)}. Give it for all or none.")
        for column in _NUMBERS:
            if column.required or column.name in header:
                numbers[column.name].append(
                    site.number(column.name, column.minimum, column.maximum)
                )
        for column in _TEXTS:
            if column.name in header:
                texts[column.name].append(site.attribute(column.name))
        lines.append(site.line)
    if not lines:
        raise InputError("There are no sites. Add some.", file=path)
    return Table(
        path=path,
        sheet=None,
        above=(),
        header=tuple(header),
        headers={name: name for name in (*numbers, *texts)},
        lines=np.array(lines),
        numbers={name: np.array(values) for name, values in numbers.items()},
        texts=dict(texts),
    )
