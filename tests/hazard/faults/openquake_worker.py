"""Faults' rates in OpenQuake. Its own Python runs this: openquake_worker.py REQUESTS ANSWERS."""

import json
import sys
from pathlib import Path

import numpy as np
from openquake.hazardlib import contexts, geo, mfd, site, source, tom, valid
from openquake.hazardlib.calc.filters import magdepdist
from scipy.special import ndtr

REGION = "Active Shallow Crust"


def line(points):
    return geo.Line([geo.Point(*point) for point in points])


def build(fault, spacing):
    surface, rake = fault["surface"], fault["rake"]
    common = ("1", "f", REGION, mfd.ArbitraryMFD(fault["magnitudes"], fault["rates"]))
    poisson = tom.PoissonTOM(1.0)
    if "trace" in surface:
        trace, layer = line(surface["trace"]), (surface["upper_depth"], surface["lower_depth"])
    if "scaling" in fault:
        common += (spacing, valid.mag_scale_rel(fault["scaling"]), fault["aspect_ratio"], poisson)
        if "trace" in surface:
            return source.SimpleFaultSource(*common, *layer, trace, surface["dip"], rake)
        return source.ComplexFaultSource(*common, list(map(line, surface["edges"])), rake)
    if "trace" in surface:
        whole = geo.SimpleFaultSurface.from_fault_data(trace, *layer, surface["dip"], spacing)
    elif "edges" in surface:
        whole = geo.ComplexFaultSurface.from_fault_data(list(map(line, surface["edges"])), spacing)
    else:
        corners = [[geo.Point(*corner) for corner in plane] for plane in surface["corners"]]
        whole = geo.MultiSurface([geo.PlanarSurface.from_corner_points(*c) for c in corners])
    return source.CharacteristicFaultSource(*common, poisson, whole, rake)


def rates(request):
    """[model, site, imt, level]."""
    vs30, measured, z1pt0, z2pt5 = request["ground"]
    places = [geo.Point(*place) for place in request["sites"]]
    sites = [site.Site(p, vs30, z1pt0, z2pt5, vs30measured=measured, backarc=False) for p in places]
    levels, cut = np.array(request["levels"]), request["truncation"]
    settings = {
        "imtls": dict(zip(request["imts"], levels, strict=True)),
        "truncation_level": 3.0,
        "investigation_time": 1.0,
        "maximum_distance": magdepdist([(3, request["reach"]), (10.2, request["reach"])]),
    }
    gsims = [valid.gsim(name) for name in request["gmms"]]
    maker = contexts.ContextMaker(REGION, gsims, settings)
    pairs = maker.from_srcs(
        [build(request["fault"], request["spacing"])], site.SiteCollection(sites)
    )
    out = np.zeros((len(gsims), len(sites), *levels.shape))
    for mag in np.unique(pairs.mag):
        for index in range(len(sites)):
            own = pairs[(pairs.mag == mag) & (pairs.sids == index)]
            if len(own):
                mean, sigma = maker.get_mean_stds([own])[:2, ..., None]
                z = (np.log(levels)[:, None] - mean) / sigma
                below = 0.0 if request["upper_only"] else ndtr(-cut)
                chance = (
                    np.clip((ndtr(cut) - ndtr(z)) / (ndtr(cut) - below), 0, 1) if cut else z < 0
                )
                out[:, index] += np.einsum("n,ginl->gil", own.occurrence_rate, chance)
    return out.tolist()


if __name__ == "__main__":
    requests, answers = map(Path, sys.argv[1:])
    answers.write_text(json.dumps([rates(each) for each in json.loads(requests.read_text())]))
