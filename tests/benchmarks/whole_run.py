"""Time, memory and disk of whole runs, with each stage's share, beside an earlier commit's.

    python tests/benchmarks/whole_run.py [--against COMMIT] [--one-core] [CONFIG ...]

Each side has a cache of its own. Its first run is `italy` from an empty one, and small runs compile
the rest. The earlier commit is installed under .peers/, with the libraries that it pinned. Its
stages are as Snakemake sampled them, if it is that old, which misses each job's last moments.
It fails if a run is over 10% slower than the earlier commit's.
"""

import argparse
import csv
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from measure import folder_bytes, measure

ROOT = Path(__file__).resolve().parents[2]
SLOWEST = 1.1
# Greece has every type of source.
WARM_UP = "name: warm\ngrid: {bounds: [21, 37, 23, 39], spacing: 0.1, mask: null}\nsites: null"


def installed(commit):
    """The Python of that commit."""
    name = subprocess.check_output(["git", "rev-parse", "--short", commit], cwd=ROOT, text=True)
    folder = ROOT / ".peers" / f"hazatlas-{name.strip()}"
    python, done = folder / ".venv/bin/python", folder / ".installed"
    if not done.exists():
        folder.mkdir(parents=True, exist_ok=True)
        files = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=files, cwd=folder, check=True)
        subprocess.run([sys.executable, "-m", "venv", ".venv"], cwd=folder, check=True)
        pip = [python, "-m", "pip", "install", "--quiet", "-c", "constraints.txt", "-e", "."]
        subprocess.run(pip, cwd=folder, check=True)
        done.touch()
    return python


class Side:
    def __init__(self, label, python, folder, **environment):
        self.label, self.python, self.folder = label, python, folder
        cache = folder / "cache"
        shutil.rmtree(cache, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "warm.yaml").write_text(WARM_UP)
        self.environment = {"NUMBA_CACHE_DIR": cache, "XDG_CACHE_HOME": cache, **environment}

    def run(self, *configs, cores=2):
        results = self.folder / "results" / Path(configs[-1]).stem
        shutil.rmtree(results, ignore_errors=True)
        command = [self.python, "-m", "hazatlas", "run", *configs, f"--cores={cores}"]
        return measure(command, self.folder, **self.environment), results

    def report(self, name, title, cores=2):
        usage, results = self.run(name, cores=cores)
        print(
            f"{title}, {self.label}: {usage.cpu_seconds:.1f} CPU s, {usage.wall_seconds:.1f} s on "
            f"{cores} core{'s' * (cores > 1)}, largest process {usage.peak_megabytes:.0f} MB, "
            f"{folder_bytes(results) / 1e9:.2f} GB on disk\n  {shares(results, usage.cpu_seconds)}",
            flush=True,
        )
        return usage


def shares(results, total):
    seconds = Counter()
    for path in (results / "benchmarks").rglob("*.tsv"):
        rule = path.relative_to(results / "benchmarks").parts[0].removesuffix(".tsv")
        (row,) = csv.DictReader(path.read_text().splitlines(), delimiter="\t")
        seconds[rule] += 0.0 if row["cpu_time"] == "NA" else float(row["cpu_time"])
    seconds["outside any job"] = total - sum(seconds.values())
    return ", ".join(f"{k} {v / total:.0%}" for k, v in seconds.most_common() if v > total / 100)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("configs", nargs="*", default=["italy", "italy-1km", "europe"])
    parser.add_argument("--against", metavar="COMMIT")
    parser.add_argument("--one-core", action="store_true", help="also run the last on one core")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).absolute()
        sides = [Side("now", sys.executable, folder / "now")]
        if commit := arguments.against:
            sides.append(Side(commit, installed(commit), folder / "earlier", PYTHONPATH=""))
        ratios = []
        for number, name in enumerate(["italy", *arguments.configs]):
            for side in sides if not name.startswith("italy") else ():
                side.run(name, "warm.yaml")
            title = name if number else "italy from an empty cache"
            now, *earlier = (side.report(name, title) for side in sides)
            for usage in earlier:
                ratios.append(usage.cpu_seconds / now.cpu_seconds)
                print(f"{title}: {ratios[-1]:.2f} times as fast as {commit}\n", flush=True)
        if arguments.one_core:
            alone = sides[0].report(name, title, cores=1)
            print(f"Two cores give {alone.wall_seconds / now.wall_seconds:.2f} times one's speed")
    return int(any(ratio < 1 / SLOWEST for ratio in ratios))


if __name__ == "__main__":
    sys.exit(main())
