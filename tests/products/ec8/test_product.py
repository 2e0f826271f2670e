import numpy as np
import pytest

from hazatlas.config.schema import FigureSettings
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Ground, Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.outputs.figures import ec8 as figures
from hazatlas.outputs.figures.style import save_figure
from hazatlas.outputs.tables import ec8 as site_tables
from hazatlas.pipeline.steps.products import ec8 as catalog
from hazatlas.pipeline.steps.products.ec8 import compute_layers
from hazatlas.products.ec8.codes import Shape, design_spectrum

PERIODS = (0, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4)
RAW = "ec8: {fit: {smoothing: 0}}"
SITES = Sites.on(Ground(800), [10, 11, 12], [40, 41, 42], ["type 1", "type 2", "nothing"])
AG, K = np.array([0.3, 0.1, np.nan]), np.array([3.0, 2.0, np.nan])


def spectrum(periods):
    return tuple(Imt(float(period)) for period in periods)


def known_curves(periods=PERIODS):
    """Power laws whose 475-year spectra are Eurocode 8's, and a site out of all reach."""
    shapes = Shape(2.5, *np.array([[0.15, 0.05, 1], [0.4, 0.25, 1], [2, 1.2, 1]]))
    levels, at_475 = np.geomspace(1e-6, 3000, 50), design_spectrum(periods, AG, shapes)
    rates = np.nan_to_num((levels / at_475[..., None]) ** -K[:, None, None] / 475)
    return Curves(spectrum(periods), np.tile(levels, (len(periods), 1)), rates)


def test_each_map_holds_its_own_quantity(configure):
    maps = compute_layers(known_curves((*PERIODS, 10)), SITES, configure(RAW), None)
    growth = (2475 / 475) ** (1 / K[:2])
    expected = {
        "ec8_ag_475yr": AG[:2],
        "ec8_ag_2475yr": AG[:2] * growth,
        "ec8_F0_50yr": [2.5, 2.5],
        "ec8_TB_475yr": [0.15, 0.1],
        "ec8_TC_475yr": [0.4, 0.25],
        "ec8_TD_2475yr": [2, 1.2],
        "ec8_TD_displacement_475yr": [2, 1.2],
        "sd_SA10.0_475yr": [0.3 * 2 * 24.8405, 0.1 * 0.75 * 24.8405],
        "ec8_flags_475yr": [0, 5],
        "ec8_ratio_type1_SA1.0_475yr": [1, 0.25 / 0.4],
        "ec8_ratio_type2_SA1.0_475yr": [0.4 / 0.25, 1],
        "pgv_475yr": [0.6 * 49.03325, 0.125 * 49.03325],
        "k_SA1.0": K[:2],
        "k0_PGA": AG[:2] ** K[:2] / 475,
        "importance_PGA_2475yr": growth,
        "k3_error_PGA_2475yr": [1, growth[0] / growth[1]],
    }
    for name, values in expected.items():
        assert maps[name][:2] == pytest.approx(values, rel=1e-5, abs=1e-9), name
    assert maps["uhs_475yr"][PERIODS.index(1), :2] == pytest.approx([0.3, 0.0625])
    assert all(np.isnan(values[..., 2]).all() for values in maps.values())


@pytest.mark.parametrize("periods", [PERIODS, (0, 0.2, 1, 2), (0, 0.1, 0.3, 1), (0, 0.2, 1, 10)])
@pytest.mark.parametrize("text", ["{}", "{return_periods: [95], ec8: {maps: [k, ratio]}}"])
def test_the_catalog_the_values_and_the_figures_agree(configure, periods, text):
    config, curves = configure(text), known_curves(periods)
    catalog.check(config, None, curves.imts)
    layers = catalog.layers(config, curves.imts)
    maps = compute_layers(curves, SITES, config, None)
    assert list(maps) == [layer.name for layer in layers]
    for layer in layers:
        assert maps[layer.name].shape == ((len(layer.bands), 3) if layer.bands else (3,))
        may_lack = layer.quantity == "ec8_TD" or "2024" in layer.note
        assert may_lack or np.isfinite(maps[layer.name][..., :2]).all()
    pages = catalog.map_figures(config, curves.imts)
    assert pages and all(panel in layers for page in pages for row in page.rows for panel in row)


def test_vsi_says_where_it_stops_short(configure):
    def vsi(periods):
        return next(
            x for x in catalog.layers(configure(), spectrum(periods)) if x.quantity == "vsi"
        )

    assert "2 s" in vsi(PERIODS[:-2]).title and "not 2.5 s" in vsi(PERIODS[:-2]).note
    assert not vsi(PERIODS).note


