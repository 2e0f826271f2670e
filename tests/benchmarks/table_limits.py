"""Time and memory of the table reader and writer: long files, and files past each limit.

    python tests/benchmarks/table_limits.py

Each case runs in a process of its own, under a 2 GB cap on its address space.
"""

import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import openpyxl

from hazatlas.core.errors import InputError
from hazatlas.core.sites import Ground
from hazatlas.files.csv_out import csv_writer
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.read import read_chunks
from hazatlas.readers.site_list import LAT, LON, MAX_SITES, read_sites

CAP_BYTES = 2 * 10**9
CURVE_ROWS = 5_000_000
ROW = b"<row><c><v>9.1</v></c><c><v>45.2</v></c></row>"
FAR_ROW = b'<row><c r="XFD2"/></row>'


def write_sites(path, count):
    rows = (f"town {i};9,{i:06};45,{i:06}\n" for i in range(count))
    path.write_text("name;lon;lat\n" + "".join(rows))


def write_workbook(path, filler, count):
    book = openpyxl.Workbook()
    book.active.append(["lon", "lat"])
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    head, end, tail = parts.pop("xl/worksheets/sheet1.xml").partition(b"</sheetData>")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.writelines([head, *[filler * 1000] * (count // 1000), end, tail])


def write_huge(path):
    with path.open("wb") as file:
        file.truncate(5 * 10**9)


SITE_LISTS = {
    "20,000 sites": lambda path: write_sites(path, MAX_SITES // 10),
    "200,000 sites": lambda path: write_sites(path, MAX_SITES),
    "200,000 sites, xlsx": lambda path: write_workbook(path, ROW, MAX_SITES),
    "2,000,000 sites": lambda path: write_sites(path, 10 * MAX_SITES),
    "1,000,000 sites, xlsx": lambda path: write_workbook(path, ROW, 5 * MAX_SITES),
    "5 GB file": write_huge,
    "one line of 100 MB": lambda path: path.write_text("lon,lat\n" + "9," * 50_000_000),
    "100 million empty lines": lambda path: path.write_text("lon,lat\n" + "\n" * 10**8),
    "xlsx of 300 MB unpacked": lambda path: write_workbook(path, b" " * 1000, 300_000),
    "xlsx of 30 million empty rows": lambda path: write_workbook(path, b"<row/>", 30_000_000),
    "xlsx with cells in column XFD": lambda path: write_workbook(path, FAR_ROW, 100_000),
}


def sites(path):
    return f"read {len(read_sites(path, Ground(800.0))):,}"


def write_curves(path):
    random = np.random.default_rng(0)
    with csv_writer(path) as write:
        for _ in range(CURVE_ROWS // 100_000):
            place = np.repeat(random.uniform(0, 90, 2000), 50)
            names = np.repeat(np.array([f"town {i}" for i in range(2000)], dtype=object), 50)
            levels = np.tile(np.geomspace(1e-3, 5, 50), 2000)
            rates = random.random(100_000, np.float32)
            write({"site": names, "lon": place, "lat": place, "level": levels, "rate": rates})
    return f"wrote {CURVE_ROWS:,} rows"


def stream_curves(path):
    columns = [Column("site", kind="text"), LON, LAT, Column("level"), Column("rate")]
    return f"read {sum(map(len, read_chunks(path, columns))):,} rows"


def load_with_numpy(path):
    return f"read {len(np.loadtxt(path, 'O,f8,f8,f8,f8', delimiter=',', skiprows=1)):,} rows"


def measure(function, path):
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    start = time.process_time()
    try:
        outcome = globals()[function](Path(path))
    except InputError as error:
        outcome = f"refused{str(error).removeprefix(path)[:70]}"
    seconds = time.process_time() - start
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    print(f"{seconds:6.2f} CPU s {int(peak) / 1e3:5.0f} MB  {outcome}")


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.xlsx"

        def run(label, function):
            print(f"{label:32}", end="", flush=True)
            subprocess.run([sys.executable, __file__, function.__name__, path], check=True)

        for label, write in SITE_LISTS.items():
            write(path)
            run(label, sites)
        for function in (write_curves, stream_curves, load_with_numpy):
            run(function.__name__, function)


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[1:] else main()
