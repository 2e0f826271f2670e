"""PEER's area cases: the largest difference from the reference at each site, ours and OpenQuake's.

Usage: HAZATLAS_REFERENCE=... PYTHONPATH=tests python tests/validation/engine_peer_areas.py
"""

import os
import tempfile
from pathlib import Path

import numpy as np

from hazard import peer_areas
from hazatlas.core.measures import PGA
from validation.openquake_oracle import FULL_MEAN, run_openquake

# OpenQuake gets magnitude bins of 0.1, not 0.01, to finish in a minute.
MERGED_BINS, OPENQUAKE_SPACING_KM = 10, 2
SOURCES = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="peer"><areaSource id="1" name="area" tectonicRegion="Active Shallow Crust">
<areaGeometry><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>{corners}</gml:posList>
</gml:LinearRing></gml:exterior></gml:Polygon>
<upperSeismoDepth>0</upperSeismoDepth><lowerSeismoDepth>30</lowerSeismoDepth></areaGeometry>
<magScaleRel>PointMSR</magScaleRel><ruptAspectRatio>1</ruptAspectRatio>
<incrementalMFD minMag="5.05" binWidth="0.1"><occurRates>{rates}</occurRates></incrementalMFD>
<nodalPlaneDist><nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist>
<hypoDepthDist>{depths}</hypoDepthDist></areaSource></sourceModel></nrml>"""
JOB = """[general]
calculation_mode = classical
sites = {sites}
source_model_file = sources.xml
gsim = SadighEtAl1997
reference_vs30_value = 800
rupture_mesh_spacing = 1
width_of_mfd_bin = 0.1
area_source_discretization = {spacing}
truncation_level = 99
maximum_distance = 300
investigation_time = 1
intensity_measure_types_and_levels = {{"PGA": {levels}}}
"""


def openquake_probabilities(model, sites, levels, folder):
    [area] = model.sources
    sources = SOURCES.format(
        corners=" ".join(map(str, area.rings[0].ravel())),
        rates=" ".join(map(str, area.rates.reshape(-1, MERGED_BINS).sum(axis=1))),
        depths="".join(f'<hypoDepth depth="{z}" probability="{w}"/>' for z, w in area.shape.depths),
    )
    (folder / "sources.xml").write_text(sources)
    places = ", ".join(f"{lon} {lat}" for lon, lat in zip(sites.lon, sites.lat, strict=True))
    job = JOB.format(sites=places, spacing=OPENQUAKE_SPACING_KM, levels=levels.tolist())
    (folder / "job.ini").write_text(job)
    [result] = run_openquake([(folder / "job.ini", FULL_MEAN)], folder / "cache")
    order = np.abs(result.lat - sites.lat[:, None]).argmin(axis=1)
    return -np.expm1(-result.curves[PGA][1][order])


def main():
    for case, spacing in peer_areas.CASES.items():
        folder = Path(os.environ["HAZATLAS_REFERENCE"], "peer", case)
        model, sites, levels, expected = peer_areas.peer_area_case(folder)
        gridded = peer_areas.on_reference_grid(model, spacing)
        with tempfile.TemporaryDirectory() as scratch:
            results = {
                "ours": peer_areas.probabilities(model, sites, levels),
                "ours, on its grid": peer_areas.probabilities(gridded, sites, levels),
                "OpenQuake": openquake_probabilities(model, sites, levels, Path(scratch)),
            }
        for name, values in results.items():
            differences = peer_areas.largest_differences(values, expected)
            print(f"| {case}, {name} |", " | ".join(f"{each:.1%}" for each in differences), "|")


if __name__ == "__main__":
    main()
