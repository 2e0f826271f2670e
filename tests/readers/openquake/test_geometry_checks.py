"""Orientation, the sign of depths and the date line, wherever NRML geometry enters."""

import re

import numpy as np
import pytest

from hazatlas.core.errors import InputError
from readers.openquake.nrml_text import (
    GR,
    PLANE,
    area,
    branch_set,
    characteristic,
    complex_fault,
    fault,
    job_rates,
    line_of,
    listed,
    model,
    multi_point,
    point,
    read,
    simple_geometry,
    tree,
)

HANGING_WALL = {
    "gsim": "ChiouYoungs2014",
    "reference_vs30_value": "760",
    "reference_vs30_type": "measured",
    "reference_depth_to_1pt0km_per_sec": "40",
}
LEFT_PLANE = PLANE.replace('lon="10"', "@").replace('lon="10.2"', 'lon="10"')
LEFT_PLANE = LEFT_PLANE.replace("@", 'lon="10.2"')


def negated(text):
    """A layer of 0 to 20 km, written as elevations."""
    text = text.replace("Depth>0<", "Depth>-120<").replace("Depth>20<", "Depth>-60<")
    return text.replace('depth="8"', 'depth="-90"')


def test_a_thrust_listed_backwards_keeps_its_hanging_wall(tmp_path, caplog):
    thrust = complex_fault("22.3 37.87 14 22 37.87 14", "22.3 38 1 22 38 1")
    # OpenQuake 3.26.2's levels at 475 and 2,475 years, for the edges listed from west to east.
    levels = str({"PGA": np.outer([0.450, 0.874], [0.98, 1.02]).ravel().tolist()})
    rates = job_rates(
        tmp_path,
        thrust.replace(GR, listed(6.5, "0.005")),
        sites="22.15 37.9",
        intensity_measure_types_and_levels=levels,
        **HANGING_WALL,
    )
    periods = 1 / rates[0]
    assert periods[0] < 475 < periods[1]
    assert periods[2] < 2475 < periods[3]
    assert "line 4: The surface dips to the left" in caplog.text


def test_a_plane_listed_backwards_is_turned_and_said_once(caplog):
    [right] = read(model(characteristic(PLANE * 7)))
    assert not caplog.text
    [left] = read(model(characteristic(LEFT_PLANE * 7)))
    np.testing.assert_array_equal(left.surface.corners, right.surface.corners)
    [notice] = caplog.messages
    assert "lines 5, 7, 9, 11, 13 and 2 more: The surface dips to the left" in notice


def test_a_tree_s_geometry_is_turned_too(tmp_path, caplog):
    sets = (
        branch_set("sourceModel", {"m": ("sources.xml", 1)}),
        branch_set(
            "characteristicFaultGeometryAbsolute", {"g": (f"<surface>{LEFT_PLANE}</surface>", 1)}
        ),
    )
    keys = {"sites": "10.1 44.93", **HANGING_WALL}
    expected = job_rates(tmp_path, characteristic(PLANE), **keys)
    keys |= {"source_model_file": None, "source_model_logic_tree_file": "tree.xml"}
    changed = job_rates(tmp_path, characteristic(PLANE), files={"tree.xml": tree(*sets)}, **keys)
    np.testing.assert_allclose(changed, expected)
    assert re.search(r"tree.xml, line \d+: The surface dips to the left", caplog.text)


