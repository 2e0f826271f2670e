"""Whether the maps, the site tables, the site report and the atlas agree at cells' centres.

    python tests/validation/design_agreement.py results/italy

It takes a finished default run, and fails on a difference above 0.1%.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio

sys.path.insert(0, str(Path(__file__).parents[1]))

from outputs.browser import Page, chromium
from running import HAZATLAS, call, rows

CENTRES = [(15.825, 40.625), (12.525, 41.875)]  # at Potenza and Rome
PERIODS = (0, 0.1, 0.2, 0.5, 1, 2)
TOLERANCE = 1e-3


def column(table, name, **where):
    """At 475 years, in the order of the rows."""
    kept = [row for row in table if row["return_period"] == "475"]
    kept = [row for row in kept if all(row[key] == str(text) for key, text in where.items())]
    return [float(row[name]) for row in kept if float(row.get("period") or 0) in PERIODS]


def from_maps(results, centre):
    def value(name, band=1):
        with rasterio.open(results / f"maps/ec8_{name}_475yr.tif") as raster:
            return [next(raster.sample([centre], band))[0]]

    found = {name: value(name) for name in ("ag", "Salpha", "Sbeta", "Salpha_pot_mean")}
    return found | {"Salpha on C": value("Salpha_site", 2), "Sbeta on C": value("Sbeta_site", 2)}


def from_tables(sites, centre):
    def of(file, name, **where):
        return column(rows(sites / f"{file}.csv"), name, lon=centre[0], **where)

    return {
        "ag": of("ec8", "ag"),
        "Salpha_pot_mean": of("ec8_2024", "rock_Salpha_pot_mean", site_category="A"),
        **{name: of("ec8_2024", name, site_category="A") for name in ("Salpha", "Sbeta")},
        **{f"{x} on C": of("ec8_2024", x, site_category="C") for x in ("Salpha", "Sbeta")},
        **{name: of("design_spectra", name) for name in ("type1", "type2", "ntc")},
        "2024": of("ec8_2024_spectra", "category_C"),
    }


def from_report(folder, centre):
    call([*HAZATLAS, "site", *map(str, centre), "--ground-type", "C", "--out", "report"], folder)
    parameters, spectra = (
        rows(folder / f"report/design_{x}.csv") for x in ("parameters", "spectra")
    )
    names = {f"{name} on C": name for name in ("Salpha", "Sbeta")}
    names |= {name: f"rock_{name}" for name in ("Salpha", "Sbeta", "Salpha_pot_mean")}
    return {
        "ag": column(parameters, "ag", spectrum="type1"),
        **{key: column(parameters, x, spectrum="second_generation") for key, x in names.items()},
        **{name: column(spectra, name) for name in ("type1", "type2", "ntc")},
        "2024": column(spectra, "second_generation"),
    }


def from_atlas(page, results, centre):
    page.open(results, "#at={}_{}&ground=C&category=C".format(*centre))
    with tempfile.TemporaryDirectory() as folder:
        saved = page.saved_rows(Path(folder))
    parts = {f"type{kind}": f"2004, type {kind}, ground C" for kind in (1, 2)}
    parts["2024"] = "2024 (unconfirmed), category C"
    mapped = ("ag", "Salpha", "Sbeta", "Salpha_pot_mean")
    return {name: column(saved, "value", quantity=f"ec8_{name}") for name in mapped} | {
        name: column(saved, "value", part=part) for name, part in parts.items()
    }


def main(results, folder):
    (folder / "s.csv").write_text("lon,lat\n" + "".join(f"{x},{y}\n" for x, y in CENTRES))
    config = "{grid: null, sites: s.csv, products: [ec8], ec8: {design: {ground_type: C}}}"
    (folder / "s.yaml").write_text(config)
    call([*HAZATLAS, "run", "s.yaml", "--cores", "1"], folder)
    worst = 0.0
    with chromium(shutil.which("chromium"), shutil.which("chromedriver")) as driver:
        for centre in CENTRES:
            tables = from_tables(folder / "results/italy/sites", centre)
            for name, found in {
                "maps": from_maps(results, centre),
                "report": from_report(folder, centre),
                "atlas": from_atlas(Page(driver), results, centre),
            }.items():
                pairs = [pair for x in found for pair in zip(found[x], tables[x], strict=True)]
                error = np.max([abs(ours / theirs - 1) for ours, theirs in pairs])
                print(f"{centre}: {len(pairs)} values of the {name} differ by up to {error:.1e}")
                worst = np.max([worst, error])
    return not worst <= TOLERANCE


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1]).resolve(), Path(scratch)))
