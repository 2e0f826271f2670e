"""Where a model does not hold: its area, its reach, its ground, and its ground-motion ranges."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import SITE_PARAMETERS, Sites, ground_arrays
from hazatlas.hazard.sketch import FARTHEST, LEVELS, Sketch
from hazatlas.model.hazard_model import Coverage, HazardModel, Reach
from hazatlas.model.sources import AreaSource, Source

# A model of so many zones is meant to cover an area, which ends this far from its sources.
_ZONES_OF_AN_AREA, _ANY_COVERAGE = 5, Coverage(margin_km=50.0)
# The reach is too short where it cuts off this share of the rate of a level that matters.
_CUT_SHARE, _RETURN_PERIOD, _LEAST_LEVEL = 2 / 3, 475.0, 0.03  # years, g
_NEARLY_ALL = 0.85  # at a named site, this share matters at any level
_SKETCHED_SITES = 200
_ROCK_VS30 = (700.0, 900.0)  # m/s: what a model without a site term is taken to stand for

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


def site_notices(
    model: HazardModel, sites: Sites, imts: Sequence[Imt], *, cells: bool = False
) -> list[str]:
    """Sentences on why the hazard at some sites may be far from the truth, the gravest first.

    The sites may be a sample of a map's `cells`.
    """
    sites = sites.take(~np.isnan(sites.vs30))
    sketches = Sketch.by_region(model)
    if not len(sites) or not sketches:
        return []
    nearest = np.array([sketch.nearest_km(sites) for sketch in sketches])  # [region, site]
    reached = nearest <= np.array([[sketch.reach_km] for sketch in sketches])
    felt, outside = reached.any(axis=0), _outside(model, sites, nearest.min(axis=0))
    # A model that states its area also states its gaps there, which a map shows as no-data.
    unreached = np.asarray(~felt & (outside if cells and model.coverage else True))
    advice = (model.coverage or _ANY_COVERAGE).advice
    notices = []
    if unreached.any():
        swapped = _swapped(sketches, sites.take(unreached))
        notices.append(
            f"No source of the model is in reach of {_some(sites, unreached, cells)}, so there "
            f"are no results there. That does not mean that the site is safe. {swapped or advice}"
        )
    if (outside & felt).any():
        notices.append(
            f"The model does not cover {_some(sites, outside & felt, cells)}. It may lack the "
            f"sources that matter there, so its results can be many times too low. {advice}"
        )
    notices += _short_reach(sketches, sites, felt & ~outside, imts, cells)
    regions = [sketch.region for sketch, row in zip(sketches, reached, strict=True) if row.any()]
    return notices + ground_notices(model, sites, regions)


def in_area(model: HazardModel, sites: Sites) -> Bools:
    """Whether each site is in the area that the model covers; without one, whether in its reach."""
    if model.coverage and model.coverage.holds:
        return model.coverage.holds(sites.lon, sites.lat)
    sketches = Sketch.by_region(model)
    nearest = np.array([sketch.nearest_km(sites) for sketch in sketches])  # [region, site]
    reached = nearest <= np.array([[sketch.reach_km] for sketch in sketches])
    return reached.any(axis=0) & ~_outside(model, sites, nearest.min(axis=0))


def ground_notices(model: HazardModel, sites: Sites, regions: Sequence[str]) -> list[str]:
    """Sentences on the ground that the ground-motion models of some regions ignore."""
    notices, shares = [], []
    for region in regions:
        deaf = [branch for branch in model.branches[region] if "vs30" not in branch.gmm.inputs]
        if weight := sum(branch.weights(model.imts or [Imt(0.0)]).max() for branch in deaf):
            names = ", ".join(dict.fromkeys(branch.gmm.name for branch in deaf))
            shares.append(f"{min(weight, 1):.0%} of the weight in {region} ({names})")
    low, high = np.nanmin(sites.vs30), np.nanmax(sites.vs30)
    if shares and (low < _ROCK_VS30[0] or high > _ROCK_VS30[1]):
        stated = f"{low:.0f}" if low == high else f"{low:.0f} to {high:.0f}"
        notices.append(
            f"The Vs30 of {stated} m/s is not applied to {'; '.join(shares)}. "
            "Those models have no site term, and give the motion on their own ground."
        )
    inputs = {"vs30", "site_depth"}.union(*(gmm.inputs for gmm in model.gmms))
    varied = [name for name, each in ground_arrays(sites).items() if np.unique(each).size > 1]
    if unused := [SITE_PARAMETERS[name].columns[0] for name in varied if name not in inputs]:
        notices.append(f"No ground-motion model takes the sites' {', '.join(unused)}.")
    return notices


def _outside(model: HazardModel, sites: Sites, nearest_km: Floats) -> Bools:
    zones = sum(isinstance(source, AreaSource) for source in model.sources)
    if not model.coverage and zones < _ZONES_OF_AN_AREA:
        return np.zeros(len(sites), bool)
    coverage = model.coverage or _ANY_COVERAGE
    if coverage.holds:
        return ~coverage.holds(sites.lon, sites.lat)
    return nearest_km > coverage.margin_km


def _swapped(sketches: Sequence[Sketch], unreached: Sites) -> str:
    lon, lat = unreached.lon[0], unreached.lat[0]
    other = Sites.on(unreached.ground(0), lat, lon) if abs(lon) <= 90 else None
    if not other or all(each.nearest_km(other) > each.reach_km for each in sketches):
        return ""
    return (
        f"Longitude and latitude may be swapped: the model covers longitude {lat:g}, "
        f"latitude {lon:g}."
    )


def _short_reach(
    sketches: Sequence[Sketch], sites: Sites, covered: Bools, imts: Sequence[Imt], cells: bool
) -> list[str]:
    """Where the earthquakes beyond the reach would give much of the hazard."""
    spectral = sorted(imt for imt in imts if imt.is_spectral)
    imts = sorted({*spectral[:1], *spectral[-1:]})
    chosen = np.flatnonzero(covered)[:: 1 + int(covered.sum()) // _SKETCHED_SITES]
    if not imts or not chosen.size:
        return []
    sample = sites.take(chosen)
    try:
        rates = np.array([sketch.rates(sample, imts) for sketch in sketches])
    except InputError:  # a model's table ends at the reach, so there is nothing to compare with
        return []
    total = rates.sum(axis=(0, 1))  # [site, imt, level]
    level = np.maximum((total >= 1 / _RETURN_PERIOD).sum(axis=-1) - 1, 0)
    site, imt = np.indices(level.shape)
    cut = rates[:, 1, site, imt, level] / np.maximum(total[site, imt, level], 1e-300)
    share = cut.sum(axis=0)  # [site, imt]
    share *= (LEVELS[level] >= _LEAST_LEVEL) | (not cells and share >= _NEARLY_ALL)
    if not (short := (share >= _CUT_SHARE).any(axis=1)).any():
        return []
    first = int(short.argmax())
    worst = int(share[first].argmax())
    sketch = sketches[cut[:, first, worst].argmax()]
    km = sketch.model.reach[sketch.region].km
    where = _some(sample, short, cells, sampled=len(sample) < len(sites))
    return [
        f"The maximum distance cuts off much of the hazard at {where}, so the results are likely "
        f"too low there. The model counts none past {km:g} km in {sketch.region}, and earthquakes "
        f"up to {FARTHEST:g} times as far would give about {round(share[first, worst], 1):.0%} of "
        f"the rate of the {_RETURN_PERIOD:g}-year {imts[worst]}."
    ]


def _some(sites: Sites, which: Bools, cells: bool, *, sampled: bool = False) -> str:
    """Some sites in words, with the first as an example."""
    first = int(which.argmax())
    place = f"longitude {sites.lon[first]:g}, latitude {sites.lat[first]:g}"
    if len(sites) == 1:
        return place
    if cells or sampled:
        count = f"about {max(which.mean(), 0.01):.0%} of the {'cells' if cells else 'sites'}"
    else:
        count = f"{which.sum():,} of the {len(sites):,} sites"
    return f"{count} (such as {place})"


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
