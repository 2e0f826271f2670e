"""A key is refused, is named or takes effect, which test_effects.py checks."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from config_changes import changes, nested
from hazatlas.config.load import load_config, shipped_configs
from hazatlas.config.unused import name_unused_keys, unused_keys
from hazatlas.core.errors import InputError

CHANGES = changes()
OWNERS = {"percentiles": {"pot", "soil"}, "structure": set()}
PRODUCTS = ["pot", "ec8", "disaggregation", "risk", "soil", "figures", "atlas"]


@given(products=st.sets(st.sampled_from(PRODUCTS)), key=st.sampled_from(sorted(CHANGES)))
def test_a_key_of_a_product_that_is_not_built_is_named(products, key):
    section = key.partition(".")[0]
    products -= OWNERS.get(section, {section}) | ({"soil"} if key.startswith("ec8.fit") else set())
    products -= {"atlas"} if key.startswith(("ec8.design", "ec8.second_generation")) else set()
    config = load_config(overrides=nested(key, CHANGES[key]) | {"products": sorted(products)})
    assert list(unused_keys(config)) == [key]


@given(key=st.sampled_from(sorted(CHANGES)), extra=st.text("abcdefghij_", min_size=1, max_size=9))
def test_an_unknown_key_is_refused_at_any_depth(key, extra):
    unknown = ".".join([*key.split(".")[:-1], f"{extra}x"])
    with pytest.raises(InputError, match="Unknown key"):
        load_config(overrides=nested(unknown, 1))


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        ("{figures: {dpi: 90}, ec8: {maps: [ag]}, percentiles: [84], atlas: {title: A}}", []),
        ("{grid: null, figures: {dpi: 90, colormap: viridis}}", ["figures.colormap"]),
        ("{grid: null, ec8: {maps: [ag], fit: {step: 0.02}}}", ["ec8.maps"]),
        ("{sites: null, ec8: {design: {importance: 1.2}}}", ["ec8.design.importance"]),
        (
            "{grid: null, products: [risk], risk: {anchor: 0.2}}",
            ["risk.anchor", "the product risk"],
        ),
        ("{sites: null, products: [atlas], ec8: {design: {ground_type: C}}}", []),
        ("{products: [], export: {workbook: true}, percentiles: [84]}", []),
        ("{extends: soil, soil: {record_units: g, seed: 3}}", ["soil.record_units"]),
        ("{extends: soil, soil: {records: ., stochastic_motions: 9}}", ["soil.stochastic_motions"]),
        ("{extends: soil, soil: {single_station: false, phi_ss: {0: 0.4}}}", ["soil.phi_ss.0.0"]),
        ("{extends: soil, products: [soil], ec8: {fit: {step: 0.02}}}", []),
        ("soil: {map: {level: 1, vs30: own.yaml}, simulations: 5}", ["soil.simulations"]),
        ("soil: {map: {level: 0, vs30: ., vs30_step_percent: 1}}", ["soil.map.vs30_step_percent"]),
        ("{extends: europe, products: [pot], model: {eshm13: {regions: [Shield]}}}", []),
        (
            "{extends: europe-long-period, model: {eshm13: {reach_km_by_region: {Shield: 300}}}}",
            ["model.eshm13.reach_km_by_region.Shield"],
        ),
    ],
)
def test_keys_that_need_others(configure, text, unused):
    assert list(unused_keys(configure(text))) == unused


@pytest.mark.parametrize("name", shipped_configs())
def test_shipped_configs_give_no_notice(name, tmp_path, caplog):
    bundle = nested("model.eshm13.bundle", tmp_path) if name == "europe-full" else {}
    name_unused_keys(load_config([name], bundle))
    assert not caplog.messages


def test_one_notice_names_the_keys_and_the_cure(configure, caplog):
    name_unused_keys(configure("risk: {anchor: 0.2, dispersion: 0.5}"))
    (notice,) = caplog.messages
    assert "risk.dispersion, risk.anchor" in notice and "risk in `products`" in notice


def test_an_empty_file_is_named_and_so_are_no_break_spaces(configure, caplog):
    configure("")
    assert "own.yaml sets no key" in caplog.text
    with pytest.raises(InputError, match="no-break spaces"):
        configure("name:\N{NO-BREAK SPACE}mine\ngrid: null")
