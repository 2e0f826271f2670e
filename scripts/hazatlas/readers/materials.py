"""Tables of modulus-reduction and damping curves."""

from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Ints
from hazatlas.core.paths import RESOURCES
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import Table, read_table
from hazatlas.soil.response.materials import Material, StrainCurves

SHIPPED_CURVES = RESOURCES / "soil" / "curves.csv"
# The published curves that stand for a plain material.
DEFAULT_CURVES = {
    "clay": "vucetic_dobry_pi30",
    "sand": "epri",
    "gravel": "epri",
    "rock": "shake_rock",
}
COLUMNS = (
    Column("material", ("name",), kind="text"),
    Column("from_depth", required=False, blanks=True, units=("m",), minimum=0),
    Column("strain_percent", ("strain %",), units=("%",), minimum=1e-7, maximum=100),
    Column(
        "modulus_ratio",
        ("G/Gmax", "G/G0"),
        blanks=True,
        units=("fraction",),
        minimum=1e-4,
        maximum=1,
    ),
    Column("damping_percent", ("damping %",), blanks=True, units=("%",), minimum=0.01, maximum=50),
)


def load_materials(
    own: Path | None = None, options: TableOptions | None = None
) -> dict[str, Material]:
    """The shipped materials and the user's, which win, by name in lower case."""
    materials = read_materials(SHIPPED_CURVES)
    materials |= {plain: materials[name] for plain, name in DEFAULT_CURVES.items()}
    return materials | (read_materials(own, options) if own else {})


def read_materials(path: Path, options: TableOptions | None = None) -> dict[str, Material]:
    """Read a table of curves."""
    table = read_table(path, COLUMNS, options)
    names = np.array([name.casefold() for name in table.texts["material"]])
    depths = np.nan_to_num(table.numbers.get("from_depth", np.zeros(len(table))))
    materials = {}
    for name in dict.fromkeys(names.tolist()):
        own = names == name
        if depths[own].min() > 0:
            problem = f"{name!r} has no curves at the surface. Give its first a from_depth of 0."
            raise table.error(int(own.argmax()), problem)
        materials[name] = tuple(
            _curves(table, np.flatnonzero(own & (depths == depth)), float(depth))
            for depth in np.unique(depths[own])
        )
    return materials


def _curves(table: Table, rows: Ints, from_depth: float) -> StrainCurves:
    if rows.size < 2:
        problem = "This material has one row. Check its name, or give two or more strains."
        raise table.error(rows[0], problem)
    strains = table.numbers["strain_percent"][rows] / 100
    if (backwards := np.diff(strains) <= 0).any():
        problem = "The strain does not rise here. List each material's strains in ascending order."
        raise table.error(rows[1:][backwards][0], problem)
    filled = []
    for name in ("modulus_ratio", "damping_percent"):
        values = table.numbers[name][rows]
        given = ~np.isnan(values)
        if not given.any():
            raise table.error(rows[0], f"This material has no {name}. Give at least one value.")
        filled.append(np.interp(np.log(strains), np.log(strains[given]), values[given]))
    modulus_ratio, damping_percent = filled
    if modulus_ratio[-1] < 0.5 and damping_percent.max() < 0.5:
        problem = "This material softens but its damping stays below 0.5%. Give damping in percent."
        raise table.error(rows[0], problem)
    return StrainCurves(from_depth, strains, modulus_ratio, damping_percent / 100)
