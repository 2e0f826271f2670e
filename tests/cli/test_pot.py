"""`hazatlas pot`, from files to files."""

from itertools import count
from pathlib import Path

import numpy as np
import pytest
import rasterio

from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.engine import compute_curves
from hazatlas.pipeline.pot_from_files_maps import grid_of_sites
from hazatlas.products.pot.statistics import extended_pot
from hazatlas.readers.curves import long as curve_files_long

EXPORTS = sorted((Path(__file__).parents[1] / "reference/openquake").glob("hazard_curve-*.csv"))
LEVELS = np.geomspace(0.005, 2, 14)
RATES = (LEVELS / 0.3) ** -3 / 475
PARETO = {"threshold": 0.3, "slope": 3, "pot_mean": 0.45, "pot_std": 0.3 * 0.75**0.5}
PARETO |= {"pot_cov": 3**-0.5, "pot_p95": 0.3 * 20 ** (1 / 3)}
LONG = "site,lon,lat,imt,level,rate\n"
COMMENT = (
    "#,,,\"generated_by='OpenQuake engine', kind='mean', investigation_time=50.0, imt='PGA'\"\n"
)


def lines(*columns, separator=","):
    return "".join(
        separator.join(f"{v:.7g}" for v in row) + "\n" for row in np.column_stack(columns)
    )


def long_rows(site, lon=1, imt="PGA", scale=1):
    return [f"{site},{lon},2,{imt},{x * scale},{y}\n" for x, y in zip(LEVELS, RATES, strict=True)]


def export(lon, lat, scale=1.0, comment=COMMENT):
    poes = -np.expm1(-50 * np.outer(np.broadcast_to(scale, np.size(lon)) ** 3, RATES))
    header = "lon,lat,depth," + ",".join(f"poe-{level:.7f}" for level in LEVELS)
    return f"{comment}{header}\n{lines(lon, lat, np.zeros_like(lon), poes)}"


@pytest.fixture
def pot(hazatlas, read_rows):
    def run(text, *options):
        Path("curves.csv").write_text(text, encoding="utf-8")
        hazatlas("pot", "curves.csv", "--return-period", 475, "--out", "pot.csv", *options)
        return read_rows("pot.csv")

    return run


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("level,rate\n" + lines(LEVELS, RATES), []),
        (lines(LEVELS, RATES, separator="  "), []),
        ("Annual rate of exceedance\tSa (g)\n" + lines(RATES, LEVELS, separator="\t"), []),
        ("PGA [g];lambda\n" + lines(LEVELS, RATES, separator=";").replace(".", ","), []),
        ("level,rate\n" + lines(LEVELS[::-1], RATES[::-1]), []),
        ("SA(1.0),Return period (yr)\n" + lines(LEVELS, 1 / RATES), []),
        ("iml,poe\n" + lines(LEVELS, -np.expm1(-50 * RATES)), ["--investigation-time", 50]),
        ("PGA,Probability in 50 years\n" + lines(LEVELS, -np.expm1(-50 * RATES)), []),
        ("PGA,Annual probability\n" + lines(LEVELS, -np.expm1(-RATES)), []),
        ("PGA (g),Annual rate,Remarks\n" + lines(LEVELS, RATES).replace("\n", ",x\n"), []),
        ("# level rate\n" + lines(LEVELS, RATES, separator=" "), []),
        (LONG + "".join(long_rows("A")), []),
        (export([1], [2]), []),
        (export([1], [2], comment=""), ["--investigation-time", 50, "--imt", "pga"]),
        (export([1], [2], comment="# path=('b',), investigation_time=50.0, imt=\"PGA\"\n"), []),
    ],
    ids=count(),
)
def test_every_format_gives_the_closed_form(pot, text, options):
    (row,) = pot(text, *options)
    assert list(row)[:11] == ["site", "lon", "lat", "imt", "return_period", *PARETO]
    assert {name: row[name] for name in PARETO} == pytest.approx(PARETO, rel=1e-3)


def test_real_openquake_exports_give_the_pot_of_our_own_curves(hazatlas, read_rows, mixed):
    hazatlas("pot", *EXPORTS, "--return-period", 475, "--out", "pot.csv", "--maps", "maps")
    rows = read_rows("pot.csv")
    assert [row["imt"] for row in rows] == ["PGA"] * 6 + ["SA(1.0)"] * 6
    sites = Sites.on(mixed.ground, *([row[name] for row in rows[:6]] for name in ("lon", "lat")))
    curves = compute_curves(mixed, sites, [PGA, Imt(1.0)])
    ours = [extended_pot(*curves.of(imt), [475], resolved=True).mean[:, 0] for imt in curves.imts]
    assert [row["pot_mean"] for row in rows] == pytest.approx(np.concatenate(ours), rel=0.03)
    with rasterio.open("maps/pot_mean_PGA_475yr.tif") as raster:
        assert raster.res == pytest.approx((0.4, 0.6))
        pixels = np.ravel(list(raster.sample(zip(sites.lon, sites.lat, strict=True))))
    assert pixels == pytest.approx([row["pot_mean"] for row in rows[:6]], rel=1e-6)


