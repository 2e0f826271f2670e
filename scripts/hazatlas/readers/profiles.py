"""Tables of soil profiles."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.config.soil import SoilSettings
from hazatlas.core.arrays import Ints
from hazatlas.core.paths import RESOURCES
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Table, read_table
from hazatlas.files.unused import name_unused
from hazatlas.readers.materials import load_materials, read_materials
from hazatlas.soil.response.materials import Material
from hazatlas.soil.response.profiles import Profile

SHIPPED_PROFILES = RESOURCES / "soil" / "profiles.csv"
HALF_SPACE = "half-space"
WEIGHT_UNITS = ("kN/m3",)
COLUMNS = (
    Column("profile", ("site", "name"), kind="text"),
    Column("material", kind="text"),
    Column("thickness", ("h",), blanks=True, units=("m",), maximum=2000),
    Column("vs", ("velocity",), units=("m/s",), minimum=20, maximum=5000),
    Column("unit_weight", ("gamma",), units=WEIGHT_UNITS, minimum=8, maximum=35),
    Column("thickness_std", required=False, blanks=True, units=("m",), minimum=0),
    Column("vs_std", required=False, blanks=True, units=("m/s",), minimum=0),
    Column("unit_weight_std", required=False, blanks=True, units=WEIGHT_UNITS, minimum=0),
)


def load_profiles(
    settings: SoilSettings, options: TableOptions | None = None
) -> dict[str, Profile]:
    """The profiles that the config names, or else the shipped ones."""
    materials = load_materials(settings.curves, options)
    if settings.profiles is None:
        return read_profiles(SHIPPED_PROFILES, materials)
    return read_profiles(settings.profiles, materials, options)


def name_unused_profiles(
    settings: SoilSettings, options: TableOptions, taken: Collection[str]
) -> None:
    """Name the user's profiles that are not `taken`, and the materials that none of those has."""
    materials = load_materials(settings.curves, options)
    profiles = read_profiles(
        settings.profiles or SHIPPED_PROFILES, materials, options if settings.profiles else None
    )
    if settings.profiles:
        name_unused(settings.profiles, "profile", (name for name in profiles if name not in taken))
    if settings.curves:
        layers = {id(material) for name in taken for material in profiles[name].materials}
        own = read_materials(settings.curves, options)
        name_unused(settings.curves, "material", (n for n in own if id(materials[n]) not in layers))


def read_profiles(
    path: Path, materials: Mapping[str, Material], options: TableOptions | None = None
) -> dict[str, Profile]:
    """Read a table with one row a layer. Each profile ends with its half-space."""
    table = read_table(path, COLUMNS, options)
    names = np.array(table.texts["profile"])
    return {
        name: _profile(table, name, np.flatnonzero(names == name), materials)
        for name in dict.fromkeys(table.texts["profile"])
    }


def _profile(table: Table, name: str, rows: Ints, materials: Mapping[str, Material]) -> Profile:
    kinds = [table.texts["material"][row].casefold() for row in rows]
    is_base = ["".join(filter(str.isalpha, kind)) == "halfspace" for kind in kinds]
    thickness = table.numbers["thickness"][rows]
    if not is_base[-1] or not np.isnan(thickness[-1]):
        raise table.error(
            rows[-1],
            f"The profile {name!r} does not end with a half-space. "
            f"End it with a row whose material is {HALF_SPACE} and whose thickness is empty.",
        )
    if rows.size == 1:
        raise table.error(rows[0], f"The profile {name!r} has no soil. Add a layer above this row.")
    for layer, row in enumerate(rows[:-1]):
        if is_base[layer]:
            problem = f"{name!r} goes on below its half-space. Give each profile its own name."
            raise table.error(row, problem)
        if not thickness[layer] > 0:
            raise table.error(row, "This layer has no thickness. Give one above 0 m, or delete it.")
        if kinds[layer] not in materials:
            raise table.error(
                row,
                f"There are no curves for {kinds[layer]!r}. Choose among "
                f"{', '.join(sorted(materials))}, or add it to the table `soil.curves`.",
            )
    values: dict[str, Any] = {}
    for key, own in (("thickness", rows[:-1]), ("vs", rows), ("unit_weight", rows)):
        mean = table.numbers[key][own]
        std = np.nan_to_num(table.numbers.get(f"{key}_std", np.zeros(len(table)))[own])
        if (std > mean).any():
            problem = f"{key}_std is larger than {key}. Give it in the same unit, not in percent."
            raise table.error(own[std > mean][0], problem)
        values |= {key: mean, f"{key}_std": std}
    return Profile(name=name, materials=tuple(materials[kind] for kind in kinds[:-1]), **values)