@pytest.mark.parametrize(
    ("text", "periods", "message"),
    [
        ("{}", (0, 1), "3 spectral periods.*drop `ec8` from `products`"),
        ("{}", PERIODS[1:], "needs PGA"),
        ("ec8: {long_period: true}", PERIODS, r"SA\(10.0\).*ends at 4 s"),
        ("ec8: {ratio_periods: [5]}", PERIODS, "past the fit"),
        ("ec8: {fit: {bounds: {TD: [3, 4]}}}", PERIODS[:-2], "bounds.TD: No fitted period"),
        ("ec8: {fit: {bounds: {TB: [0.3, 0.1]}}}", PERIODS, "swapped"),
        ("ec8: {fit: {bounds: {TB: [0.1, 3]}}}", PERIODS, "TB < TC < TD"),
        ("ec8: {design: {damping: 5}}", PERIODS, "0.05 for 5%"),
        ("ec8: {design: {velocity: 300}}", PERIODS, "no use for a velocity"),
        ("ec8: {design: {site_category: E, velocity: 300}}", PERIODS, "Give a depth"),
        ("ec8: {design: {site_category: C, depth: 10}}", PERIODS, "nowhere else"),
        ("ec8: {zonation: [{map: ec8_FO_475yr, limits: [1]}]}", PERIODS, "mean ec8_F0_475yr"),
        ("ec8: {zonation: [{map: uhs_475yr, limits: [1]}]}", PERIODS, "single-band"),
        ("ec8: {zonation: [{map: k_PGA, limits: [3, 2]}]}", PERIODS, "ascend"),
    ],
)
def test_what_cannot_be_made_is_refused(configure, text, periods, message):
    with pytest.raises(InputError, match=message):
        catalog.check(configure(text), None, spectrum(periods))


def test_any_products_map_can_be_zoned(configure):
    config = configure("ec8: {zonation: [{map: pot_mean_PGA_475yr, limits: [0.1]}]}")
    catalog.check(config, None, spectrum(PERIODS))
    assert [zones.map for zones in catalog.zonations(config)] == ["pot_mean_PGA_475yr"]
    assert catalog.zonations(configure("return_periods: [95, 975]"))[0].map == "ec8_ag_975yr"


def test_site_tables_keep_sites_and_return_periods_apart(configure):
    config, curves = configure(RAW), known_curves()
    table = site_tables.parameter_table(curves, SITES, config)
    assert list(table)[:9] == ["site", "lon", "lat", "return_period", "ag", "F0", "TB", "TC", "TD"]
    assert (table["site"][4], table["return_period"][4]) == ("type 2", 475)
    assert (table["ag"][4], table["TC"][4]) == pytest.approx((0.1, 0.25))
    table = site_tables.k_table(curves, SITES, config)
    row = [table[name][11] for name in ("site", "imt", "return_period", "k", "importance")]
    assert row == ["type 2", "SA(1.0)", 2475, pytest.approx(2), pytest.approx((2475 / 475) ** 0.5)]


def test_design_spectra_carry_ground_importance_and_damping(configure, caplog):
    design = "{ground_type: B, soil_factor: 1.1, importance: 1.4, damping: 0.15}"
    config = configure(f"ec8: {{fit: {{smoothing: 0}}, design: {design}}}")
    table = site_tables.design_table(known_curves(), SITES, config)
    row = (table["site"] == "type 1") & (table["return_period"] == 475) & (table["period"] == 1)
    plateau = 0.3 * 1.4 * 2.5 * np.sqrt(0.5)
    assert table["fitted"][row] == pytest.approx(plateau * 1.1 * 0.4)
    assert table["type1"][row] == pytest.approx(plateau * 1.2 * 0.5)
    assert "twice" not in caplog.text
    site_tables.design_table(known_curves(), Sites.on(Ground(300), SITES.lon, SITES.lat), config)
    assert "counts it twice" in caplog.text


def test_the_italian_code_lengthens_the_return_period_and_has_no_importance_factor(
    configure, caplog
):
    def ntc(design, years):
        config = configure(f"{{return_periods: [{years}], ec8: {{design: {design}}}}}")
        return site_tables.design_table(known_curves(), SITES, config)["ntc"]

    # Class of use IV has CU = 2, so 10% in 100 years: 949 years for 474.6.
    ordinary, strategic = (-50 * cu / np.log(0.9) for cu in (1, 2))
    scaled = ntc("{ground_type: C, importance: 1.4, use_coefficient: 2}", ordinary)
    assert scaled == pytest.approx(ntc("{ground_type: C}", strategic), nan_ok=True)
    assert ntc("{importance: 1.4, use_coefficient: 2}", 475)[0] == pytest.approx(0.3 * 2 ** (1 / 3))
    assert not caplog.text
    assert ntc("{importance: 1.4}", 475)[0] == pytest.approx(0.3)
    assert "Set ec8.design.use_coefficient" in caplog.text


