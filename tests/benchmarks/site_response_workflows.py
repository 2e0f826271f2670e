"""CPU time of two whole runs from empty folders: the soil study, and a Level 1 POT map of Italy."""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from hazatlas.core.paths import data_folder

HAZATLAS = Path(sys.executable).with_name("hazatlas")


def cpu_seconds(base, overrides):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "own.yaml").write_text(json.dumps(overrides))
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [HAZATLAS, "run", base, "own.yaml", "--cores", "1"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        sys.exit(done.stderr)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    records, vs30 = data_folder() / "records" / "rock20", data_folder() / "italy" / "vs30.grd"
    seconds = cpu_seconds("soil", {"soil": {"records": str(records) if records.is_dir() else None}})
    motions = "rock20" if records.is_dir() else "stochastic motions"
    print(f"Soil study, 12,000 analyses on {motions}, with tables and figures: {seconds:.0f} CPU s")
    if not vs30.is_file():
        print(f"Level 1 POT map of Italy: skipped, as {vs30} is missing")
        return
    soil = {"map": {"level": 1, "vs30": str(vs30), "crs": "EPSG:4326", "nodata": 603}}
    seconds = cpu_seconds("italy", {"sites": None, "products": ["pot"], "soil": soil})
    print(f"Level 1 POT map of Italy: {seconds:.0f} CPU s")


if __name__ == "__main__":
    main()
