"""The earthquakes that control a site's hazard, and stochastic motions that span them."""

import zlib
from collections.abc import Sequence

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.disaggregation.site import Disaggregation, disaggregate
from hazatlas.hazard.engine import compute_curves
from hazatlas.model.hazard_model import HazardModel
from hazatlas.products.spectra import uniform_hazard_spectra
from hazatlas.soil.response.motion import Motion
from hazatlas.soil.response.stochastic import DEPTH, simulate

# As the paper chose its records.
CONTROLLING_IMTS = (PGA, Imt(1.0))
CONTROLLING_RETURN_PERIODS = (50.0, 475.0, 2475.0)
_MOTION_STREAM = 2**31  # no profile sample has this index


def controlling_earthquakes(
    model: HazardModel, site: Sites, imts: Sequence[Imt], return_periods: Sequence[float]
) -> list[Disaggregation]:
    """Disaggregations on rock, at those return periods that the site's curves reach."""
    levels = uniform_hazard_spectra(compute_curves(model, site, imts), return_periods)[0]
    targets = [(imt, x) for row in levels for imt, x in zip(imts, row, strict=True) if x > 0]
    return disaggregate(model, site, targets)


def moment_magnitudes(model: HazardModel, magnitudes: Floats) -> Floats:
    """A model's magnitudes as Mw. Ms follows the classes of MPS04, the one model that uses it."""
    return magnitudes if model.magnitude_scale == "Mw" else 4.76 + (magnitudes - 4.3) * 0.23 / 0.3


def stochastic_motions(
    model: HazardModel, site: Sites, name: str, count: int, seed: int
) -> list[Motion]:
    """Motions at even quantiles of the controlling earthquakes, from weak to strong."""
    parts = controlling_earthquakes(model, site, CONTROLLING_IMTS, CONTROLLING_RETURN_PERIODS)
    if not parts:
        raise InputError(
            f"No earthquake controls the hazard of {name}, so no motions can be simulated. "
            "Check its coordinates, or give `soil.records`."
        )
    bins = parts[0].bins
    shares = np.mean([part.exceedance.shares.sum(axis=-1) for part in parts], axis=0).ravel()
    grids = np.meshgrid(moment_magnitudes(model, bins.magnitudes), bins.distances, indexing="ij")
    magnitudes, distances = (grid.ravel() for grid in grids)
    # High-frequency motion grows about as the cube root of the moment, over the distance.
    order = np.argsort(0.5 * magnitudes - np.log10(np.hypot(distances, DEPTH)), kind="stable")
    quantiles = (np.arange(count) + 0.5) / count
    chosen = order[np.searchsorted(np.cumsum(shares[order]), quantiles)]
    random = np.random.default_rng([seed, zlib.crc32(name.encode()), _MOTION_STREAM])
    return [
        simulate(f"stochastic {number}", float(magnitudes[cell]), float(distances[cell]), random)
        for number, cell in enumerate(chosen, start=1)
    ]
