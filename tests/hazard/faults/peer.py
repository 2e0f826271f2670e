"""The PEER Set 1 fault cases as OpenQuake jobs, and their answers by plane geometry."""

import json
import math
from xml.etree import ElementTree

import numpy as np

from hazard.faults.oracle import exceedance
from hazatlas.gmm.base import Scenario
from hazatlas.hazard.engine import compute_curves
from hazatlas.readers.openquake.job import read_job

CASES = ("1", "2", "4", "5", "8a", "8b", "8c")
FLOOR = 1e-6

SOURCE = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" xmlns:gml="http://www.opengis.net/gml">
<sourceModel name="PEER"><{kind} id="1" name="Fault" tectonicRegion="Active Shallow Crust">
{geometry}
<arbitraryMFD><occurRates>{rates}</occurRates><magnitudes>{mags}</magnitudes></arbitraryMFD>
<rake>{rake}</rake></{kind}></sourceModel></nrml>"""
GEOMETRY = """<simpleFaultGeometry>
<gml:LineString><gml:posList>{trace}</gml:posList></gml:LineString>
<dip>{dip}</dip><upperSeismoDepth>{top}</upperSeismoDepth>
<lowerSeismoDepth>{bottom}</lowerSeismoDepth></simpleFaultGeometry>"""
JOB = """[general]
calculation_mode = classical
sites = {sites}
rupture_mesh_spacing = {spacing}
width_of_mfd_bin = 0.01
reference_vs30_value = 760
source_model_file = source.xml
gsim = SadighEtAl1997
investigation_time = 1
truncation_level = {truncation}
maximum_distance = 300
intensity_measure_types_and_levels = {{"PGA": {levels}}}
"""


def expected(folder):
    """The sites [site, (lon, lat)], the levels, and the annual probabilities [site, level]."""
    header, *rows = (folder / "expected.csv").read_text().splitlines()
    table = np.array([row.split(",")[1:] for row in rows], dtype=float)
    return table[:, :2], np.array(header.split(",")[3:], dtype=float), table[:, 2:]


def read_fault(folder):
    """The fault as nshmp-haz states it."""
    source = ElementTree.parse(folder / "source.xml").find("Source")
    mfd, geometry = source.find("IncrementalMfd").attrib, source.find("Geometry")
    fault = {key: float(value) for key, value in geometry.attrib.items()}
    fault["trace"] = np.array([p.split(",")[:2] for p in geometry.findtext("Trace").split()], float)
    fault["mags"] = json.loads(mfd.get("mags") or f"[{mfd['m']}]")
    fault["rates"] = json.loads(mfd.get("rates") or f"[{mfd['rate']}]")
    return fault | {"floats": mfd["floats"] == "true"}


def write_job(folder, target, spacing=1.0):
    """Convert a case into `target`, and return the job file."""
    fault = read_fault(folder)
    dip, top = math.radians(fault["dip"]), fault["depth"]
    # nshmp-haz gives the top edge, and NRML where the plane meets the ground. These faults run
    # due south and dip to the west.
    lon, lat = fault["trace"].T
    lon = lon + np.degrees(top / math.tan(dip) / 6371.0) / np.cos(np.radians(lat))
    geometry = GEOMETRY.format(
        trace=" ".join(map(str, np.c_[lon, lat].ravel())),
        dip=fault["dip"],
        top=top,
        bottom=top + fault["width"] * math.sin(dip),
    )
    if fault["floats"]:
        kind = "simpleFaultSource"
        geometry += "<magScaleRel>PeerMSR</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>"
    else:
        kind, geometry = "characteristicFaultSource", f"<surface>{geometry}</surface>"
    lists = {key: " ".join(map(str, fault[key])) for key in ("mags", "rates")}
    text = SOURCE.format(kind=kind, geometry=geometry, rake=fault["rake"], **lists)
    (target / "source.xml").write_text(text)

    hazard = json.loads((folder / "config.json").read_text())["hazard"]
    sites, levels, _ = expected(folder)
    text = JOB.format(
        sites=", ".join(f"{lon} {lat}" for lon, lat in sites),
        spacing=spacing,
        truncation=0 if hazard["exceedanceModel"] == "NONE" else hazard.get("truncationLevel", 99),
        levels=levels.tolist(),
    )
    if hazard["exceedanceModel"] == "TRUNCATION_UPPER_ONLY":
        text += "truncate_upper_tail_only = true\n"
    (target / "job.ini").write_text(text)
    return target / "job.ini"


def probabilities(job_file):
    """Ours, [site, level]."""
    job = read_job(job_file)
    [(imt, levels)] = job.levels.items()
    return -np.expm1(-compute_curves(job.model, job.sites, [imt], levels).rates[:, 0].astype(float))


def reference_step(folder):
    """The km between the reference's ruptures."""
    return json.loads((folder / "config.json").read_text())["model"]["surfaceSpacing"]


