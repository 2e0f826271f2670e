"""Made-up models against OpenQuake. tests/validation/openquake_regression.py makes the curves."""

import csv
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from hazatlas.core.measures import Imt
from hazatlas.readers.openquake.job import read_job
from validation.openquake_oracle import Reference, level_errors, worst

CASES = sorted(path.parent for path in Path(__file__).parent.glob("cases/*/job.ini"))


def read_expected(path):
    rates = defaultdict(lambda: defaultdict(dict))
    with path.open(newline="") as stream:
        for row in csv.DictReader(stream):
            place = float(row["lon"]), float(row["lat"])
            rates[Imt.parse(row["imt"])][place][float(row["level"])] = float(row["rate"])
    places = list(next(iter(rates.values())))
    curves = {
        imt: (np.array(list(rows[places[0]])), np.array([list(rows[p].values()) for p in places]))
        for imt, rows in rates.items()
    }
    return Reference(*np.array(places).T, curves)


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_levels_are_within_three_percent_of_openquake(folder):
    job = read_job(folder / "job.ini")
    errors = level_errors(job, read_expected(folder / "expected.csv"))
    error, points = worst(errors)
    assert points > 60
    assert abs(error) < 0.03


def test_the_comparison_sees_an_error_of_five_percent():
    folder = CASES[0].with_name("concave_zone")
    reference = read_expected(folder / "expected.csv")
    for levels, _ in reference.curves.values():
        levels /= 1.05
    errors = level_errors(read_job(folder / "job.ini"), reference)
    assert np.nanmedian(list(errors.values())) == pytest.approx(0.05, abs=0.005)
