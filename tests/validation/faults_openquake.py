"""Faults against OpenQuake: made-up faults, a subduction interface, and its own errors on PEER.

Usage: HAZATLAS_REFERENCE=... OPENQUAKE_PYTHON=... python tests/validation/faults_openquake.py \\
    [examples] [interface] [peer]

`examples` also rewrites tests/hazard/faults/openquake_levels.json, which the tests read.
"""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict, astuple, replace
from pathlib import Path

import numpy as np

TESTS = Path(__file__).resolve().parents[1]
sys.path[0] = str(TESTS)

from hazard.faults import examples, peer  # noqa: E402
from hazatlas.core.sites import Sites  # noqa: E402
from hazatlas.model.sources import CharacteristicFault  # noqa: E402
from hazatlas.readers.openquake.job import read_job  # noqa: E402


def request(model, sites, spacing, imts=examples.IMTS, levels=examples.LEVELS):
    [fault] = model.sources
    return {
        "fault": asdict(fault),
        "spacing": spacing,
        "sites": np.c_[sites.lon, sites.lat],
        "ground": astuple(model.ground),
        "gmms": [branch.gmm.name for branch in model.branches[fault.region]],
        "imts": list(map(str, imts)),
        "levels": levels,
        "truncation": min(model.truncation.level, 99),
        "upper_only": model.truncation.upper_only,
        "reach": model.reach[fault.region].km,
    }


def openquake(requests):
    """The rates [model, site, imt, level] of each request."""
    python = os.environ.get("OPENQUAKE_PYTHON", ".peers/openquake/bin/python")
    with tempfile.TemporaryDirectory() as folder:
        asked, answered = Path(folder, "requests.json"), Path(folder, "answers.json")
        asked.write_text(json.dumps(requests, default=np.ndarray.tolist))
        subprocess.run(
            [python, TESTS / "hazard/faults/openquake_worker.py", asked, answered], check=True
        )
        return list(map(np.array, json.loads(answered.read_text())))


def compare_examples():
    trees = {"crustal": examples.CRUSTAL, "demanding": examples.DEMANDING}
    requests = []
    for name, fault in examples.FAULTS.items():
        spacing = 1.0 if name in ("widening", "narrowing") else 0.5
        spacing = 0.1 if isinstance(fault, CharacteristicFault) or name == "short" else spacing
        model = examples.model_of(fault, gmms=sum(trees.values(), ()))
        requests.append(request(model, examples.sites_around(name), spacing))
    table = {}
    print("| Fault | Mesh, km | Largest difference in level | Mean |\n|---|---|---|---|")
    answers = zip(examples.FAULTS.items(), requests, openquake(requests), strict=True)
    for (name, fault), asked, rates in answers:
        errors = []
        for (tree, gmms), own in zip(trees.items(), np.split(rates, [4]), strict=True):
            theirs = examples.levels_at_shares(own.mean(axis=0), fault.rates.sum())
            table[f"{name}, {tree}"] = [float(f"{level:.5g}") for level in theirs.ravel()]
            model = examples.model_of(fault, gmms=gmms)
            ours = examples.engine_rates(model, examples.sites_around(name))
            errors.append(examples.levels_at_shares(ours, fault.rates.sum()) / theirs - 1)
        print(
            f"| {name} | {asked['spacing']} | {np.abs(errors).max():.1%} | {np.mean(errors):+.1%} |"
        )
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(row)}" for key, row in table.items())
    (TESTS / "hazard/faults/openquake_levels.json").write_text(f"{{\n{lines}\n}}\n")


def compare_interface(reference):
    """The eastern Hellenic interface alone, from M 6.3 up. Its width is very uneven."""
    model = read_job(reference / "europe/job.ini").model
    [fault] = [source for source in model.sources if source.id == "IF_HELL_GRID03"]
    large = fault.magnitudes > 6.2
    fault = replace(fault, magnitudes=fault.magnitudes[large], rates=fault.rates[large])
    model = replace(model, sources=(fault,))
    sites = Sites.on(model.ground, [28.18, 27.2, 25.74, 25.14], [36.4, 35.55, 35.01, 35.34])
    spacings, weights = (10, 5, 2.5), [branch.weight for branch in model.branches[fault.region]]
    total = 1 / 475 / examples.SHARES[0]  # so the return periods are 475, 4,750 and 47,500 years
    ours = examples.levels_at_shares(examples.engine_rates(model, sites), total)
    print("| Mesh, km | Rhodes | Karpathos | Ierapetra | Heraklion |\n|---|---|---|---|---|")
    answers = openquake([request(model, sites, spacing) for spacing in spacings])
    for spacing, rates in zip(spacings, answers, strict=True):
        errors = ours / examples.levels_at_shares(np.tensordot(weights, rates, 1), total) - 1
        worst = [max(each[:, :2].ravel(), key=abs) for each in errors]
        print(f"| {spacing} |", " | ".join(f"{error:+.1%}" for error in worst), "|")


def compare_peer(reference):
    """Each point where the reference is over 2% from ours."""
    print("| Case | Site | g | Reference | Ours | Exact | Exact on its grid | OpenQuake |")
    print("|---" * 8 + "|")
    for case in peer.CASES[1:]:
        folder = reference / f"peer/Set1-Case{case}"
        with tempfile.TemporaryDirectory() as scratch:
            job_file = peer.write_job(folder, Path(scratch))
            job, ours = read_job(job_file), peer.probabilities(job_file)
            exact = peer.by_plane_geometry(folder, job_file)
            on_grid = peer.by_plane_geometry(folder, job_file, peer.reference_step(folder))
        _, levels, expected = peer.expected(folder)
        unfair = (expected > peer.FLOOR) & (np.abs(ours - expected) > 0.02 * expected)
        if not unfair.any():
            continue
        spacing = 1.0 if case == "5" else 0.1  # case 5 has 150 magnitudes
        [rates] = openquake([request(job.model, job.sites, spacing, job.levels, levels[None])])
        for site, level in zip(*np.nonzero(unfair), strict=True):
            value = expected[site, level]
            others = (ours, exact, on_grid, -np.expm1(-rates[0, :, 0]))
            errors = " | ".join(f"{each[site, level] / value - 1:+.1%}" for each in others)
            print(f"| {case} | {site + 1} | {levels[level]} | {value:.2e} | {errors} |")


if __name__ == "__main__":
    parts = sys.argv[1:] or ("examples", "interface", "peer")
    if "examples" in parts:
        compare_examples()
    if "interface" in parts:
        compare_interface(Path(os.environ["HAZATLAS_REFERENCE"]))
    if "peer" in parts:
        compare_peer(Path(os.environ["HAZATLAS_REFERENCE"]))
