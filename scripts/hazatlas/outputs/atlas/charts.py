"""The hazard curves and spectra that the page draws for a place."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hazatlas.core.arrays import Ints, Singles
from hazatlas.core.curves import Curves
from hazatlas.core.measures import PGA, Imt, number_slug, spectral
from hazatlas.outputs.atlas.packing import DataFolder
from hazatlas.outputs.run_curves import CurvesAt, RunCurves, coarser_cells
from hazatlas.products.ec8.sampling import shortfall
from hazatlas.products.ec8.second_generation import rock_anchors
from hazatlas.products.ec8.settings import SecondGenerationRules
from hazatlas.products.pot.quantities import pot_quantities

# Both hold for the cells, and again for the sites.
MAX_PLACES = 10_000
MAX_CHART_VALUES = 6_000_000  # at most 32 MB
PLACES_PER_FILE = 128
SERIES = ("Uniform hazard", "Expected POT", "95th percentile of POT")


def pack_charts(
    run: RunCurves,
    imts: Sequence[Imt],
    return_periods: Sequence[float],
    rules: SecondGenerationRules,
    most_cells: int,
    data: DataFolder,
) -> dict[str, Any]:
    """Store the charts of a coarser grid and of the first sites, and describe them."""
    values_per_place = len(imts) * run.level_count
    values_per_place += len(SERIES) * len(return_periods) * len(spectral(run.spectrum))
    room = min(MAX_CHART_VALUES // values_per_place, MAX_PLACES)
    cells, step = np.empty(0, np.int64), 1
    lon = lat = np.empty(0)
    if run.grid is not None and most_cells:
        cells, step = coarser_cells(run.grid, run.cells, min(most_cells, room))
        lon, lat = run.grid.centres(cells)
    sites = np.arange(min(run.site_count, room))

    def group(places: Ints, curves_at: CurvesAt) -> dict[str, Any] | None:
        if not places.size:
            return None
        curves = curves_at(places, run.spectrum)
        rows = _chart_values(curves, imts, return_periods, rules)
        starts = range(0, len(rows), PLACES_PER_FILE)
        return {
            "curves": [
                {"imt": str(imt), "unit": imt.unit, "levels": curves.of(imt)[0].tolist()}
                for imt in imts
            ],
            "files": [data.add(values=rows[start : start + PLACES_PER_FILE]) for start in starts],
        }

    return {
        "series": SERIES,
        "years": [float(number_slug(years)) for years in return_periods],
        "periods": [imt.period for imt in spectral(run.spectrum)],
        "ground": run.ground,
        "step": step,
        "cells": {"lon": lon.round(6).tolist(), "lat": lat.round(6).tolist()},
        "siteCount": sites.size,
        "perFile": PLACES_PER_FILE,
        "groups": {"cells": group(cells, run.at_cells), "sites": group(sites, run.at_sites)},
    }


def _chart_values(
    curves: Curves,
    imts: Sequence[Imt],
    return_periods: Sequence[float],
    rules: SecondGenerationRules,
) -> Singles:
    """A row for each place: rates [imt, level], spectra [series, return period, period], and the
    anchors of the design spectra [return period, (ag, S-alpha, S-beta)].
    """
    count, mapped, curves = len(curves.rates), curves.select(imts), curves.spectral()
    spectra = np.empty((count, len(SERIES), len(return_periods), len(curves.imts)))
    for index, imt in enumerate(curves.imts):
        pot = pot_quantities(*curves.of(imt), return_periods, (95.0,))
        spectra[..., index] = np.stack([pot["threshold"], pot["pot_mean"], pot["pot_p95"]], axis=1)
    anchors = np.full((count, len(return_periods), 3), np.nan)
    if PGA in curves.imts:
        anchors[..., 0] = spectra[:, 0, :, curves.index(PGA)]
    if not shortfall([imt.period for imt in curves.imts]):
        rock = rock_anchors(curves, return_periods, rules, spectra[:, 0])
        anchors[..., 1], anchors[..., 2] = rock.alpha, rock.beta
    parts = (mapped.rates, spectra, anchors)
    return np.hstack([part.reshape(count, -1) for part in parts]).astype(np.float32)
