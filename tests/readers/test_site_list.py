"""A site list gives the same sites however it was saved, or a message that names the cause."""

import codecs
import logging

import numpy as np
import pytest

from hazatlas.core.errors import InputError
from hazatlas.core.sites import Ground
from hazatlas.files.tables.options import TableOptions
from hazatlas.pipeline.preflight import preflight
from hazatlas.pipeline.run import Run
from hazatlas.readers.site_list import MAX_SITES, read_sites

ROCK = Ground(800.0)
CLEAN = "name,lon,lat,vs30\nForlì,12.041,44.222,350\nNone,7.54,44.933,1200\nNA,-0.5,41,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.split("\n", 1)[1]

SAVED = {
    "clean": CLEAN,
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp1252": SEMICOLONS.encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled carriage returns": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "semicolons and decimal commas": SEMICOLONS,
    "semicolons and decimal points": CLEAN.replace(",", ";"),
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
    "quoted decimal commas": '"' + SEMICOLONS.replace(";", '","').replace("\n", '"\n"')[:-1],
    "sep line": "sep=;\n" + SEMICOLONS,
    "title": "Sites, 2024;;;\n;;;\n" + SEMICOLONS,
    "title that lists columns": "# columns, lon, lat\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "remark": CLEAN + "# checked\n",
    "padding": CLEAN.replace(",", " , "),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "repeated header": CLEAN.replace("None", "name,lon,lat,vs30\nNone"),
    "short last row": CLEAN.replace("41,\n", "41\n"),
    "capitals and units": "SITE,Longitude (°E),LATITUDE [deg],Vs30 (m/s)\n" + BODY,
    "Italian headers": "Comune,lng,Latitudine,vs_30\n" + BODY,
    "header on two lines": 'name,long,lat,"Vs30\n(m/s)"\n' + BODY,
    "typeset numbers": CLEAN.replace("-0.5", "\u22120.5°").replace("1200", "1\xa0200"),
    "both separators": SEMICOLONS.replace("1200", "1.200,0"),
}

REFUSED = {
    "line 3: vs30 is '1.200', whose point": SEMICOLONS.replace("1200", "1.200"),
    "line 3: vs30 is '1,200', whose comma": CLEAN.replace("1200", '"1,200"'),
    "line 2: The row has 6 cells": CLEAN.replace(".", ","),
    "line 2: lon is .*decimal degrees": CLEAN.replace("12.041", "12°02'E"),
    "line 2: lon is .*date": CLEAN.replace("12.041", "12/04/2024"),
    "line 2: lon is 12041000": CLEAN.replace("12.041", "12.041.000"),
    "line 2: lon is 'nan'": CLEAN.replace("12.041", "nan"),
    "line 2: lon is '1_2'": CLEAN.replace("12.041", "1_2"),
    "line 4: lat is empty": CLEAN.replace("41,\n", ",\n"),
    "line 4: lat is 141. Give a value from -90 to 90": CLEAN.replace("41,\n", "141,\n"),
    "line 2: vs30 is 0.35": CLEAN.replace("350", "0.35"),
    "line 2: A quotation mark": CLEAN.replace("Forlì", '"Forlì'),
    "states 'knots'": CLEAN.replace("vs30", "Vs30 (knots)"),
    "states '°W'": CLEAN.replace("lon", "lon (°W)"),
    "no column 'lon' among 'name', 'east'": CLEAN.replace("lon", "east"),
    "'lat' and 'LAT' could both": CLEAN.replace("vs30", "LAT"),
    "line 1: This row of values stands above": "Asti,8.2,44.9,400\n" + CLEAN,
    "no row below the header": "name,lon,lat\n,,\n",
    "line 5: The last row is a row of totals": CLEAN + "Total,19,30,1550\n",
    "line 4: vs30 is '#N/A'": CLEAN.replace("41,\n", "41,#N/A\n"),
    "The file is empty": "\n \n",
    "not a text file": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)),
    "old xls": b"\xd0\xcf\x11\xe0" + bytes(100),
    "not an xlsx workbook": b"PK\x03\x04 cut short",
    "not valid utf-16": CLEAN.encode("utf-16")[:-1],
    "mixes UTF-8 with another": CLEAN.encode() + "Cantù,9,45,\n".encode("cp1252"),
    "name is longer than 200": CLEAN.replace("None", "n" * 201),
    "line 3: The line is longer": CLEAN.replace("None", "n" * 200_000),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "città e siti.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sites(path, ROCK, TableOptions(**options))

    return read


