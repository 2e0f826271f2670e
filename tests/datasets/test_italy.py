"""The Italian model, from its tables to POT, against independent integrals."""

import csv
from pathlib import Path

import numpy as np
import pytest

import italy_oracle
from hazatlas.config.load import load_config
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.datasets.load import load_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.products.pot.quantities import pot_quantities

CONFIG = load_config()
TOLERANCES = dict.fromkeys(["threshold", "slope", "pot_mean", "pot_p95"], 0.01)
TOLERANCES |= {"pot_std": 0.02, "pot_cov": 0.02}


def ours(lon, lat, imt, config=CONFIG):
    model = load_model(config)
    curves = compute_curves(model, Sites.on(model.ground, lon, lat), [imt])
    return pot_quantities(*curves.of(imt), config.return_periods, config.all_percentiles)


def test_shipped_rates_follow_from_the_published_parameters():
    model = italy_model()
    assert (len(model.sources), len(model.imts)) == (36, 47)
    for source, (zone, *_) in zip(model.sources, italy_oracle.zones(), strict=True):
        np.testing.assert_allclose(
            (source.magnitudes, source.rates), italy_oracle.class_rates(zone), 1e-7
        )


@pytest.mark.parametrize("imt", ["PGA", "SA(0.3)", "SA(1.0)"])
def test_brute_force_table(imt):
    with (Path(__file__).parents[1] / "reference/pot_brute_force.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["imt"] == imt]
    lon, lat, years = ([float(row[key]) for row in rows] for key in ("lon", "lat", "return_period"))
    result = ours(lon, lat, Imt.parse(imt))
    columns = [CONFIG.return_periods.index(value) for value in years]
    assert len(rows) == 18
    for name, tolerance in TOLERANCES.items():
        expected = [float(row[name]) for row in rows]
        np.testing.assert_allclose(result[name][range(18), columns], expected, tolerance)


@pytest.mark.parametrize(
    ("lon", "lat", "period"),
    [(15.0756, 37.5597, 0.0), (18.17, 40.35, 2.0), (11.95, 36.8, 0.1), (11.35, 46.5, 0.5)],
    ids=["corner of two zones", "Lecce", "Pantelleria", "Bolzano"],
)
def test_equation_5(lon, lat, period):
    result = ours(lon, lat, Imt(period))
    scenarios = italy_oracle.scenarios(lon, lat, period)
    for column, years in enumerate(CONFIG.return_periods):
        expected = italy_oracle.pot(*scenarios, years)
        for name, tolerance in TOLERANCES.items():
            assert result[name][0, column] == pytest.approx(expected[name], tolerance), name


@pytest.mark.parametrize(("vs30", "term"), [(750, "ca"), (360, "cs")])
def test_equation_6_for_other_site_classes(vs30, term):
    rock = ours(13.399, 42.349, Imt(1.0))
    soil = ours(13.399, 42.349, Imt(1.0), load_config(overrides={"vs30": vs30}))
    factor = 10 ** italy_oracle.coefficients(1.0)[term]
    np.testing.assert_allclose(soil["pot_mean"], factor * rock["pot_mean"], 1e-3)
    np.testing.assert_allclose(soil["slope"], rock["slope"], 2e-3)


def test_sardinia_is_no_data():
    assert all(np.isnan(values).all() for values in ours(9.11, 39.22, Imt(0.0)).values())
