"""Time and memory of `europe-full`, on a made-up bundle of the real one's size.

    python tests/benchmarks/europe_full.py FOLDER [CONFIG ...]

FOLDER gets the bundle and the results; further configs can narrow the grid. The area and fault
models are the real ones. The smoothed model is made up, in the form of the excerpt of the real one:
a point every 0.1 degrees with b = 0.9, and its zone's region, depth, mechanisms and largest
magnitude. Its hazard means nothing.
"""

import csv
import io
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import shapely

from hazatlas.datasets.eshm13.bundle import FILE_NAMES, INNER_ARCHIVE
from hazatlas.datasets.eshm13.files import FAULTS_AND_BACKGROUND
from hazatlas.datasets.eshm13.zones import read_zones

SPACING = 0.1
OPENING = (
    '<nrml xmlns:gml="http://www.opengis.net/gml" xmlns="http://openquake.org/xmlns/nrml/0.4">'
    "<sourceModel>\n"
)


def source_xml(kind, key, region, geometry, shape, first_magnitude, rates):
    planes = "".join(
        f'<nodalPlane probability="{p.weight}" strike="{p.strike}" dip="{p.dip}" rake="{p.rake}"/>'
        for p in shape.planes
    )
    depths = "".join(f'<hypoDepth probability="{w}" depth="{km}"/>' for km, w in shape.depths)
    return (
        f'<{kind}Source id="{key}" name="{kind}" tectonicRegion="{region}">'
        f"<{kind}Geometry>{geometry}<upperSeismoDepth>{shape.upper_depth}</upperSeismoDepth>"
        f"<lowerSeismoDepth>{shape.lower_depth}</lowerSeismoDepth></{kind}Geometry>"
        "<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.0</ruptAspectRatio>"
        f'<incrementalMFD minMag="{first_magnitude}" binWidth="0.2">'
        f"<occurRates>{' '.join(f'{rate:.7g}' for rate in rates)}</occurRates></incrementalMFD>"
        f"<nodalPlaneDist>{planes}</nodalPlaneDist><hypoDepthDist>{depths}</hypoDepthDist>"
        f"</{kind}Source>\n"
    )


def area_sources(zones):
    for zone in zones:
        corners = " ".join(map(str, zone.rings[0].ravel()))
        polygon = (
            f"<gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>{corners}</gml:posList>"
            "</gml:LinearRing></gml:exterior></gml:Polygon>"
        )
        yield source_xml("area", zone.id, zone.region, polygon, zone.shape, 4.7, zone.rates)


def smoothed_sources(zones):
    random = np.random.default_rng(0)
    lon, lat = np.meshgrid(np.arange(-33.95, 54, SPACING), np.arange(29.05, 74, SPACING))
    for zone in zones:
        if zone.region.startswith("Subduction"):
            continue
        inside = shapely.contains_xy(shapely.Polygon(zone.rings[0]), lon, lat)
        planes = tuple(replace(plane, strike=0.0, dip=90.0) for plane in zone.shape.planes)
        shape = replace(zone.shape, planes=planes)
        rates = zone.rates[0] * 10 ** (-0.9 * (zone.magnitudes - 4.7)) / max(inside.sum(), 1)
        for number, (x, y) in enumerate(zip(lon[inside], lat[inside], strict=True)):
            point = f"<gml:Point><gml:pos>{x:.2f} {y:.2f}</gml:pos></gml:Point>"
            own = rates * random.lognormal(-0.125, 0.5)
            yield source_xml("point", f"{zone.name}-{number}", zone.region, point, shape, 4.6, own)


def write_bundle(path):
    zones, inner = read_zones(), io.BytesIO()
    with ZipFile(inner, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.write(FAULTS_AND_BACKGROUND.path, FILE_NAMES["faults"])
        for branch, sources in (("area", area_sources), ("smoothed", smoothed_sources)):
            lines = [OPENING, *sources(zones), "</sourceModel></nrml>"]
            archive.writestr(FILE_NAMES[branch], "".join(lines))
            print(f"{branch}: {len(lines) - 2:,} sources, {sum(map(len, lines)) / 1e6:.0f} MB")
    with ZipFile(path, "w") as archive:
        archive.writestr(INNER_ARCHIVE, inner.getvalue())


def report(results):
    jobs = defaultdict(list)
    for path in (results / "benchmarks").rglob("*.tsv"):
        rule = path.relative_to(results / "benchmarks").parts[0].removesuffix(".tsv")
        (job,) = csv.DictReader(path.read_text().splitlines(), delimiter="\t")
        jobs[rule].append([float(job[key].replace("NA", "0")) for key in ("cpu_time", "max_rss")])
    print("| Rule | Jobs | CPU s | Largest job (MB) |")
    for rule, measured in sorted(jobs.items()):
        seconds, megabytes = np.array(measured).T
        print(f"| {rule} | {len(seconds)} | {seconds.sum():.0f} | {megabytes.max():.0f} |")
    size = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
    print(f"Disk: {size / 1e9:.2f} GB")


def main(folder, *configs):
    folder = Path(folder).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "bundle.zip").exists():
        write_bundle(folder / "bundle.zip")
    (folder / "bundle.yaml").write_text("model: {eshm13: {bundle: bundle.zip}}\n")
    configs = [str(Path(config).resolve()) for config in configs]
    command = [Path(sys.executable).with_name("hazatlas"), "run", "europe-full", "bundle.yaml"]
    subprocess.run([*command, *configs, "--cores", "1"], cwd=folder, check=True)
    report(folder / "results" / "europe-full")


if __name__ == "__main__":
    main(*sys.argv[1:])