def assert_clean(sites):
    assert sites.names == ("Forlì", "None", "NA")
    assert sites.lon.tolist() == [12.041, 7.54, -0.5]
    assert sites.lat.tolist() == [44.222, 44.933, 41]
    assert sites.vs30.tolist() == [350, 1200, 800]


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving(read, way):
    assert_clean(read(SAVED[way]))


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_the_file_and_the_cause(read, message):
    with pytest.raises(InputError, match=f"città e siti.csv.*{message}"):
        read(REFUSED[message])


def test_the_config_settles_an_ambiguous_mark(read):
    assert_clean(read(SEMICOLONS.replace("1200", "1.200"), decimal=","))
    assert_clean(read(CLEAN.replace("1200", '"1,200"'), decimal="."))


def test_the_users_mapping_beats_the_usual_headers(read):
    text = "".join(f"{line},{extra}\n" for line, extra in zip(BODY.split(), "123", strict=True))
    assert_clean(read("Ort,X,Y,vs30,lat\n" + text, columns={"name": "ort", "lon": "X", "lat": "Y"}))


def test_a_code_page_is_announced_unless_it_is_named(read, caplog):
    text = "name,lon,lat\nŁódź,19.46,51.76\n"
    with caplog.at_level(logging.WARNING):
        assert read(text.encode("cp1250"), encoding="cp1250").names == ("Łódź",)
        assert read(text, encoding="cp1250").names == ("Łódź",)
        assert not caplog.text
        read(CLEAN.encode("cp1252"))
    assert "cp1252" in caplog.text


def test_a_misspelt_optional_column_is_announced(read, caplog):
    assert read(CLEAN.replace("vs30", "vs30_mean")).vs30.tolist() == [800] * 3
    assert "'vs30_mean' is ignored" in caplog.text


@pytest.mark.parametrize(
    ("header", "cells", "mapping"),
    [
        ("Vs30 (ft/s)", "1000", {}),
        ("vs30_km_s", "0.3048", {}),
        ("vs30,unit", "1000,ft/s", {}),
        ("vs30,Vs30 units", "30480,cm/s", {}),
        ("vs30,unit", "304.8,Alluvium", {}),
        ("Speed [ft/s]", "1000", {"vs30": "Speed [ft/s]"}),
    ],
)
def test_a_unit_is_converted_wherever_it_stands(read, header, cells, mapping):
    assert read(f"lon,lat,{header}\n9,45,{cells}\n", columns=mapping).vs30 == pytest.approx(304.8)


def test_unused_columns_share_one_notice(read, caplog):
    read("istat,comune,,lng,lat,id\n1,Asti,x,8.2,44.9,7\n")
    (notice,) = caplog.messages
    assert "columns 'istat', 'id', 'number 3, with no header' are ignored" in notice


def test_hints_that_no_table_needs_are_named(tmp_path, configure, caplog):
    (tmp_path / "s.csv").write_text("X,lat,vs30\n13,42,400\n")
    hints = "{sheet: Towns, columns: {lon: X, vs30: Speed, lattitude: lat}}"
    preflight(Run(configure(f"{{sites: s.csv, grid: null, tables: {hints}}}")))
    named = {notice.split()[0] for notice in caplog.messages if "is not used" in notice}
    assert named == {"tables.sheet", "tables.columns.vs30", "tables.columns.lattitude"}


def test_a_blank_vs30_is_announced(read, caplog):
    read(CLEAN)
    assert "no vs30 (1 of 3)" in caplog.text


def test_sites_without_names_are_numbered(read):
    assert read("lat lon\n45  9\n 46 10 \n").names == ("site 1", "site 2")


def test_the_limit_on_sites(read):
    text = "lon,lat\n" + "9,45\n" * MAX_SITES
    assert len(read(text)) == MAX_SITES
    with pytest.raises(InputError, match="more than 200,000 rows"):
        read(text + "9,45\n")


def test_missing_files_and_folders(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match=r"folder|cannot be read"):
            read_sites(path, ROCK)


def test_all_municipalities(data_dir):
    sites = read_sites(data_dir / "italy" / "municipalities.csv", ROCK)
    assert len(sites) == 7978
    assert {"None", "L'Aquila", "Agliè"} <= set(sites.names)
    assert np.unique(sites.lon[np.array(sites.names) == "Peglio"]).size == 2
