"""Set what our readers make of some files beside what OpenQuake's make, before any hazard.

    python tests/validation/openquake_readers.py

Compares each source's rates in the ESHM13 and ESHM20 files of HAZATLAS_DATA, magnitude
distributions with limits off the bin edges, the mean rates of random source logic trees, and
the sites laid over regions. Then times a made-up smoothed model. With --peer, this file is the
half that runs in OpenQuake's Python.
"""

import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from readers.openquake.nrml_text import (
    CRUST,
    area,
    branch_set,
    fault,
    model,
    point,
    tree,
    write_job,
)

BIN_WIDTH = 0.1
REGIONS = {
    "10 45, 12 45, 12.5 46.5, 10.2 46": 20,
    "178 -20, -178 -20, -178 -17, 178 -17": 50,
    "10 76, 30 76, 20 78, 28 80, 12 80": 40,
}


def peer(request):
    """Rates by source and magnitude of each file, mean rates of each job, and sites."""
    from openquake.commonlib import readinput
    from openquake.hazardlib import nrml
    from openquake.hazardlib.lt import apply_uncertainties
    from openquake.hazardlib.sourceconverter import SourceConverter

    converter = SourceConverter(1.0, 1.0, 20.0, BIN_WIDTH, 20.0)

    def groups(path):
        return nrml.to_python(str(path), converter).src_groups

    def add(rates, group, weight):
        for source in group:
            for magnitude, rate in source.get_annual_occurrence_rates():
                rates[f"{source.source_id} {magnitude:.4f}"] += weight * rate

    answer = defaultdict(Counter)
    for path in request["files"]:
        for group in groups(path):
            add(answer[path], group, 1.0)
    for job in request["trees"]:
        logic_tree = readinput.get_source_model_lt(readinput.get_oqparam(job))
        for path in logic_tree:
            names, changes = path.value[0].split(), logic_tree.bset_values(path.lt_path)
            while changes and changes[0][0].uncertainty_type == "extendModel":
                names += changes.pop(0)[1].split()
            for group in (group for name in names for group in groups(Path(job).with_name(name))):
                add(answer[job], apply_uncertainties(changes, group), path.weight)
    for job in request["regions"]:
        mesh, _ = readinput.get_mesh_exp(readinput.get_oqparam(job))
        answer[job] = [mesh.lons.tolist(), mesh.lats.tolist()]
    return answer


def odd_distributions(rng):
    for index in range(300):
        low, high, b = rng.randrange(400, 560, 5), rng.randrange(620, 850, 5), rng.uniform(0.6, 1.3)
        shape = f'minMag="{low / 100}" bValue="{b}"'
        box = f'{shape} characteristicMag="{high / 100}" binWidth="{rng.choice([0.05, 0.1, 0.2])}"'
        options = [
            f'<truncGutenbergRichterMFD {shape} aValue="4" maxMag="{high / 100}"/>',
            f'<YoungsCoppersmithMFD {box} characteristicRate="0.002"/>',
            f'<YoungsCoppersmithMFD {box} totalMomentRate="3e16"/>',
        ]
        yield fault(f"f{index}", mfd=options[index % 3])


def random_tree(rng):
    """Five levels, each hung on all of the level before or on some of the open branches."""

    def pair(level, values):
        weight = rng.randrange(1, 10) / 10
        return {f"a{level}": (values[0], weight), f"b{level}": (values[1], round(1 - weight, 1))}

    sets = [branch_set("sourceModel", pair(0, ["a.xml", "b.xml"]))]
    tips = {"a0", "b0"}
    for level in range(1, 6):
        kind, values = rng.choice(
            [
                ("bGRRelative", [-0.1, 0.13]),
                ("maxMagGRRelative", [-0.22, 0.31]),
                ("maxMagGRRelativeNoMoBalance", [0.0, 0.17]),
            ]
        )
        filters = rng.choice([{}, {"applyToTectonicRegionType": CRUST}])
        if level == 1 and rng.random() < 0.5:
            kind, values, filters = "extendModel", ["c.xml", "d.xml"], {}
        parents = {f"a{level - 1}", f"b{level - 1}"}
        if rng.random() < 0.6:
            parents = rng.sample(sorted(tips), rng.randint(1, len(tips)))
            filters["applyToBranches"] = " ".join(parents)
        tips = tips.difference(parents) | {f"a{level}", f"b{level}"}
        sets.append(branch_set(kind, pair(level, values), **filters))
    return tree(*sets)


