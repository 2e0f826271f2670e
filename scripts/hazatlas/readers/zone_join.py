"""Which field of the zones and which column of the rates hold the ids that join them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.files.tables.columns import header_key
from hazatlas.files.tables.options import TableOptions
from hazatlas.gmm.base import MagnitudeScale
from hazatlas.readers.zone_rates import read_zone_rates
from hazatlas.readers.zones import SHIPPED_ZONES, Zone, read_zones, zone_features, zone_ids


@dataclass(frozen=True)
class _Join:
    """One way to join the two files."""

    field: str
    header: str
    ids: list[str]  # of the features
    zones: list[str]  # of the rows, spelt as the field spells them

    @property
    def fits(self) -> bool:
        return len(set(self.ids) & set(self.zones) - {""}) == len(self.ids)

    @property
    def owners(self) -> list[int | None]:
        """The feature of each row."""
        index = {zone: feature for feature, zone in enumerate(self.ids)}
        return [index.get(zone) for zone in self.zones]


def read_zones_and_rates(
    zones: Path | None, rates: Path, scale: MagnitudeScale, options: TableOptions | None
) -> tuple[list[Zone], dict[str, tuple[Floats, Floats]]]:
    """The zones (ZS9 for None), and by their id the magnitudes and annual rates of the classes."""
    table = read_zone_rates(rates, scale, options)
    features, path = zone_features(zones), zones or SHIPPED_ZONES
    fields = zone_ids(path, features, also=set(map(header_key, table.ids)))
    joins = [
        _Join(field, header, ids, _spelt_as(cells, ids))
        for header, cells in table.ids.items()
        for field, ids in fields.items()
    ]
    named = header_key((options.columns if options else {}).get("zone", ""))
    join = _chosen([j for j in joins if header_key(j.header) == named] or joins, path, rates)
    return read_zones(path, features, join.field), table.by_zone(join.header, join.zones)


def _spelt_as(cells: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Match ids whatever their case, spaces and leading zeros, unless those tell zones apart."""

    def key(text: str) -> str:
        return re.sub(r"\s|(?<![\d.])0+(?=\d)", "", text.casefold())

    spellings: dict[str, set[str]] = {}
    for zone in ids:
        spellings.setdefault(key(zone), set()).add(zone)
    return [min(own) if len(own := spellings.get(key(c), set())) == 1 else c for c in cells]


def _chosen(joins: list[_Join], zones: Path, rates: Path) -> _Join:
    """A field that is named as the column comes first, then `zone`, then whatever fits."""
    meeting = [join for join in joins if set(join.ids) & set(join.zones)]
    fitting = [join for join in meeting if join.fits]
    alike = [join for join in meeting if header_key(join.field) == header_key(join.header)]
    own = [join for join in fitting if join.field == "zone"]
    best = [join for join in alike if join.fits]
    best = [join for join in best if join in own] or best or own or alike[:1] or fitting
    first, *rivals = best or meeting[:1] or joins[:1]
    if rival := next((join for join in rivals if join.owners != first.owners), None):
        raise InputError(
            f"The field `{first.field}` fits the column {first.header!r} of {rates.name}, and "
            f"`{rival.field}` fits {rival.header!r}, but they give the zones different rates. "
            "Name the right field and column `zone`.",
            file=zones,
        )
    return first
