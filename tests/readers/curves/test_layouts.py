"""Every header of a table of hazard curves is understood, carried through, named or refused."""

from itertools import count

import numpy as np
import pytest

from hazatlas.core.errors import InputError
from hazatlas.files.tables.options import TableOptions
from hazatlas.pipeline.pot_from_files import PotRequest, write_pot_table
from hazatlas.readers.curves.files import read_curve_blocks

G = 9.80665
LEVELS = np.array([0.05, 0.1, 0.2, 0.4, 0.8, 1.6])
RATES = (LEVELS / 0.3) ** -3 / 475
POES = -np.expm1(-RATES * 10)


def table(header, *columns):
    rows = zip(*np.broadcast_arrays(*columns), strict=True)
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def wide(form, levels=LEVELS, values=RATES, keys=("name,lon,lat", "A,1,2")):
    headers = ",".join(form.format(level) for level in levels)
    return f"{keys[0]},{headers}\n{keys[1]},{','.join(map(str, values))}\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **given):
        (tmp_path / "curves.csv").write_text(text, encoding="utf-8")
        return list(read_curve_blocks([tmp_path / "curves.csv"], **given))

    return read


@pytest.fixture
def pot(tmp_path, read_rows):
    def run(*texts, years=(475,), **request):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        write_pot_table(paths, tmp_path / "pot.csv", PotRequest(years, **request))
        return read_rows(tmp_path / "pot.csv")

    return run


@pytest.mark.parametrize(
    "text",
    [
        *(
            table(f"{header},Annual rate", LEVELS * size, RATES)
            for header, size in {
                "PGA [ms-2]": G,
                "PGA (ms^-2)": G,
                "PGA (ft/s2)": G / 0.3048,
                "PGA in/s^2": G / 0.0254,
                "SA(1.0) [cm.s-2]": 100 * G,
                "level_gal": 100 * G,
                "PGA (%g)": 100,
                "Sa (T=1.0 s) in mg": 1000,
                "ag/g": 1,
                "Sa(1.0)": 1,
                "Spectral acceleration": 1,
                "Ground motion (g)": 1,
            }.items()
        ),
        table("level,rate,unit", LEVELS * G, RATES, "m/s2"),
        table("imt,level,rate,Units", "PGA", LEVELS * G * 100, RATES, "cm/s2"),
        table("level (m/s2),rate,unit", LEVELS * G, RATES, "m/s^2"),
        table("site,level [m/s2],rate", "A", LEVELS * G, RATES),
        table("level,rate,rate_unit", LEVELS, RATES * 100, "per century"),
        *(
            table(f"PGA (g),{header}", LEVELS, values)
            for header, values in {
                "Exceedance rate in 50 years": RATES * 50,
                "Rate per 1000 yr": RATES * 1000,
                "rate_50yr": RATES * 50,
                "Frequency per century": RATES * 100,
                "lambda (1/yr)": RATES,
                "Rate [yr^-1]": RATES,
                "Exceedances/year": RATES,
                "Annual frequency 84th percentile": RATES,
                "Rate MPS04": RATES,
                "Return period (kyr)": 1e-3 / RATES,
                "Probability in 10 years (%)": 100 * POES,
                "poe_10y": POES,
            }.items()
        ),
        table("site,level,rate (per 50 years)", "A", LEVELS, RATES * 50),
        "# investigation_time=10.0\n" + table("level,poe", LEVELS, POES),
        table(
            "PGA (g),Annual frequency 5th percentile,AFE,Annual frequency 95th percentile",
            *(LEVELS, RATES / 5, RATES, RATES * 3),
        ),
        table("PGA,Rate (5th percentile),AFE", LEVELS, RATES / 5, RATES),
        table("level,return_period,rate", LEVELS, 1 / RATES, RATES),
        table("level,rate,note", LEVELS, RATES, ["", "", "x", "x", "", ""]),
        table("level,rate", np.append(0, LEVELS), np.append(9, RATES)),
        *map(wide, ["{}", "{:.3e}", "{}g", "{} g", "PGA_{}", "X{}", "rate-{}", "SA(1.0)>{} (g)"]),
        wide("iml_{}").replace("_0.", "_0p").replace("_1.", "_1p"),
        wide("{:.10g} cm/s2", LEVELS * G * 100),
        wide("PGA [m/s2] {:.10g}", LEVELS * G),
        wide("{}", LEVELS * G, keys=("site,imt,unit", "A,PGA,m/s2")),
        wide("poe_10yr_{}", values=POES),
        "#,\"generated_by='OpenQuake engine 3.26.2', investigation_time=10.0, imt='PGA'\"\n"
        + wide("poe-{:.7f}", [0, *LEVELS], [0.995, *POES], ("lon,lat,depth", "1,2,0")),
    ],
    ids=count(),
)
def test_every_spelling_gives_the_same_curve(read, text):
    (block,) = read(text)
    np.testing.assert_allclose(block.levels, LEVELS, rtol=1e-9)
    np.testing.assert_allclose(block.rates, [RATES], rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *(
            (table(f"{header},rate", LEVELS, RATES), "unit that is not read")
            for header in ("PGA (dyn/g)", "PGA x 100", "PGA (0.01 g)", "PGV_cm_s", "ln PGA")
        ),
        *(
            (table(f"PGA,{header}", LEVELS, RATES / 9), "scale or a time")
            for header in ("Rate x 1000", "Rate (10^-3/yr)", "rate50", "Rate (%)", "Rate per hour")
        ),
        (table("PGA,Exceedance in 50 years", LEVELS, POES), "scale or a time"),
        *(
            (table(f"PGA,{header}", LEVELS, RATES), "scale or a time")
            for header in ("log10_rate", "monthly rate", "fifty-year rate")
        ),
        *(
            (table(f"{header},rate", LEVELS, RATES), "unit that is not read")
            for header in ("log10(PGA)", "pgacms2", "PGA (\u00b5g)")
        ),
        (table("PGA,incremental rate", LEVELS, RATES), "not that of exceedance"),
        (table("level,rate,Einheit", LEVELS, RATES, "m/s2"), "holds units of acceleration"),
        (table("PGA,rate_gal", LEVELS, RATES), "scale or a time"),
        (table("level,rate,unit", LEVELS, RATES, "cm/s"), "line 2: unit is 'cm/s'"),
        (table("level (g),rate,unit", LEVELS, RATES, "m/s2"), "header of level states 'g'"),
        ("# levels in cm/s2\n" + table("level,rate", LEVELS, RATES), "names the unit"),
        (table("PGA,Rate low,Rate high", LEVELS, RATES, RATES), "could both be the hazard"),
        (table("PGA,SA(1.0),rate", LEVELS, LEVELS, RATES), "could both be the levels"),
        (table("imt,PGA,rate", "SA(1.0)", LEVELS, RATES), "states both"),
        (wide("{}").replace("0.4,", "O.4,", 1), "'O.4' looks like a level"),
        (wide("PGA_{}").replace("PGA_1.6", "SA(1.0)_1.6"), "looks like a level"),
        (wide("SA({})"), "not those of hazard curves"),
        (wide("PGA-{}", [0.1, 0.05, 0.02], [0.2, 0.3, 0.4]), "not those of hazard curves"),
    ],
    ids=count(),
)
def test_what_has_two_meanings_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_other_measures_keep_their_unit(read):
    (block,) = read(table("imt,level,rate,unit", "PGV", LEVELS * 90, RATES, "cm/s"))
    np.testing.assert_array_equal(block.levels, LEVELS * 90)


