"""Where a hazard model asks its ground-motion models to extrapolate."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hazatlas.core.sites import SITE_PARAMETERS, Sites, ground_arrays
from hazatlas.model.hazard_model import HazardModel, Reach
from hazatlas.model.sources import Source

DISTANCES = ("rjb", "rrup", "rhypo", "repi")
LABELS = {
    "rjb": ("Rjb", " km"),
    "rrup": ("Rrup", " km"),
    "rhypo": ("Rhypo", " km"),
    "repi": ("Repi", " km"),
    "hypo_depth": ("hypocentral depth", " km"),
    "dip": ("dip", " degrees"),
    **{name: (each.label, f" {each.unit}") for name, each in SITE_PARAMETERS.items()},
}


def range_notices(model: HazardModel, sites: Sites) -> list[str]:
    """One sentence for each ground-motion model that is used outside its valid range.

    Distances are judged by the model's reach alone, since any site may have a source near it.
    """
    by_region = defaultdict(list)
    for source in model.sources:
        by_region[source.region].append(source)
    used: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    gmms = {}
    for region, sources in by_region.items():
        extremes = _extremes(sources, model.reach[region], sites)
        for branch in model.branches[region]:
            gmms[branch.gmm.name] = branch.gmm
            for name, values in extremes.items():
                used[branch.gmm.name][name] += values

    notices = []
    for gmm in gmms.values():
        outside = []
        for name, (low, high) in gmm.valid_range.items():
            values = used[gmm.name][name]
            if not values:
                continue
            least, most = round(min(values), 6), round(max(values), 6)
            ends = [f"down to {least:g}"] * (least < low) + [f"up to {most:g}"] * (most > high)
            if ends:
                label, unit = LABELS.get(name, (gmm.magnitude_scale, ""))
                outside.append(f"{label} {' and '.join(ends)}{unit} (valid {low:g} to {high:g})")
        if outside:
            notices.append(f"{gmm.name} is extrapolated: {'; '.join(outside)}.")
    return notices


def _extremes(sources: Sequence[Source], reach: Reach, sites: Sites) -> dict[str, list[float]]:
    """The least and greatest value of each input in one region."""
    magnitudes = np.concatenate([source.magnitudes for source in sources])
    shapes = [source.typical_shape() for source in sources]
    values = {
        "mag": magnitudes,
        "hypo_depth": np.array([depth for shape in shapes for depth, _ in shape.depths]),
        "dip": np.array([plane.dip for shape in shapes for plane in shape.planes]),
        **{name: values.astype(float) for name, values in ground_arrays(sites).items()},
    }
    if magnitudes.size:
        values |= dict.fromkeys(DISTANCES, reach.at(magnitudes).max(keepdims=True))
    known = {name: each[each >= 0] for name, each in values.items()}  # NaN and -999 are unknown
    return {
        name: [float(each.min()), float(each.max())] for name, each in known.items() if each.size
    }
