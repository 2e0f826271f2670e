"""A key changes what the products compute exactly where it is not named as unused."""

import numpy as np
import pytest

from config_changes import changes, nested
from hazatlas.config.load import load_config
from hazatlas.config.unused import unused_keys
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.outputs.soil_names import study_tables
from hazatlas.outputs.tables import ec8
from hazatlas.outputs.tables.pot import pot_rows
from hazatlas.outputs.tables.soil import write_hazard_tables, write_response_tables
from hazatlas.pipeline.steps.products.registry import MAP_PRODUCTS, catalog
from hazatlas.pipeline.steps.soil import analyse_site, hazard_of_site
from hazatlas.readers.study_sites import study_sites

pytestmark = pytest.mark.slow
EC8_TABLES = (ec8.parameter_table, ec8.k_table, ec8.design_table)
EC8_TABLES += (ec8.second_generation_table, ec8.second_generation_spectra)


@pytest.fixture(scope="module")
def model():
    return italy_model("BindiEtAl2011")


def assert_named_or_felt(base, sections, compute):
    """`compute` takes a config, and gives results that can be compared."""
    before = compute(load_config([base]))
    wrong = {}
    for key, value in changes().items():
        if key.startswith(sections):
            config = load_config([base], nested(key, value))
            is_named, is_felt = key in unused_keys(config), compute(config) != before
            if is_named == is_felt:
                wrong[key] = "named, but it has an effect" if is_felt else "no effect, no notice"
    assert not wrong


def as_text(columns):
    return {name: repr(np.asarray(values).tolist()) for name, values in columns.items()}


@pytest.mark.parametrize("lacking", ["grid", "sites"])
def test_the_keys_of_the_products_on_rock(model, tmp_path, lacking):
    base = tmp_path / "base.yaml"
    base.write_text(f"{{{lacking}: null, imts: [PGA], products: [{', '.join(MAP_PRODUCTS)}]}}")
    sites = Sites.on(model.ground, [13.4, 9.2, 16.2], [42.35, 45.5, 39.3], list("ABC"))
    curves = compute_curves(model, sites, model.imts)

    def tables(config):
        found = [table(curves, sites, config) for table in EC8_TABLES]
        return list(map(as_text, [pot_rows(sites, curves, config), *found]))

    def maps(config):
        found = {"zones": repr(catalog("ec8").zonations(config))}
        for product in map(catalog, MAP_PRODUCTS):
            values = product.compute_layers(curves, sites, config, lambda: model)
            found |= {
                layer.name: values[layer.name] for layer in product.layers(config, model.imts)
            }
        return as_text(found)

    sections = ("percentiles", "ec8", "disaggregation", "risk", "structure")
    assert_named_or_felt(base, sections, maps if lacking == "sites" else tables)


def test_the_keys_of_a_soil_study(model, tmp_path):
    base = tmp_path / "base.yaml"
    base.write_text(
        "{extends: soil, products: [soil], soil: {simulations: 2, stochastic_motions: 6}}"
    )
    imts = tuple(sorted({*model.imts[::3], *load_config([base]).imts}))

    def study(config):
        site, paths = study_sites(config)[0], study_tables(tmp_path, config)
        analyses = analyse_site(site, imts, config)
        hazard = hazard_of_site(model, site, analyses.simulations, imts, config)
        write_response_tables(paths, [site], [analyses], [imts], config.soil)
        write_hazard_tables(paths, [site], [hazard], config)
        return {path: path.read_bytes() for path in sorted(tmp_path.rglob("*.csv"))}

    assert_named_or_felt(base, ("soil",), study)
