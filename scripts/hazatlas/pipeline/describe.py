"""From a model to the facts that travel with its results."""

import logging

import shapely

from hazatlas.core.sites import Sites
from hazatlas.hazard.validity import range_notices
from hazatlas.model.hazard_model import HazardModel
from hazatlas.model.sources import zone_polygons
from hazatlas.pipeline.model_info import ModelInfo


def model_notices(model: HazardModel) -> list[str]:
    """What a user should hear once a run."""
    return [*model.notices, *range_notices(model, Sites.on(model.ground, 0.0, 0.0))]


def describe_model(model: HazardModel) -> ModelInfo:
    """Also logs the model's notices."""
    notices = model_notices(model)
    for notice in notices:
        logging.getLogger(__name__).warning("%s", notice)
    rings = shapely.get_rings(shapely.get_parts([*zone_polygons(model.sources), shapely.Polygon()]))
    outlines = dict.fromkeys(shapely.normalize(rings))  # branches may share their zones
    return ModelInfo(
        name=model.name,
        vs30=model.ground.vs30,
        credits=list(model.credits),
        limits=list(model.limits),
        notices=notices,
        zones=[shapely.get_coordinates(ring).round(4).tolist() for ring in outlines],
    )
