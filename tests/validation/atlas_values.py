"""Opens a finished run's atlas in headless Chromium and compares its values with the GeoTIFFs.

    python tests/validation/atlas_values.py results/italy-1km

For each map that the page draws, 200 random places must give the GeoTIFF's value to the bit.
"""

import sys
import time
from pathlib import Path

import numpy as np
import rasterio

sys.path.insert(0, str(Path(__file__).parents[1]))

from outputs.browser import Page, chromium

PLACES = 200
READ = """
const [name, lon, lat] = arguments;
const layer = catalog.layers.find((layer) => layer.name === name);
return loadArrays(layer.bands.at(-1).file).then((arrays) =>
  lon.map((east, i) => String(valueAt(arrays, cellAt(east, lat[i]).number))));
"""


def main(folder):
    random = np.random.default_rng(0)
    with chromium("/usr/bin/chromium", "/usr/bin/chromedriver") as driver:
        page = Page(driver)
        start = time.monotonic()
        page.open(folder)
        print(f"Opened in {time.monotonic() - start:.1f} s.")
        west, south, east, north = driver.execute_script("return catalog.bounds")
        names = driver.execute_script(
            "return catalog.layers.filter((layer) => layer.bands[0].file).map(({name}) => name)"
        )
        wrong, with_data = [], 0
        for name in names:
            lon, lat = random.uniform(west, east, PLACES), random.uniform(south, north, PLACES)
            shown = np.array(driver.execute_script(READ, name, lon.tolist(), lat.tolist()), float)
            with rasterio.open(folder / "maps" / f"{name}.tif") as raster:
                where = rasterio.transform.rowcol(raster.transform, lon, lat)
                stored = raster.read(raster.count)[where]
            with_data += np.isfinite(stored).sum()
            if not np.array_equal(shown, stored, equal_nan=True):
                wrong.append(name)
        problems = page.console()
    size = sum(file.stat().st_size for file in (folder / "atlas").rglob("*") if file.is_file())
    print(f"{len(names)} maps, {with_data:,} places with data, {size / 1e6:.0f} MB.")
    print(f"Maps that differ: {wrong}. Console messages: {problems}.")
    return bool(wrong or problems)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
