import io
import tracemalloc

import numpy as np
import pytest
import shapely

from hazatlas.core.errors import InputError
from hazatlas.readers.openquake import safe_xml
from hazatlas.readers.openquake.nrml import read_source_model
from readers.openquake.nrml_text import (
    CRUST,
    GR,
    PLANE,
    area,
    characteristic,
    complex_fault,
    fault,
    group,
    line_of,
    listed,
    model,
    multi_point,
    point,
    read,
    simple_geometry,
    source,
)

RATES = -np.diff(10 ** (4 - np.arange(5, 7.1, 0.5)))  # of GR at a width of 0.5


def test_each_field_of_a_zone_and_a_fault_is_read():
    zone, simple = read(model(area(), fault()))
    assert zone.magnitudes.tolist() == [5.25, 5.75, 6.25, 6.75]
    assert zone.rates == pytest.approx(RATES)
    assert (zone.id, zone.region, zone.edges) == ("zone", CRUST, "great_circle")
    assert (zone.shape.upper_depth, zone.shape.lower_depth) == (0, 20)
    assert vars(zone.shape.planes[0]) == {"strike": 10, "dip": 60, "rake": 90, "weight": 1}
    assert zone.shape.depths == ((8, 1),)
    assert simple.surface.trace.tolist() == [[10, 45], [10.4, 45.1]]
    assert (simple.surface.dip, simple.rake, simple.aspect_ratio) == (60, 90, 1.5)


def test_complex_and_planar_surfaces_keep_their_order():
    interface, whole = read(model(complex_fault("10 44 40 11 44 45"), characteristic(PLANE * 2)))
    assert interface.surface.edges[1].tolist() == [[10, 44, 40], [11, 44, 45]]
    assert whole.surface.corners.shape == (2, 4, 3)
    assert whole.surface.corners[0, 2].tolist() == [10.2, 44.9, 12]  # bottom right


@pytest.mark.parametrize(
    "corners",
    [
        "10 45 10 46 11 46 11 45 10 45",
        "10 45 11 45 11 45 11 46 10 46",
        "179 70 179 71 -179 71 -179 70",
        "179 70 -179 70 -179 71 179 71",
    ],
)
def test_rings_come_out_open_and_anticlockwise(corners):
    [ring] = read(model(area(corners=corners)))[0].rings
    assert len(ring) == 4
    assert shapely.LinearRing(ring % 360).is_ccw


def test_a_group_lends_its_region():
    bare = point().replace(f' tectonicRegion="{CRUST}"', "")
    [points] = read(model(group('src_interdep="indep" rup_interdep="indep"', bare)))
    assert points.region == CRUST


def test_points_are_grouped_by_shape_region_and_magnitudes():
    grouped = read(
        model(
            point("a", "11 45", listed(5.1, "3 2 1")),
            point("b", "10 45", listed(5.3, "5")),
            point("same place as a", "11 45", listed(5.1, "1 0 1")),
            point("other bins", "12 45", listed(5.2, "7")),
            point("other region", "10 45", listed(5.1, "9"), region="Volcanic"),
            point("other shape", "10 45", listed(5.1, "8")).replace('depth="8"', 'depth="9"'),
        )
    )
    assert [points.rates.tolist() for points in grouped] == [
        [[0, 5, 0], [4, 2, 2]],
        [[7]],
        [[9]],
        [[8]],
    ]
    assert grouped[0].lon.tolist() == [10, 11]


@pytest.mark.parametrize(
    ("kind", "fields", "rates"),
    [
        (
            "truncGutenbergRichterMFD",
            {"a_val": "4 3", "b_val": "1", "min_mag": "5", "max_mag": "6 5.5"},
            [RATES[:2], [RATES[0] / 10, 0]],
        ),
        (
            "incrementalMFD",
            {"min_mag": "5.25", "bin_width": "0.5", "occurRates": "3 2 1", "lengths": "2 1"},
            [[3, 2], [1, 0]],
        ),
        (
            "arbitraryMFD",
            {"magnitudes": "5.75 5.25 5.25 5.75", "occurRates": "1 2 3 4", "lengths": "2"},
            [[2, 1], [3, 4]],
        ),
    ],
)
def test_multi_point_sources(kind, fields, rates):
    [points] = read(model(multi_point(kind, fields)))
    assert points.magnitudes.tolist() == [5.25, 5.75]
    np.testing.assert_allclose(points.rates, rates)


def test_memory_does_not_hold_the_xml_of_a_smoothed_model():
    def peak(count):
        data = model(*(point(n, f"{n / 1000} 45") for n in range(count))).encode()
        tracemalloc.start()
        [points] = read_source_model(io.BytesIO(data), 0.5)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert points.rates.sum() == pytest.approx(count * RATES.sum())
        return most

    assert (peak(3000) - peak(1500)) / 1500 < len(point())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_encodings(encoding):
    declared = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\r\n'
    [zone] = read_source_model((declared + model(area("Forlì"))).encode(encoding), 0.5)
    assert zone.name == "Forlì"


