"""Join the products' summaries into summary.csv."""

import json
from pathlib import Path

from hazatlas.files.csv_out import write_csv
from hazatlas.outputs.summary import COLUMNS
from hazatlas.pipeline.job import run_job


def main(parts: list[Path], out: Path) -> None:
    rows = [row for part in parts for row in json.loads(part.read_text(encoding="utf-8"))]
    write_csv(out, {column: [row.get(column) for row in rows] for column in COLUMNS})


if __name__ == "__main__":
    run_job(main)