def by_plane_geometry(folder, job_file, step=None):
    """The probabilities [site, level] of a floating case, in the plane of the fault.

    Positions are continuous, or with `step` on a grid of that many km that includes both edges
    of the fault, as the reference's are.
    """
    job, fault = read_job(job_file), read_fault(folder)
    [(imt, levels)] = job.levels.items()
    [[branch]] = job.model.branches.values()
    (lon0, north), (_, south) = fault["trace"]
    length, dip = 6371.0 * math.radians(north - south), math.radians(fault["dip"])
    along = 6371.0 * np.radians(north - job.sites.lat)
    west = 6371.0 * np.radians(lon0 - job.sites.lon) * np.cos(np.radians(job.sites.lat))
    down = west * math.cos(dip) - fault["depth"] * math.sin(dip)
    off_plane = west * math.sin(dip) + fault["depth"] * math.cos(dip)

    def motion(mag, rrup):
        scenario = Scenario(mag=mag, rake=fault["rake"], rrup=rrup, vs30=760.0)
        return branch.gmm.ln_median_and_sigma(scenario, [imt])

    scatter = job.model.truncation.level > 0
    rates = np.zeros((len(along), levels.size))
    for mag, rate in zip(fault["mags"], fault["rates"], strict=True):
        area = 10 ** (mag - 4)
        width = min(math.sqrt(area / 2), fault["width"])
        rupture_length = min(area / width, length)
        room = length - rupture_length
        tops = positions(fault["width"] - width, step, 50 if scatter else 2000)[:, None]
        across = np.hypot(gap(tops, width, down), off_plane)  # [top, site]
        if scatter:
            beyond = gap(positions(room, step, 400)[:, None], rupture_length, along)
            rrup = np.hypot(across[:, None], beyond).reshape(-1, len(along))
            chances = exceedance(*motion(mag, rrup), np.log(levels)[None], job.model.truncation)[0]
        else:
            # The share of positions along strike that are within the critical distance.
            distances = np.r_[0, np.geomspace(1e-3, 400, 4000)]
            critical = np.interp(-np.log(levels), -motion(mag, distances)[0][0], distances, left=0)
            leeway = np.sqrt(np.maximum(critical**2 - across[..., None] ** 2, 0))
            ends = np.array([along[:, None] - rupture_length - leeway, along[:, None] + leeway])
            if step or room == 0:
                starts = positions(room, step, 1)
                first, last = np.searchsorted(starts, ends) / starts.size
            else:
                first, last = np.clip(ends / room, 0, 1)
            chances = (last - first) * (leeway > 0)
        rates += rate * chances.mean(axis=0)
    return -np.expm1(-rates)


def positions(room, step, count):
    if step:
        return np.linspace(0, room, round(room / step) + 1)
    return (np.arange(count) + 0.5) / count * room


def gap(first, size, site):
    return np.maximum(np.maximum(first - site, site - first - size), 0)