def test_second_generation_maps_and_tables(configure, caplog):
    design = "{ground_type: B, site_category: C, importance: 1.4}"
    config = configure(f"ec8: {{second_generation: {{plateau_band: [1, 1]}}, design: {design}}}")
    curves, alpha, beta = known_curves(), np.array([0.75, 0.25]), np.array([0.3, 0.0625])
    maps = compute_layers(curves, SITES, config, None)
    expected = {
        "ec8_Salpha_475yr": alpha,
        "ec8_Sbeta_2475yr": beta * (2475 / 475) ** (1 / K[:2]),
        "ec8_seismicity": [4, 2],
        "ec8_2024_TB_475yr": [0.1, 0.0625],
        "ec8_2024_TC_475yr": [0.4, 0.25],
        "ec8_2024_TD_475yr": [1 + 0.3 * 9.80665, 2],
        "ec8_2024_over_type1_SA1.0_475yr": [1, 0.25 / 0.4],
        "ec8_2024_over_uhs_SA0.2_475yr": [1, 1],
    }
    for name, values in expected.items():
        assert maps[name][:2] == pytest.approx(values, rel=1e-5), name
    assert maps["ec8_Salpha_pot_mean_475yr"][0] == pytest.approx(0.75 * 1.5, rel=1e-3)
    on_c = 2.3 * (1 - 0.3 * beta) * beta
    assert maps["ec8_Sbeta_site_475yr"][1, :2] == pytest.approx(on_c)
    added = [x for x in catalog.layers(config, curves.imts) if x.name in expected]
    assert all("not seen the standard" in layer.note for layer in added)

    table = site_tables.second_generation_table(curves, SITES, config)
    rows = (table["return_period"] == 475) & (table["site_category"] == "C")
    assert table["Sbeta"][rows][:2] == pytest.approx(on_c)
    assert list(table["seismicity"][rows]) == ["High", "Low", ""]
    table = site_tables.second_generation_spectra(curves, SITES, config)
    rows = (table["return_period"] == 475) & (table["period"] == 1)
    assert table["category_C"][rows][:2] == pytest.approx(on_c)
    assert table["over_type1"][rows][0] == pytest.approx(on_c[0] / (0.3 * 1.2 * 2.5 * 0.5))
    assert "not seen the standard" in table["basis"][0] and not caplog.text


def test_site_factors_are_not_applied_to_soft_ground_or_past_their_turn(configure, caplog):
    sites, curves = SITES.with_ground(vs30=np.array([800.0, 300, 800])), known_curves()
    maps = compute_layers(curves, sites, configure("return_periods: [2475]"), None)
    assert np.isnan(maps["ec8_Sbeta_site_2475yr"][:, 1]).all() and maps["ec8_Sbeta_2475yr"][1] > 0
    assert list(np.isnan(maps["ec8_Sbeta_site_2475yr"][:, 0])) == [0, 0, 1, 1, 1]  # at 0.52 g
    assert "site category D is no-data" in caplog.text
    assert maps["ec8_seismicity"] == pytest.approx([4, np.nan, np.nan], nan_ok=True)


def test_site_figures_state_the_values_and_bear_a_site_without_hazard(configure, tmp_path):
    config, curves = configure(RAW), known_curves()
    spectra = figures.spectra_figure(curves, SITES, config)
    notes = [axes.texts[0].get_text() for axes in spectra.axes]
    assert "TC = 0.40 s" in notes[0] and "TB below" in notes[1] and "No spectrum" in notes[2]
    lines = figures.curves_figure(curves, SITES, config)
    labels = [axes.get_legend().get_texts()[0].get_text() for axes in lines.axes[:2]]
    assert labels == ["PGA: k = 3.00", "PGA: k = 2.00"]
    assert "No curve" in lines.axes[2].texts[0].get_text()
    save_figure(lines, tmp_path, "lines", FigureSettings(dpi=50))
    assert [text.get_text() for text in lines.axes[0].get_xticklabels()][2:4] == ["0.001", "0.01"]
    assert (tmp_path / "lines.png").read_bytes().startswith(b"\x89PNG")


def test_italy_agrees_with_the_codes_grid(configure, data_dir):
    nodes = np.genfromtxt(data_dir / "italy/ntc_grid.csv", delimiter=",", names=True)[::50]
    model = italy_model()
    sites = Sites.on(model.ground, nodes["LON"], nodes["LAT"])
    maps = compute_layers(compute_curves(model, sites, model.imts), sites, configure(), None)
    for f0, tc in (("ec8_F0", "ec8_TC"), ("ntc_F0", "ntc_TCstar")):
        f0_agrees = np.abs(maps[f"{f0}_475yr"] / nodes["T475F0"] - 1) <= 0.1
        tc_agrees = np.abs(maps[f"{tc}_475yr"] / nodes["T475Tc"] - 1) <= 0.2
        assert np.mean(f0_agrees & tc_agrees) >= 0.9
