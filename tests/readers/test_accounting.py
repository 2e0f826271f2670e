"""Whatever is added to a valid input changes the result, is named or is refused."""

import json
import logging
import pickle
from logging.handlers import BufferingHandler

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from hazatlas.config.soil import FactorSource, SoilMapSettings, SoilSettings
from hazatlas.core.errors import InputError
from hazatlas.core.sites import Ground
from hazatlas.datasets.italy import italy_model
from hazatlas.readers.backbone import read_backbone
from hazatlas.readers.curves.files import read_curve_blocks
from hazatlas.readers.materials import load_materials, read_materials
from hazatlas.readers.profiles import load_profiles, name_unused_profiles, read_profiles
from hazatlas.readers.records import read_record, read_records
from hazatlas.readers.site_list import read_sites
from hazatlas.readers.soil_map import sample_soil
from hazatlas.readers.study_sites import study_sites

MATERIALS = load_materials()
WAVE = "".join(f"{value:.5f}\n" for value in 0.2 * np.sin(np.arange(64) * 0.7))
SQUARE = {"type": "Polygon", "coordinates": [[[13, 42], [14, 42], [14, 43], [13, 43], [13, 42]]]}


def polygon(path, **fields):
    feature = {"type": "Feature", "properties": fields, "geometry": SQUARE}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    return path


def sources(zones, rates):
    return italy_model(zones=zones, rates=rates).sources


def with_zone(path):
    return sources(polygon(path.parent.parent / "zone.geojson", zone="A", style="normal"), path)


def with_record(path):
    path.with_name("a.txt").write_text(WAVE)
    return read_records(path.parent)


def curves(path):
    return list(read_curve_blocks([path]))


TABLES = {
    "sites": (lambda path: read_sites(path, Ground(800.0)), "name,lon,lat,vs30\nA,9,45,400"),
    "long rates": (with_zone, "zone,ms,rate\nA,5,0.1\nA,6,0.01"),
    "wide rates": (with_zone, "zone,Ms 5.0,Ms 6.0\nA,0.1,0.01"),
    "curves": (curves, "site,imt,level,rate\nA,PGA,0.1,0.01\nA,PGA,0.2,0.001"),
    "two columns": (curves, "PGA,Annual rate\n0.1,0.01\n0.2,0.001"),
    "wide curves": (curves, "lon,lat,rate-0.1,rate-0.2,rate-0.4\n9,45,0.1,0.01,0.001"),
    "profiles": (
        lambda path: read_profiles(path, MATERIALS),
        "profile,material,thickness,vs,unit_weight\nA,clay,9,200,18\nA,half-space,,900,21",
    ),
    "materials": (
        read_materials,
        "material,strain_percent,modulus_ratio,damping_percent\nx,0.001,1,1\nx,1,0.2,20",
    ),
    "backbone": (read_backbone, "displacement,acceleration\n0.01,0.2\n0.1,0.3"),
    "catalogue": (with_record, "file,units,dt,mw\na.txt,g,0.01,6"),
}
# None of these is the unit that any column has without one.
UNITS = st.sampled_from(
    ["ft", "mm", "ft/s", "km/s", "m/s2", "gal", "pcf", "per century", "rad", "kPa", "x1000", "‰"]
)
WORDS = st.sampled_from(
    [
        *("unit", "units", "id", "code", "name", "site", "vs", "vs_std", "Vs30 mean", "longitude"),
        *("level", "rate", "poe", "AFE", "imt", "period", "M 7.0", "Ms 7", "0.8", "rate-0.8"),
        *("style", "sof", "zone_id", "weight", "scale", "level_unit", "h", "step", "b", "notes"),
    ]
)
NAMES = WORDS | st.text("abemrsvz_ 0.(", min_size=1, max_size=8).map(str.strip).filter(bool)
CELLS = st.sampled_from(["0.0001", "7", "x", "reverse", "ft/s", "cm/s2", "SA(1.0)"])


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("inputs")