def test_large_tail_shares_and_no_data_are_said_once(pot, caplog):
    rows = pot(export([1, 2, 3, 4], [2] * 4, [0.01, 1, 4, 100]), "--percentile", 84)
    assert rows[1]["pot_p84"] == pytest.approx(0.3 / 0.16 ** (1 / 3), rel=1e-4)
    assert rows[2]["pot_mean_tail_share"] == pytest.approx((1.2 / 2) ** 2 / 3, abs=1e-3)
    assert np.isnan(rows[3]["threshold"]) and "fewer than two" in rows[3]["no_data_reason"]
    assert caplog.text.count("pot_mean rests on the extended tail") == 1
    assert "1 of 4 rows have no-data" in caplog.text


def test_curves_are_told_apart_and_keep_their_order(pot):
    rows = long_rows("Peglio", -1) + long_rows("Peglio", -2, scale=2)
    rows += long_rows("Peglio", -1, "sa(1)", scale=0.5) + long_rows("Peglio", -1)
    found = [
        (row["lon"], row["imt"], round(row["threshold"], 4)) for row in pot(LONG + "".join(rows))
    ]
    assert found == [(-1, "PGA", 0.3), (-2, "PGA", 0.6), (-1, "SA(1.0)", 0.15), (-1, "PGA", 0.3)]
    np.random.default_rng(0).shuffle(rows)
    thresholds = sorted(row["threshold"] for row in pot(LONG + "".join(rows)))
    assert thresholds == pytest.approx([0.15, 0.3, 0.3, 0.6])


def test_a_long_table_streams_in_batches(pot, monkeypatch):
    monkeypatch.setattr(curve_files_long, "BATCH_ROWS", 1000)
    scales = 1 + np.arange(3500) % 3
    rows = [row for site, scale in enumerate(scales) for row in long_rows(site, scale=scale)]
    assert [row["threshold"] for row in pot(LONG + "".join(rows))] == pytest.approx(0.3 * scales)
    with pytest.raises(InputError, match="goes on with the curve of line 2"):
        pot(LONG + "".join(rows[:7] + rows[14:] + rows[7:14]))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("level,rate\n0.1,0.01\n0.2,0.001\n0.3,0.002\n", [], "line 4: The curve rises"),
        (COMMENT + "lon,lat,poe-0.1,poe-0.2\n1,2,0.5,0.1\n1,3,0.1,0.2\n", [], "line 4: .* rises"),
        (COMMENT + "lon,lat,poe-0.1,poe-0.2\n1,2,1.5,0.1\n", [], "line 3: .* from 0 to 1"),
        (COMMENT + "lon,lat,poe-0.1,poe-0.10\n1,2,0.5,0.1\n", [], "new, positive level"),
        ("level,rate\n0.1,0.01\n0.2,-0.001\n", [], "line 3"),
        ("level,rate\n0,0.01\n0.2,0.001\n", [], "line 2: The level is 0"),
        ("level,rate\n0.1,0.01\n0.2,0.002\n0.2,0.001\n", [], "line 4: .* twice"),
        ("level,rate\n0.1,0.01\n", [], "one level"),
        (lines(RATES, LEVELS), [], "does not ascend"),
        ("PGV (cm/s),rate\n10,0.01\n20,0.001\n", [], "in g"),
        ("level,poe\n0.1,0.5\n0.2,0.1\n", [], "--investigation-time"),
        ("a,b,c\n1,2,3\n", [], "not those of hazard curves"),
        (export([1], [2]), ["--investigation-time", 1], "is 50 years, not 1"),
        (export([1], [2]) + export([1], [2], comment="# imt='SA(1.0)'\n"), [], "joins exports"),
        (export([1], [2]), ["--imt", "SA(1.0)"], "holds PGA"),
        (export([1], [2]), ["--return-period", -5], "not a return period"),
        (export([1], [2]), ["--percentile", 0.95], "not a percentile"),
        (export([1], [2]), ["--out", "curves.csv"], "would replace"),
        (export([1, 2, 3.4], [2, 3, 4]), ["--maps", "maps"], "do not form a grid"),
        (export([1, 2, 1, 1], [2, 2, 3, 3]), ["--maps", "maps"], "2 curves of PGA"),
    ],
    ids=count(),
)
def test_bad_input_is_refused_and_leaves_nothing(pot, text, options, words):
    with pytest.raises(InputError, match=words):
        pot(text, *options)
    assert [path.name for path in Path().iterdir()] == ["curves.csv"]


@pytest.mark.parametrize(("west", "step"), [(6.025, 0.05), (179.5, 1 / 60), (-20.3, 0.123)])
def test_a_masked_grid_is_recovered_from_rounded_coordinates(west, step):
    row, column = np.nonzero(np.random.default_rng(1).random((70, 90)) < 0.6)
    lon = (west + step * column + 180) % 360 - 180
    grid, cells = grid_of_sites(
        lon.astype(np.float32).astype(float).round(5), (45 - step * row).round(5)
    )
    assert grid.shape == (70, 90) and np.array_equal(cells, row * 90 + column)
    assert grid.affine == pytest.approx(
        (step, 0, west - step / 2, 0, -step, 45 + step / 2), abs=2e-5
    )


def test_towns_with_rounded_coordinates_are_no_grid():
    lon, lat = np.random.default_rng(2).uniform(10, 13, (2, 900)).round(2)
    with pytest.raises(InputError, match="scattered"):
        grid_of_sites(lon, lat)
