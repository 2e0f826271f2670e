"""Small NRML and job texts, one element a line, for the readers' tests."""

from hazatlas.pipeline.job_curves import job_curves
from hazatlas.readers.openquake.job import read_job
from hazatlas.readers.openquake.nrml import read_source_model

CRUST = "Active Shallow Crust"
GR = '<truncGutenbergRichterMFD aValue="4" bValue="1" minMag="5" maxMag="7"/>'
LAYER = "<upperSeismoDepth>0</upperSeismoDepth>\n<lowerSeismoDepth>20</lowerSeismoDepth>"
SIZE = "<magScaleRel>WC1994</magScaleRel>\n<ruptAspectRatio>1.5</ruptAspectRatio>"
SHAPE = f"""{SIZE}
<nodalPlaneDist><nodalPlane strike="10" dip="60" rake="90" probability="1"/></nodalPlaneDist>
<hypoDepthDist><hypoDepth depth="8" probability="1"/></hypoDepthDist>"""
PLANE = """<planarSurface><topLeft lon="10" lat="45" depth="1"/>
<topRight lon="10.2" lat="45" depth="1"/><bottomLeft lon="10" lat="44.9" depth="12"/>
<bottomRight lon="10.2" lat="44.9" depth="12"/></planarSurface>"""
JOB = {
    "calculation_mode": "classical",
    "sites": "10 45, 10.5 45.2",
    "source_model_file": "sources.xml",
    "gsim": "AkkarBommer2010",
    "reference_vs30_value": "800",
    "width_of_mfd_bin": "0.5",
    "truncation_level": "3",
    "maximum_distance": "200",
    "intensity_measure_types_and_levels": '{"PGA": [0.05, 0.1, 0.2]}',
}


def nrml(body):
    return (
        '<nrml xmlns="http://openquake.org/xmlns/nrml/0.4" '
        f'xmlns:gml="http://www.opengis.net/gml">\n{body}\n</nrml>\n'
    )


def model(*sources):
    return nrml("\n".join(["<sourceModel>", *sources, "</sourceModel>"]))


def source(tag, id, body, region=CRUST):
    return f'<{tag} id="{id}" name="{id}" tectonicRegion="{region}">\n{body}\n</{tag}>'


def line(positions):
    return f"<gml:LineString><gml:posList>{positions}</gml:posList></gml:LineString>"


def area(id="zone", corners="10 45 11 45 11 46 10 46", mfd=GR, region=CRUST):
    ring = f"<gml:LinearRing>\n<gml:posList>{corners}</gml:posList>\n</gml:LinearRing>"
    polygon = f"<gml:Polygon><gml:exterior>{ring}</gml:exterior></gml:Polygon>"
    body = f"<areaGeometry>{polygon}\n{LAYER}</areaGeometry>\n{mfd}\n{SHAPE}"
    return source("areaSource", id, body, region)


def point(id="point", place="10.2 45.1", mfd=GR, region=CRUST):
    geometry = f"<gml:Point><gml:pos>{place}</gml:pos></gml:Point>\n{LAYER}"
    body = f"<pointGeometry>{geometry}</pointGeometry>\n{mfd}\n{SHAPE}"
    return source("pointSource", id, body, region)


def multi_point(kind, fields, places="10 45 10.1 45"):
    geometry = f"<multiPointGeometry><gml:posList>{places}</gml:posList>\n{LAYER}"
    values = "\n".join(f"<{tag}>{text}</{tag}>" for tag, text in fields.items())
    mfd = f'<multiMFD kind="{kind}" size="2">\n{values}</multiMFD>'
    return source("multiPointSource", "many", f"{geometry}</multiPointGeometry>\n{mfd}\n{SHAPE}")


def simple_geometry(trace="10 45 10.4 45.1"):
    return f"<simpleFaultGeometry>\n{line(trace)}\n<dip>60</dip>\n{LAYER}</simpleFaultGeometry>"


def fault(id="fault", geometry=None, mfd=GR, region=CRUST, tag="simpleFaultSource"):
    body = f"{geometry or simple_geometry()}\n{SIZE}\n{mfd}\n<rake>90</rake>"
    return source(tag, id, body, region)