def outcome(read, *arguments):
    """The result and the notices; None for a refusal."""
    notices, logger = BufferingHandler(1000), logging.getLogger("hazatlas")
    logger.addHandler(notices)
    try:
        return pickle.dumps(read(*arguments)), [record.getMessage() for record in notices.buffer]
    except InputError:
        return None
    finally:
        logger.removeHandler(notices)


def assert_accounted(before, after, name):
    assert before is not None and not before[1]
    assert (
        after is None or after[0] != before[0] or any(name.lower() in x.lower() for x in after[1])
    )


def table_outcome(root, kind, rows):
    path = root / kind / "catalogue.csv"
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    return outcome(TABLES[kind][0], path)


def rows_of(kind):
    return [line.split(",") for line in TABLES[kind][1].splitlines()]


@pytest.mark.parametrize("kind", TABLES)
@given(name=NAMES, cells=st.lists(CELLS, min_size=2, max_size=2), place=st.integers(0, 5))
def test_a_further_column(root, kind, name, cells, place):
    rows = rows_of(kind)
    before = table_outcome(root, kind, rows)
    for row, cell in zip(rows, [name, *cells], strict=False):
        row.insert(place, cell)
    assert_accounted(before, table_outcome(root, kind, rows), name)


@pytest.mark.parametrize("kind", TABLES)
@given(
    unit=UNITS, form=st.sampled_from(["{} ({})", "{} [{}]", "{}_{}", "{} in {}"]), data=st.data()
)
def test_a_unit_in_a_header(root, kind, unit, form, data):
    rows = rows_of(kind)
    before = table_outcome(root, kind, rows)
    place = data.draw(st.sampled_from([p for p, cell in enumerate(rows[1]) if cell[0].isdigit()]))
    rows[0][place] = form.format(rows[0][place], unit)
    assert_accounted(before, table_outcome(root, kind, rows), unit)


@given(name=NAMES, value=CELLS)
def test_a_further_field(root, name, value):
    (root / "rates.csv").write_text(TABLES["long rates"][1])
    path = root / "shapes.geojson"
    soil = SoilMapSettings.model_construct(
        level=2, polygons=path, Fa=FactorSource(field="fa", std=0)
    )
    for read, fields in (
        (lambda: sources(path, root / "rates.csv"), {"zone": "A", "style": "normal"}),
        (lambda: sample_soil(soil, np.array([13.5]), np.array([42.5])), {"fa": 2.0}),
    ):
        assume(name not in fields)
        polygon(path, **fields)
        before = outcome(read)
        polygon(path, **fields, **{name: value})
        assert_accounted(before, outcome(read), name)


@given(
    unit=UNITS,
    form=st.sampled_from(["ag [{}]", "NS ({})", "units: {}", "Unit = {}", "Acceleration in {}"]),
)
def test_a_unit_above_a_record(root, unit, form):
    path = root / "record.txt"
    path.write_text(WAVE)
    before = outcome(read_record, path, "g", 0.01)
    path.write_text(f"{form.format(unit)}\n{WAVE}", encoding="utf-8")
    assert_accounted(before, outcome(read_record, path, "g", 0.01), unit)


def test_the_shipped_soil_tables_give_no_notice():
    assert outcome(load_profiles, SoilSettings())[1] == []


def test_profiles_and_materials_that_no_site_stands_on_are_named(tmp_path, configure, caplog):
    (tmp_path / "s.csv").write_text("name,lon,lat\nTOWN,13,42")
    layers = "{0},{1},9,200,18\n{0},half-space,,900,21\n"
    header = TABLES["profiles"][1].splitlines()[0]
    (tmp_path / "p.csv").write_text(
        f"{header}\n{layers.format('Town', 'x')}{layers.format('Twon', 'y')}"
    )
    (tmp_path / "m.csv").write_text(TABLES["materials"][1] + "\ny,0.001,1,1\ny,1,0.2,20")
    config = configure("{sites: s.csv, soil: {profiles: p.csv, curves: m.csv}}")
    (site,) = study_sites(config)
    name_unused_profiles(config.soil, config.tables, [site.profile.name])
    assert [message.partition(": ")[2] for message in caplog.messages] == [
        "the profile 'Twon' is ignored.",
        "the material 'y' is ignored.",
    ]
