"""Headless Chromium with no network, and the atlas page as a user handles it."""

import json
from contextlib import contextmanager

import numpy as np
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from running import rows


def chromium(browser, driver):
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    for switch in (
        "--headless=new",
        "--no-sandbox",  # which Chromium needs under root, as in CI
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--remote-debugging-pipe",
        "--window-size=1500,1000",
    ):
        options.add_argument(switch)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Page:
    def __init__(self, driver):
        self.driver = driver

    def __getitem__(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def settle(self):
        idle = WebDriverWait(self.driver, 60, poll_frequency=0.05)
        idle.until(lambda _: self["body"].get_attribute("aria-busy") == "false")

    def open(self, folder, fragment=""):
        self.driver.get("about:blank")
        self.driver.get((folder / "index.html").as_uri() + fragment)
        self.settle()

    def choose(self, **menus):
        for menu, text in menus.items():
            Select(self[f"#{menu}"]).select_by_visible_text(text)
            self.settle()

    def screen_point(self, lon, lat):
        return self.driver.execute_script(
            "const {x, y} = basemap.map.latLngToContainerPoint([arguments[1], arguments[0]]);"
            "const box = byId('map').getBoundingClientRect();"
            "return [Math.round(box.left + x), Math.round(box.top + y)];",
            lon,
            lat,
        )

    def click(self, lon, lat):
        actions = ActionChains(self.driver, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(*self.screen_point(lon, lat)).click()
        actions.perform()
        self.settle()

    def search(self, text):
        self["#search"].clear()
        self["#search"].send_keys(text, Keys.ENTER)
        self.settle()

    def matches(self, text):
        self["#search"].clear()
        self["#search"].send_keys(text)
        self.driver.execute_script("return suggest()")
        items = self.driver.find_elements(By.CSS_SELECTOR, "#matches li")
        return [" ".join(item.text.split()) for item in items]

    def in_view(self, selector):
        """Whether an element is on the screen, with nothing over its middle."""
        return self.driver.execute_script(
            "const node = arguments[0], box = node.getBoundingClientRect();"
            "const top = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);"
            "return box.top >= 0 && box.bottom <= innerHeight && node.contains(top);",
            self[selector],
        )

    @contextmanager
    def phone(self):
        screen = {"width": 390, "height": 844, "deviceScaleFactor": 2, "mobile": True}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        try:
            yield
        finally:
            self.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    def tap(self, lon, lat):
        x, y = self.screen_point(lon, lat)
        for kind, points in (("touchStart", [{"x": x, "y": y}]), ("touchEnd", [])):
            touch = {"type": kind, "touchPoints": points}
            self.driver.execute_cdp_cmd("Input.dispatchTouchEvent", touch)
        WebDriverWait(self.driver, 60, 0.05).until(lambda _: self["#place"].is_displayed())

    def saved_rows(self, folder):
        """The CSV of the open place."""
        wish = {"behavior": "allow", "downloadPath": str(folder)}
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", wish)
        self["#save"].click()
        (file,) = WebDriverWait(self.driver, 60, 0.05).until(lambda _: list(folder.glob("*.csv")))
        return rows(file)

    def stored_value(self):
        return np.float32(self["#value"].get_attribute("title").removeprefix("Stored as "))

    def colour_at(self, lon, lat):
        return self.driver.execute_script(
            "const [x, y] = arguments;"
            "for (const tile of document.querySelectorAll('canvas.leaflet-tile')) {"
            "  const box = tile.getBoundingClientRect();"
            "  if (x < box.left || x >= box.right || y < box.top || y >= box.bottom) continue;"
            "  const scale = tile.width / box.width;"
            "  const [left, top] = [(x - box.left) * scale, (y - box.top) * scale];"
            "  const probe = new OffscreenCanvas(1, 1).getContext('2d');"
            "  probe.drawImage(tile, -Math.floor(left), -Math.floor(top));"
            "  return [...probe.getImageData(0, 0, 1, 1).data];"
            "}",
            *self.screen_point(lon, lat),
        )

    def requests(self):
        events = (json.loads(e["message"])["message"] for e in self.driver.get_log("performance"))
        sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
        return [event["params"]["request"]["url"] for event in sent]

    def console(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]
