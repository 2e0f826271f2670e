"""The engine for callers that make no checks of their own."""

import logging
from collections.abc import Sequence

from numpy.typing import ArrayLike

from hazatlas.core.curves import Curves
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard import engine
from hazatlas.hazard.validity import site_notices
from hazatlas.model.hazard_model import HazardModel


def compute_curves(
    model: HazardModel, sites: Sites, imts: Sequence[Imt | str], levels: ArrayLike | None = None
) -> Curves:
    """Mean hazard curves, with a logged warning where the model does not hold at the sites.

    `levels` are [imt, level], or one row for all; by default ours.
    """
    curves = engine.compute_curves(model, sites, imts, levels)
    for notice in site_notices(model, sites, curves.imts):
        logging.getLogger(__name__).warning("%s", notice)
    return curves
