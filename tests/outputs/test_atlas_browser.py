"""The atlas as a user meets it: opened from disk in headless Chromium."""

import shutil
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import numpy as np
import pytest
import rasterio
from matplotlib import colormaps
from selenium.webdriver.common.by import By

from hazatlas.core.grid import Grid
from hazatlas.core.measures import PGA
from hazatlas.outputs.atlas.page import write_atlas
from outputs.browser import Page, chromium

LAQUILA = (13.399, 42.351)
TUSCANY = (11.3, 43.3)


@pytest.fixture(scope="module")
def driver(program):
    browser = program("chromium", "chromium-browser", "google-chrome")
    with chromium(browser, program("chromedriver")) as driver:
        yield driver


@pytest.fixture(scope="module")
def folder(sample):
    write_atlas(sample.folder, sample.config, sample.model, sample.layers, sample.run)
    return sample.folder


@pytest.fixture
def page(driver):
    """Every test also shows that the page asks nothing of the network and logs no error."""
    page = Page(driver)
    driver.get("about:blank")
    page.requests()
    yield page
    assert {urlparse(url).scheme for url in page.requests()} <= {"file", "data", "about", "blob"}
    assert page.console() == []


def geotiff_value(path, place, band=1):
    with rasterio.open(path) as raster:
        return next(raster.sample([place], band))[0]


def test_a_click_on_laquila_reads_each_geotiffs_own_value(page, folder, sample):
    page.open(folder)
    requests = page.requests()
    assert all(url.startswith(("file:", "data:", "about:")) for url in requests)
    assert sum("/atlas/data/" in url for url in requests) == 1
    page.click(*LAQUILA)
    assert page["#place-name"].text == "L'Aquila"
    for menus, name, band in [
        ({}, "threshold_PGA_475yr", 1),
        ({"imt": "SA(1.0)"}, "threshold_SA1.0_475yr", 1),
        ({"years": "2,475 years"}, "threshold_SA1.0_2475yr", 1),
        ({"quantity": "k-value"}, "k_PGA", 1),
        ({"quantity": "Spectrum", "band": "SA(0.2)"}, "uhs_475yr", 2),
        ({"quantity": "Threshold"}, "threshold_SA1.0_2475yr", 1),
    ]:
        page.choose(**menus)
        expected = geotiff_value(sample.tif(name), LAQUILA, band)
        assert page.stored_value() == expected
        assert float(page["#value"].text.split()[0]) == pytest.approx(expected, rel=5e-4)
        link = urlparse(page["#download"].get_attribute("href"))
        assert Path(url2pathname(link.path)) == sample.tif(name)
    page.choose(quantity="Flags")
    assert page["#value"].text == "north + far east"


def test_cells_are_drawn_where_they_are_in_the_colour_of_their_value(page, folder, sample):
    page.open(folder, "#map=slope_PGA_475yr")
    with rasterio.open(sample.tif("slope_PGA_475yr")) as raster:
        low, high = np.nanmin(raster.read()), np.nanmax(raster.read())
    for centre in [(11.3125, 43.3125), (7.5625, 44.9375), (16.3125, 40.8125)]:
        share = (centre[0] / 5 - low) / (high - low)
        expected = colormaps["viridis"](share, bytes=True)
        assert page.colour_at(*centre) == pytest.approx(list(map(int, expected)), abs=3)
    assert page.colour_at(14.2, 37.5)[3] == 0
    page.click(14.2, 37.5)
    assert page["#value"].text == "no data"


def test_charts_hold_the_places_curves_and_say_where_they_come_from(page, folder, sample):
    page.open(folder)
    page.click(*TUSCANY)
    assert "coarser grid" in page["#chart-source"].text
    assert page["#curves .line"].get_attribute("d").count("L") > 10
    assert page["#spectra .line"].get_attribute("d").count("L") == 2
    cells = page.driver.execute_script("return catalog.charts.cells")
    last = len(cells["lon"]) - 1
    for group, index, place in [
        ("sites", 0, LAQUILA),
        ("cells", last, (cells["lon"][last], cells["lat"][last])),
    ]:
        data = page.driver.execute_script("return loadPlace(...arguments)", group, index)
        levels = np.array(data["curves"][0]["levels"])
        rates = (levels / sample.threshold(*place, PGA, 1)) ** -sample.slope
        assert data["curves"][0]["rates"] == pytest.approx(rates, rel=1e-6)
        uhs = np.array([sample.threshold(*place, imt, 2475) for imt in sample.run.spectrum])
        factors = [1, sample.slope / (sample.slope - 1), 20 ** (1 / sample.slope)]
        assert np.array(data["spectra"])[:, 1] == pytest.approx(np.outer(factors, uhs), rel=1e-3)
    page.click(11.5, 39.5)
    assert page["#charts"].text == ""


def test_users_text_stays_text(page, folder, sample):
    page.open(folder, "#map=k_PGA")
    assert "<b>=1+1</b>" in page["#map"].text
    page.search("<b>=1")
    assert page["#place-name"].text == "<b>=1+1</b>"
    assert page["#note"].text == "A <i>note</i>."
    assert "Only <script>rock</script>." in page["#limits"].text
    assert page["#model"].text == sample.model.name
    assert page.driver.find_elements(By.CSS_SELECTOR, "b, i") == []


def test_typed_coordinates_and_the_address_restore_a_view(page, folder, sample):
    page.open(folder)
    page.choose(imt="SA(1.0)")
    page.search("11,3 43,3")
    page.open(folder, "#" + urlparse(page.driver.current_url).fragment)
    assert page.stored_value() == geotiff_value(sample.tif("threshold_SA1.0_475yr"), TUSCANY)


def test_a_missing_data_file_blanks_the_map_and_says_so(page, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    page.open(copy)
    shutil.rmtree(copy / "atlas" / "data")
    page.choose(quantity="Slope")
    assert "is missing or damaged" in page["#status"].text
    assert page.colour_at(*TUSCANY)[3] == 0
    assert all("ERR_FILE_NOT_FOUND" in message for message in page.console())


def test_a_run_of_sites_alone(page, sample, tmp_path):
    write_atlas(tmp_path, sample.config, sample.model, [], replace(sample.run, grid=None))
    page.open(tmp_path)
    page.click(*LAQUILA)
    assert "Spectra, 2,475 years" in page["#charts"].text
    assert not page["#chooser"].is_displayed()


def test_a_grid_across_the_date_line(page, sample, tmp_path):
    grid = Grid(174.0, -10.0, 0.125, *sample.run.grid.shape)
    shutil.copytree(sample.folder / "maps", tmp_path / "maps")
    run = replace(sample.run, grid=grid, sites=None)
    write_atlas(tmp_path, sample.config, sample.model, sample.layers[:1], run)
    page.open(tmp_path)
    page.search("-178.601, -15.149")
    assert page.stored_value() == geotiff_value(sample.tif("threshold_PGA_475yr"), LAQUILA)
    assert page["#place-name"].text == "178.601° W, 15.149° S"