ENTITY = '<!DOCTYPE nrml [<!ENTITY a "aaaa">]>\n'
HOLE = "</gml:exterior>\n<gml:interior/>"


@pytest.mark.parametrize(
    ("text", "at", "message"),
    [
        (ENTITY + model(area("&a;")), "DOCTYPE", "DOCTYPE"),
        (model(area("&a;")), "<areaSource", "undefined entity"),
        (model("<a>" * 40 + "</a>" * 40), "<a>", "nest more than 32"),
        (model(area())[:-30], "</area", "not well-formed"),
        (model(area()).replace("nrml/0.4", "nrml/0.3"), "<nrml", "not NRML 0.4 or 0.5"),
        (model(area(), source("blobSource", "k", "")), "<blob", "type blobSource"),
        (model(area(corners="10 45 11 46 11 45 10 46")), "<gml:posList", "crosses itself"),
        (model(area(corners="10 45 10 46 10 47")), "<gml:posList", "has no area"),
        (model(area(corners="10 45 11 46 11")), "<gml:posList", "5 numbers"),
        (model(point(place="45 100")), "<gml:pos>", "off the globe"),
        (model(point(place="10,2 45")), "<gml:pos>", "'10,2'"),
        (model(area().replace("</gml:exterior>", HOLE)), "<gml:interior", "<interior>"),
        (model(area().replace("WC1994", "Mine")), "Mine", "Mine is not built in"),
        (model(area().replace('"4"', '"nan"')), "aValue", "'nan'"),
        (model(area().replace('aValue="4"', 'slipRate="4"')), "slipRate", "Only a fault"),
        (model(area(mfd="<taperedGutenbergRichterMFD/>")), "<tapered", "no aValue"),
        (model(area(mfd=GR * 2)), "<areaSource", "exactly one"),
        (model(area().replace('depth="8"', 'depth="25"')), 'depth="25"', "from 0 to 20"),
        (model(area().replace('probability="1"', 'probability=".9"', 1)), "<nodalPlaneD", "to 0.9"),
        (model(fault(mfd=f"{GR}\n<hypoList/>")), "<hypoList", "hypoList"),
        (model(fault().replace(" name=", ' tom="Other" name=')), "tom=", "Poisson"),
        (model(fault().replace("<dip>60", "<dip>120")), "<dip>", "dip is 120"),
        (model(fault(geometry=simple_geometry("0 0 1 1 1 0 0 1"))), "0 0 1 1", "crosses itself"),
        (model(characteristic(PLANE.replace('"12"', '"1"'))), "<planarSurface", "dipping plane"),
        (model(group('src_interdep="mutex"', point())), "<sourceGroup", "need a time"),
        (model(group('cluster="true"', point())), "<sourceGroup", "occurrence_rate"),
        (model(group('grp_probability="0.5"', point())), "<sourceGroup", "grp_probability"),
        (model(group("", point(region="Volcanic"))), "<pointSource", "its group"),
        (model(multi_point("arbitraryMFD", {}, "10 45")), "<multiMFD", "has 1 points"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_refusals_name_the_file_and_line(text, at, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(text)
    assert str(refusal.value).startswith(f"model.xml, line {line_of(text, at)}: ")


@pytest.mark.parametrize(("limit", "message"), [("MAX_BYTES", "bytes"), ("MAX_ELEMENTS", "elem")])
def test_size_limits(monkeypatch, limit, message):
    monkeypatch.setattr(safe_xml, limit, 10)
    with pytest.raises(InputError, match=f"over 10 {message}"):
        read(model(area()))


def test_all_that_is_unsupported_is_listed_at_once():
    blobs = [source("blobSource", number, "") for number in range(3)]
    with pytest.raises(InputError) as refusal:
        read(model(*blobs, area(), fault(mfd=GR + "<creep/>"), group('tom="Other"', point())))
    first, second, third = str(refusal.value).splitlines()
    assert "blobSource" in first
    assert "2 more place" in first
    assert "<creep>" in second
    assert 'tom="Other"' in third


def test_a_repeated_id_counts_twice_with_a_notice(caplog):
    assert len(read(model(area("a"), fault("a")))) == 2
    assert "used twice" in caplog.text


def test_a_slip_rate_is_released_by_the_magnitudes_from_zero_up():
    mfd = GR.replace('aValue="4"', 'slipRate="2" rigidity="30"')
    [slipping] = read(model(fault(geometry=simple_geometry("0 0 0.5 0"), mfd=mfd)))
    area_m2 = 1e6 * 6371 * np.radians(0.5) * 20 / np.sin(np.radians(60))
    edges = np.linspace(0, 7, 7001)
    rates = -np.diff(10 ** (4 - edges)) * slipping.rates[0] / RATES[0]
    moment = rates @ 10 ** (1.5 * (edges[1:] - 0.0005) + 9.1)
    assert moment == pytest.approx(30e9 * area_m2 * 0.002, rel=1e-3)
