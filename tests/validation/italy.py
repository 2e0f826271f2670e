"""A finished default run against brute force and the paper: italy.py results/italy."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

import italy_oracle
from hazatlas.config.load import load_config
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.pipeline.plan import Plan
from hazatlas.products.pot.quantities import pot_quantities
from running import rows

REFERENCE = Path(__file__).parents[1] / "reference"
QUANTITIES = ("threshold", "slope", "pot_mean", "pot_std", "pot_cov", "pot_p95")
RANDOM_CELLS = 60
CONFIG, MODEL = load_config(), italy_model()


def ours(lon, lat, imt):
    curves = compute_curves(MODEL, Sites.on(MODEL.ground, lon, lat), [imt])
    return pot_quantities(curves, imt, CONFIG)


def print_worst(title, errors):
    worst = 100 * np.abs(errors).max(axis=0)
    print(f"| {title} ({len(errors)} rows) |", " | ".join(f"{e:.2f}%" for e in worst), "|")


def brute_force_table():
    table, errors = rows(REFERENCE / "pot_brute_force.csv"), []
    for name in sorted({row["imt"] for row in table}):
        chosen = [row for row in table if row["imt"] == name]
        result = ours(
            *([float(row[key]) for row in chosen] for key in ("lon", "lat")), Imt.parse(name)
        )
        for site, row in enumerate(chosen):
            column = CONFIG.return_periods.index(float(row["return_period"]))
            errors.append([result[q][site, column] / float(row[q]) - 1 for q in QUANTITIES])
    print_worst("Reference table", errors)


def random_cells(plan):
    cells = np.random.default_rng(0).choice(np.flatnonzero(plan.mask), RANDOM_CELLS, replace=False)
    errors = []
    for imt in map(Imt, (0.0, 0.2, 2.0)):
        lon, lat = plan.grid.centres(cells)
        result = ours(lon, lat, imt)
        for site in range(RANDOM_CELLS):
            scenarios = italy_oracle.scenarios(lon[site], lat[site], imt.period)
            for column, years in enumerate(CONFIG.return_periods):
                expected = italy_oracle.pot(*scenarios, years)
                assert (expected is None) == np.isnan(result["threshold"][site, column])
                if expected:
                    errors.append([result[q][site, column] / expected[q] - 1 for q in QUANTITIES])
    print_worst("Random cells", errors)


def paper_tables(results):
    table = {(r["site"], r["imt"], r["return_period"]): r for r in rows(results / "sites/pot.csv")}
    for paper in rows(REFERENCE / "paper_table1.csv"):
        key = (paper["site"], paper["imt"], paper["return_period"])
        pairs = [f"{float(table[key][q]):.3f} / {float(paper[q]):.3f}" for q in QUANTITIES]
        print("|", " | ".join([*key, *pairs]), "|")
    for row in rows(results / "summary.csv"):
        if "_increase_" in row["map"]:
            print(row["map"], f"{float(row['mean']):.1f}")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    brute_force_table()
    random_cells(Plan.load(folder / "work/plan.npz"))
    paper_tables(folder)