def test_an_edge_against_the_others_is_reversed_and_a_vertical_fault_is_left(caplog):
    read(model(complex_fault("10 45.0001 30 11 45.0001 30")))
    assert not caplog.text
    [twisted] = read(model(complex_fault("11 44 45 10 44 40")))
    assert twisted.surface.edges[1].tolist() == [[10, 44, 40], [11, 44, 45]]
    assert "runs against the top edge" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        negated(point()),
        negated(area()),
        negated(fault()),
        negated(multi_point("arbitraryMFD", {})),
        negated(characteristic(simple_geometry())),
        point().replace("Depth>20<", "Depth>-5<"),
        point().replace("Depth>20<", "Depth>20000<"),
        complex_fault("10 44 -40 11 44 -45", "10 45 -5 11 45 -5"),
        complex_fault("10 44.9 -8 11 44.9 -8", "10 45 0 11 45 0"),
        characteristic(PLANE.replace('depth="', 'depth="-')),
        characteristic(PLANE.replace('depth="12', 'depth="-6')),
    ],
    ids=range(11),
)
def test_elevations_are_refused(text):
    with pytest.raises(InputError, match=r"model\.xml, line .*positive downwards"):
        read(model(text))


def test_a_tree_cannot_lift_a_source_into_the_air(tmp_path):
    sets = (
        branch_set("sourceModel", {"m": ("sources.xml", 1)}),
        branch_set("setUpperSeismDepthAbsolute", {"up": (-30, 1)}),
    )
    keys = {"source_model_file": None, "source_model_logic_tree_file": "tree.xml"}
    with pytest.raises(InputError, match="positive downwards"):
        job_rates(tmp_path, point(), files={"tree.xml": tree(*sets)}, **keys)


def test_a_volcano_may_reach_above_sea_level_but_a_source_wholly_there_is_named(caplog):
    volcano = fault().replace("Depth>0<", "Depth>-3<")
    read(model(volcano))
    assert not caplog.text
    read(model(volcano.replace("Depth>20<", "Depth>0<")))
    assert "wholly above sea level" in caplog.text


@pytest.mark.parametrize("wrap", [True, False])
def test_the_date_line_changes_nothing(tmp_path, caplog, wrap):
    def rates(west):
        def lon(east, wrap=wrap):
            return f"{west + east - 360 * (wrap and west + east > 180):.4f}"

        a, b = lon(0), lon(0.2)
        sources = (
            area(corners=f"{a} 45 {b} 45 {b} 45.2 {a} 45.2"),
            point(place=f"{b} 45"),
            fault(geometry=simple_geometry(f"{a} 45 {b} 45.1")),
            complex_fault(f"{b} 44.9 14 {a} 44.9 14", f"{b} 45 1 {a} 45 1").replace('fault"', 'c"'),
            characteristic(PLANE.replace('"10"', f'"{a}"').replace('"10.2"', f'"{b}"')),
        )
        sites = f"{lon(0.05, True)} 44.95, {lon(0.15, True)} 44.95"
        return job_rates(tmp_path, *sources, sites=sites, **HANGING_WALL)

    np.testing.assert_allclose(rates(179.9), rates(30), rtol=1e-3)
    assert ("Longitudes over 180" in caplog.text) != wrap


def test_a_strike_that_contradicts_the_corners_is_named(caplog):
    read(
        model(
            characteristic(PLANE.replace("<planarSurface", '<planarSurface strike="90" dip="45"'))
        )
    )
    assert not caplog.text
    read(model(characteristic(PLANE.replace("<planarSurface", '<planarSurface strike="270"'))))
    assert "The strike is not that of the corners" in caplog.text


@pytest.mark.parametrize("addition", [' units="m">', "><extra/>"])
def test_whatever_is_added_to_any_element_is_refused_or_named(caplog, addition):
    text = model(
        area(), point(), fault("f"), complex_fault("10 44 40 11 44 45"), characteristic(PLANE)
    )
    text = re.sub(r"<([\w:]+)([^<>]*)/>", r"<\1\2></\1>", text)
    for tag in re.finditer(r"<\w[^<>]*>", text):
        changed = text[: tag.end() - 1] + addition + text[tag.end() :]
        caplog.clear()
        try:
            read(changed)
            said = caplog.text
        except InputError as error:
            said = str(error)
        assert re.search("units|extra", said), tag[0]
        assert f"line {line_of(changed, addition)}:" in said