def write_jobs(folder, rng):
    sources = {
        "a.xml": model(area(), fault(region="Volcanic")),
        "b.xml": model(area(), fault("other")),
        "c.xml": model(area("third", "0 0 1 0 1 1", region="Volcanic")),
        "d.xml": model(area("fourth", "0 0 2 0 2 2")),
    }
    common = {"investigation_time": 1, "width_of_mfd_bin": BIN_WIDTH}
    by_tree = {"source_model_file": None, "source_model_logic_tree_file": "tree.xml"}
    trees = [(sources | {"tree.xml": random_tree(rng)}, by_tree) for _ in range(200)]
    grids = [
        ({}, {"sites": None, "region": corners, "region_grid_spacing": spacing})
        for corners, spacing in REGIONS.items()
    ]
    jobs = []
    for index, (files, keys) in enumerate(trees + grids):
        (folder / str(index)).mkdir()
        jobs.append(str(write_job(folder / str(index), files, **common, **keys)))
    return jobs[: len(trees)], jobs[len(trees) :]


def worst_rate_error(sources, theirs):
    ours = {
        f"{source.id} {magnitude:.4f}": rate
        for source in sources
        for magnitude, rate in zip(source.magnitudes, source.rates, strict=True)
    }
    if ours.keys() != theirs.keys():
        return np.inf
    return max(abs(ours[key] / theirs[key] - 1) for key in ours)


def time_smoothed_model(path, count=120_000):
    from hazatlas.readers.openquake.nrml import read_source_model

    start, end = model("@").split("@")
    with path.open("w") as stream:
        stream.write(start)
        for index in range(count):
            rates = " ".join(
                f"{(1 + index % 97) * 0.6**n * 1e-5:.6e}" for n in range(12 + index % 5)
            )
            mfd = f'<incrementalMFD minMag="4.6" binWidth="0.2"><occurRates>{rates}</occurRates>'
            stream.write(
                point(index, f"{index % 400 / 10} {index // 400 / 10}", mfd + "</incrementalMFD>")
            )
        stream.write(end)
    seconds = time.process_time()
    groups = read_source_model(path, None)
    print(
        f"{count:,} points ({path.stat().st_size / 1e6:.0f} MB) in {len(groups)} group(s): "
        f"{time.process_time() - seconds:.1f} CPU s, "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB at most"
    )


def main(folder):
    from openquake_oracle import openquake_python

    from hazatlas.core.errors import InputError
    from hazatlas.readers.openquake.job import read_job
    from hazatlas.readers.openquake.nrml import read_source_model

    rng = random.Random(1)
    data = Path(os.environ["HAZATLAS_DATA"])
    (folder / "odd_limits.xml").write_text(model(*odd_distributions(rng)))
    files = [*data.glob("eshm20/*.xml"), *data.glob("eshm13/fs_bg*.xml"), folder / "odd_limits.xml"]
    trees, regions = write_jobs(folder, rng)
    request = json.dumps({"files": list(map(str, files)), "trees": trees, "regions": regions})
    command = [openquake_python(), __file__, "--peer"]
    theirs = json.loads(subprocess.check_output(command, input=request, text=True))

    errors = []
    for path in files:
        sources = read_source_model(path, BIN_WIDTH)
        errors.append(worst_rate_error(sources, theirs[str(path)]))
        print(f"{path.name}: {len(sources):,} sources, worst bin off by {errors[-1]:.0e}")
    of_trees = []
    for job in trees:
        try:
            of_trees.append(worst_rate_error(read_job(job).model.sources, theirs[job]))
        except InputError as error:
            assert "OpenQuake would ignore" in str(error), error
    print(f"{len(of_trees)} of {len(trees)} trees read, worst bin off by {max(of_trees):.0e}")
    for job in regions:
        sites, (lon, lat) = read_job(job).sites, theirs[job]
        apart = np.hypot(sites.lon[:, None] - lon, sites.lat[:, None] - lat).min(axis=0).max()
        print(f"Region: {len(sites)} sites for OpenQuake's {len(lon)}, within {apart:.0e} degrees")
        errors.append(float(len(sites) != len(lon) or apart > 1e-4))
    time_smoothed_model(folder / "smoothed.xml")
    return max(errors + of_trees) > 1e-6


if __name__ == "__main__":
    if "--peer" in sys.argv:
        print(json.dumps(peer(json.load(sys.stdin))))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            sys.exit(main(Path(scratch)))
