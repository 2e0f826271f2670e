"""The towns that the page can find, and what it needs to draw a place's design spectra."""

from dataclasses import asdict
from typing import Any

import numpy as np

from hazatlas.config.ec8 import Ec8Settings
from hazatlas.core.constants import GRAVITY
from hazatlas.datasets.towns import OTHER_NAME_DISCOUNT, PLAIN_LETTERS, towns_in
from hazatlas.outputs.atlas.packing import DataFolder
from hazatlas.outputs.run_curves import RunCurves
from hazatlas.products.ec8 import second_generation as second
from hazatlas.products.ec8.codes import GROUND_TYPES, ROCK_VS30, SPECTRUM_TYPES, eurocode_shape


def pack_towns(run: RunCurves, data: DataFolder) -> dict[str, Any]:
    """Store the towns in the computed cells. The page loads them when the search is first used."""
    file = None
    if run.grid is not None:
        west, towns = run.grid.west, towns_in(run.grid.bounds)
        lon = (np.array([town.lon for town in towns]) - west) % 360 + west
        mapped = np.isin(run.grid.cells_at(lon, np.array([town.lat for town in towns])), run.cells)
        file = data.add_json(
            [
                (town.name, town.country, town.population, town.lon, town.lat, town.name_keys())
                for town, kept in zip(towns, mapped, strict=True)
                if kept
            ]
        )
    return {"file": file, "plainLetters": PLAIN_LETTERS, "discount": OTHER_NAME_DISCOUNT}


def design_tables(settings: Ec8Settings, run: RunCurves) -> dict[str, Any]:
    """The codes' numbers. `resources/atlas/design.js` has the formulas alone."""
    return {
        "rockVs30": ROCK_VS30,
        "cellsOnRock": not run.surface and run.cell_vs30 > ROCK_VS30,
        "ground": settings.design.ground_type,
        "category": settings.design.category,
        "shapes": {
            ground: [asdict(eurocode_shape(kind, ground)) for kind in SPECTRUM_TYPES]
            for ground in GROUND_TYPES
        },
        "factors": {name: settings.second_generation.factors(name) for name in second.CATEGORIES},
        "second": {
            **{"ta": second.T_A, "fa": second.F_A, "tBeta": second.T_BETA, "gravity": GRAVITY},
            **{"tcOverTb": second.TC_OVER_TB, "tbLimits": second.TB_LIMITS, "basis": second.BASIS},
        },
    }