def read(text):
    return read_source_model(text.encode(), 0.5, name="model.xml")


def listed(first, rates):
    return (
        f'<incrementalMFD minMag="{first}" binWidth="0.2">'
        f"<occurRates>{rates}</occurRates></incrementalMFD>"
    )


def complex_fault(bottom, top="10 45 5 11 45 5"):
    top = f"<faultTopEdge>{line(top)}</faultTopEdge>"
    edges = f"{top}\n<faultBottomEdge>{line(bottom)}</faultBottomEdge>"
    geometry = f"<complexFaultGeometry>{edges}</complexFaultGeometry>"
    return fault(geometry=geometry, tag="complexFaultSource")


def characteristic(surface):
    body = f"{GR}<rake>0</rake>\n<surface>{surface}</surface>"
    return source("characteristicFaultSource", "whole", body)


def group(attributes, *sources):
    start = f'<sourceGroup tectonicRegion="{CRUST}" {attributes}>'
    return "\n".join([start, *sources, "</sourceGroup>"])


def kite(*profiles):
    rows = "\n".join(f"<profile>{line(profile)}</profile>" for profile in profiles)
    return f"<kiteSurface>{rows}</kiteSurface>"


def gridded(points):
    positions = " ".join(f"{value:.5f}" for point in points for value in point)
    return f"<griddedSurface><gml:posList>{positions}</gml:posList></griddedSurface>"


def rupture(surface=PLANE, chances="0.9 0.1", mag=6.5, tag="singlePlaneRupture"):
    """`surface` may also be the <sectionIndexes> of a multi-fault source."""
    start = '<hypocenter lon="10.1" lat="44.95" depth="6.5"/>' * ("Indexes" not in surface)
    body = f"<magnitude>{mag}</magnitude><rake>90</rake>{start}\n{surface}"
    return f'<{tag} probs_occur="{chances}">{body}</{tag}>'


def non_parametric(*ruptures, id="listed"):
    return source("nonParametricSeismicSource", id, "\n".join(ruptures))


def multi_fault(*ruptures):
    """Each is (section ids, chances, magnitude)."""
    rows = (
        rupture(f'<sectionIndexes indexes="{ids}"/>', chances, mag, "multiPlanesRupture")
        for ids, chances, mag in ruptures
    )
    return source("multiFaultSource", "multi", "\n".join(rows))


def sections(**surfaces):
    rows = "\n".join(f'<section id="{id}">{each}</section>' for id, each in surfaces.items())
    return nrml(f"<geometryModel>\n{rows}\n</geometryModel>")


def branch_set(kind, branches, **filters):
    """`branches` maps an id to (model, weight)."""
    attributes = "".join(f' {name}="{value}"' for name, value in filters.items())
    rows = [
        f'<logicTreeBranch branchID="{id}"><uncertaintyModel>{value}</uncertaintyModel>'
        f"<uncertaintyWeight>{weight}</uncertaintyWeight></logicTreeBranch>"
        for id, (value, weight) in branches.items()
    ]
    start = f'<logicTreeBranchSet branchSetID="{next(iter(branches))}" uncertaintyType="{kind}"'
    return "\n".join([f"{start}{attributes}>", *rows, "</logicTreeBranchSet>"])


def tree(*sets):
    return nrml("\n".join(['<logicTree logicTreeID="tree">', *sets, "</logicTree>"]))


def write_job(folder, files=(), **keys):
    """Write job.ini and `files`. A key set to None is left out."""
    lines = [f"{key} = {value}" for key, value in (JOB | keys).items() if value is not None]
    texts = {"sources.xml": model(point()), "job.ini": "\n".join(["[general]", *lines, ""])}
    for name, text in (texts | dict(files)).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "job.ini"


def job_rates(folder, *sources, files=(), **keys):
    """The rates [site, level] of a job with these sources."""
    job = read_job(write_job(folder, {"sources.xml": model(*sources), **dict(files)}, **keys))
    [(_, curves)] = job_curves(job)
    return curves.rates[:, 0]


def line_of(text, fragment):
    """The number of the last line that holds `fragment`."""
    return text.count("\n", 0, text.rindex(fragment)) + 1
