"""Check each of OpenQuake's less obvious job conventions on a job of point sources.

python tests/validation/openquake_conventions.py
"""

import sys
import tempfile
from pathlib import Path

from openquake_oracle import FULL_MEAN, level_errors, run_openquake, worst

from hazatlas.readers.openquake.job import read_job

sys.path.insert(0, str(Path(__file__).parents[1]))
from readers.openquake.nrml_text import (
    CRUST,
    GR,
    branch_set,
    model,
    multi_point,
    point,
    tree,
    write_job,
)

GMM_SETS = [
    branch_set("gmpeModel", {region[0]: ("AkkarBommer2010", 1)}, applyToTectonicRegionType=region)
    for region in (CRUST, "Volcanic")
]
MANY = {"a_val": "4 3", "b_val": 1, "min_mag": 5, "max_mag": 7, "bin_width": 0.2}
ROOT = branch_set("sourceModel", {"a": ("many.xml", 1)})
SLOPE = branch_set("bGRRelative", {"b": (0.3, 1)})
LIMIT = branch_set("maxMagGRRelative", {"c": (0.4, 1)})
FILES = {
    "sources.xml": model(point(), point("cone", "10.1 45.3", region="Volcanic")),
    "small.xml": model(point(place="10.01 45", mfd=GR.replace('"5"', '"2"').replace('"4"', '"2"'))),
    "many.xml": model(multi_point("truncGutenbergRichterMFD", MANY)),
    "slope.xml": tree(ROOT, SLOPE),
    "limit.xml": tree(ROOT, LIMIT),
    "both.xml": tree(ROOT, SLOPE, LIMIT),
    "gmm.xml": tree(*GMM_SETS),
    "sites.csv": "lon,lat,vs30\n10,45,300\n10.5,45.21,600\n10.1,45.4,900\n",
}
COMMON = {
    "intensity_measure_types_and_levels": '{"PGA": logscale(0.002, 2, 15)}',
    "width_of_mfd_bin": 0.2,
    "gsim": None,
    "gsim_logic_tree_file": "gmm.xml",
}
LIST = {"sites": None, "sites_csv": "sites.csv"}
GRID = {"sites": None, "region_grid_spacing": 20, "site_model_file": "sites.csv"}


def by_tree(name):
    return {"source_model_file": None, "source_model_logic_tree_file": name}


JOBS = {
    "minimum magnitude of one region": {"minimum_magnitude": "{'Volcanic': 5.9}"},
    "minimum magnitude on a bin centre": {"minimum_magnitude": 5.3},
    "distance by magnitude": {"maximum_distance": "[(5.4, 10), (6.6, 60)]"},
    "magnitudes below 2.5": {"source_model_file": "small.xml"},
    "site list under a reference Vs30": LIST,
    "site list alone": LIST | {"reference_vs30_value": None},
    "nearest ground": {"site_model_file": "sites.csv"},
    "grid over a region": GRID | {"region": "10 45, 10.5 45, 10.5 45.3"},
    "grid over a site model": GRID,
    "b branch on a multi-point source": by_tree("slope.xml"),
    "Mmax branch on a multi-point source": by_tree("limit.xml"),
    "both branches in OpenQuake, against the last alone": by_tree("both.xml"),
}


def main(folder):
    paths = []
    for name, keys in JOBS.items():
        (folder / name.replace(" ", "_")).mkdir()
        paths.append(write_job(folder / name.replace(" ", "_"), FILES, **(COMMON | keys)))
    references = run_openquake([(path, FULL_MEAN) for path in paths], folder)
    errors = []
    for name, path, reference in zip(JOBS, [*paths[:-1], paths[-2]], references, strict=True):
        errors.append(worst(level_errors(read_job(path), reference))[0])
        print(f"{name}: {errors[-1]:+.2%}")
    return not all(abs(error) < 0.01 for error in errors)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
