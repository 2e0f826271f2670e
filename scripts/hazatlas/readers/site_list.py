"""A user's list of sites."""

import logging
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from hazatlas.core.errors import InputError
from hazatlas.core.sites import Ground, Sites
from hazatlas.files.tables.columns import Column, header_key
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Table, read_header, read_table

MAX_SITES = 200_000
MAX_NAME_CHARACTERS = 200

_DEGREES = ("degrees", "deg", "°", "dd", "decimal degrees", "WGS84", "gradi")
LON = Column(
    "lon",
    ("longitude", "long", "lng", "longitudine", "longitud", "längengrad"),
    units=(*_DEGREES, "°E", "deg E", "degrees east"),
    minimum=-180,
    maximum=180,
)
LAT = Column(
    "lat",
    ("latitude", "latitudine", "latitud", "breitengrad"),
    units=(*_DEGREES, "°N", "deg N", "degrees north"),
    minimum=-90,
    maximum=90,
)
NAME_ALIASES = (
    *("site", "site name", "comune", "nome", "municipality", "town", "city", "città", "place"),
    *("località", "sito", "station", "custom_site_id", "site id", "id"),
)
_COLUMNS = (
    Column("name", NAME_ALIASES, kind="text", required=False, blanks=True),
    LON,
    LAT,
    # The bounds catch km/s, and the codes that stand for a missing value.
    Column("vs30", required=False, blanks=True, units=("m/s",), minimum=50, maximum=5000),
)


# A list with such a header means places of its own, which its names must not replace.
_COORDINATE = re.compile(r"(point)?[xyen]|.*(coord|east|north|utm|wkt|geom).*|lon.*|lat.*")

Locate = Callable[[str], tuple[float, float]]  # a town's longitude and latitude


def read_sites(
    path: Path, ground: Ground, options: TableOptions | None = None, locate: Locate | None = None
) -> Sites:
    """Read sites. One without a Vs30 stands on `ground`, and one without a name is numbered.

    With `locate`, a list of towns needs no coordinates.
    """
    if locate and _lists_towns(path, options):
        columns = [column for column in _COLUMNS if column not in (LON, LAT)]
        table = _located(read_table(path, columns, options, max_rows=MAX_SITES), locate)
    else:
        table = read_table(path, _COLUMNS, options, max_rows=MAX_SITES)
    given = table.texts.get("name", [""] * len(table))
    table.refuse(
        np.array([len(name) > MAX_NAME_CHARACTERS for name in given]),
        lambda _: (
            f"The name is longer than {MAX_NAME_CHARACTERS} characters, which is the limit. "
            "Shorten it, or close its quotation mark."
        ),
    )
    # A cell may hold a line break, which a title or a log line may not.
    names = [" ".join(name.splitlines()) or f"site {row}" for row, name in enumerate(given, 1)]
    sites = Sites.on(ground, table.numbers["lon"], table.numbers["lat"], names)
    if "vs30" not in table:
        return sites
    vs30 = table.numbers["vs30"]
    if blanks := int(np.isnan(vs30).sum()):
        logging.getLogger(__name__).warning(
            "%s: sites with no vs30 (%d of %d) stand on the ground of the maps.",
            path,
            blanks,
            len(table),
        )
    return sites.with_ground(vs30=np.where(np.isnan(vs30), ground.vs30, vs30))


def _lists_towns(path: Path, options: TableOptions | None) -> bool:
    header = read_header(path, _COLUMNS, options)
    if "name" not in header.found or {"lon", "lat"} & {*header.found}:
        return False
    return not any(_COORDINATE.fullmatch(header_key(cell)) for cell in header.cells)


def _located(table: Table, locate: Locate) -> Table:
    places = np.empty((2, len(table)))
    for row, name in enumerate(table.texts["name"]):
        try:
            places[:, row] = locate(name)
        except InputError as error:
            raise table.error(row, str(error)) from None
    table.numbers.update(lon=places[0], lat=places[1])
    return table