def test_a_column_of_years_is_said_not_to_apply(read, caplog):
    read(table("level,rate,time_span", LEVELS, RATES, "50"))
    assert "'time_span' is copied, not applied" in caplog.text


def test_columns_that_lose_are_named_once(read, caplog):
    read(table("PGA,Frequency low,AFE,Frequency high", LEVELS, RATES / 5, RATES, RATES * 3))
    (notice,) = caplog.messages
    assert "'Frequency low', 'Frequency high' are ignored" in notice


def test_our_own_tables_give_no_notice(read, caplog):
    read(table("site,lon,lat,imt,level,rate,method,basis", "A", 1, 2, "PGA", LEVELS, RATES, *"xy"))
    assert not caplog.messages


def stacked(header, labels, scales, moved):
    """Curves whose thresholds are `scales` times 0.3 g, on the same levels or on their own."""
    parts = [
        table("", "A", label, *((LEVELS * x, RATES) if moved else (LEVELS, RATES * x**3)))[1:]
        for label, x in zip(labels, scales, strict=True)
    ]
    return f"site,{header},level,rate\n" + "".join(parts)


@pytest.mark.parametrize("moved", [False, True])
def test_a_column_that_tells_curves_apart_is_carried_through(pot, moved):
    rows = pot(
        stacked("statistic", [0.16, "mean", 0.84], [0.7, 1, 1.3], moved),
        stacked("file", ["x"], [1], moved),
    )
    assert [row["statistic"] for row in rows[:3]] == [0.16, "mean", 0.84]
    assert rows[3]["input_file"] == "x"
    assert [row["threshold"] for row in rows] == pytest.approx([0.21, 0.3, 0.39, 0.3])


def test_a_column_that_names_measures_is_the_imt(pot):
    rows = pot(stacked("quantity", ["pga", "SA(1)"], [1, 0.5], moved=False))
    assert [(row["imt"], row["threshold"]) for row in rows] == [("PGA", 0.3), ("SA(1.0)", 0.15)]


def test_rounded_return_periods_reach_the_ends_of_a_curve(pot, caplog):
    levels = [0.079, 0.104, 0.122, 0.142, 0.164, 0.191, 0.261, 0.334, 0.452]
    poes = [0.81, 0.63, 0.5, 0.39, 0.3, 0.22, 0.1, 0.05, 0.02]
    rows = pot(table("PGA (g),Probability in 50 years", levels, poes), years=(30, 2475, 2600))
    assert [row["threshold"] for row in rows[:2]] == pytest.approx([0.079, 0.452])
    assert rows[1]["pot_mean"] > 0.452
    assert "longer than the curve's last" in rows[2]["no_data_reason"]
    assert "(2600 years), runs from 30.107 to 2474.9 years" in caplog.text


def test_options_that_no_file_needs_are_named(pot, caplog):
    options = TableOptions(sheet="x", encoding="cp1250")
    pot(table("PGA,rate", LEVELS, RATES), imt="PGA", investigation_time=50, options=options)
    named = {notice.split()[0] for notice in caplog.messages if "is not used" in notice}
    assert named == {"--imt", "--investigation-time", "--sheet", "--encoding"}
