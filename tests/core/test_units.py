"""The table of units, against the definitions of the units."""

import pytest

from hazatlas.core.units import conversion, find_unit

G = 9.80665


@pytest.mark.parametrize(
    ("spellings", "wanted", "factor"),
    [
        (["m/s2", "ms-2", "m s^-2", "m/s/s", "m·s⁻²", "M/SEC**2", "m_s2", "m/s²"], "g", 1 / G),
        (["cm.s-2", "Gal", "gals", "centimetres per second squared"], "g", 0.01 / G),
        (["ft/s2"], "g", 0.3048 / G),
        (["in/s^2"], "g", 0.0254 / G),
        (["%g", "% g", "percent g"], "g", 0.01),
        (["mg", "milli-g"], "g", 0.001),
        (["km/s", "km s-1"], "m/s", 1000),
        (["feet"], "m", 0.3048),
        (["m"], "km", 0.001),
        (["msec", "milliseconds"], "s", 0.001),
        (["t/m3", "g/cm³"], "kN/m3", G),
        (["pcf"], "kN/m3", 0.15708746),
        (["1/yr", "yr-1", "per year", "events/yr", "/a\u00f1o", "year^-1"], "1/yr", 1),
        (["per century", "1/100 yr", "in 100 years"], "1/yr", 0.01),
        (["per 1,000 years", "1/ka"], "1/yr", 0.001),
        (["kyr"], "yr", 1000),
    ],
)
def test_spellings(spellings, wanted, factor):
    assert [conversion(unit, wanted) for unit in spellings] == pytest.approx(
        [factor] * len(spellings)
    )


@pytest.mark.parametrize(
    ("stated", "wanted"),
    [("cm/s", "g"), ("m/s2", "m/s"), ("", "m"), ("10^-3/yr", "1/yr"), ("1e-4 yr-1", "1/yr")],
)
def test_other_quantities_and_scales_are_not_converted(stated, wanted):
    assert conversion(stated, wanted) is None


@pytest.mark.parametrize(
    ("text", "unit"), [("acc_cm_s2", "cm_s2"), ("t [s];ag [m s-2]", "m s-2"), ("PGA (% g)", "% g")]
)
def test_the_longest_unit_in_a_text_is_found(text, unit):
    assert text[find_unit(text, "g")] == unit
