"""A user's zones and rates in place of the shipped ones."""

import geopandas
import numpy as np
import pytest
import shapely

from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.products.spectra import uniform_hazard_spectra
from hazatlas.readers.zones import SHIPPED_ZONES

BOX = shapely.box(13, 42, 14, 43)
RATES = "zone,ms,rate\nA,5.2,0.1\nA,6.1,0.01\n"


def model_of(folder, shapes=(BOX,), rates=RATES, **fields):
    fields = {"zone": list("AB"[: len(shapes)]), "style": "Strike slip"} | fields
    geopandas.GeoDataFrame(fields, geometry=list(shapes), crs=4326).to_file(folder / "z.gpkg")
    (folder / "r.csv").write_text(rates)
    return italy_model(zones=folder / "z.gpkg", rates=folder / "r.csv")


def pga(model):
    curves = compute_curves(model, Sites.on(model.ground, [13.4, 14.3], [42.35, 41.9]), [PGA])
    return uniform_hazard_spectra(curves, [475])


def test_zones_in_another_format_and_crs_give_the_same_hazard(tmp_path):
    zones = geopandas.read_file(SHIPPED_ZONES)[["zone", "style", "geometry"]]
    zones = zones.set_geometry(shapely.segmentize(zones.geometry.values, 0.1))
    zones.astype({"zone": float}).to_crs(32633).to_file(tmp_path / "zones.shp")
    np.testing.assert_allclose(
        pga(italy_model(zones=tmp_path / "zones.shp")), pga(italy_model()), 1e-3
    )


def test_a_hole_equals_the_parts_around_it(tmp_path):
    frame = BOX - shapely.box(13.25, 42.25, 13.75, 42.75)
    halves = [frame & shapely.box(13, 42, 13.5, 43), frame & shapely.box(13.5, 42, 14, 43)]
    halved = "zone,Ms 5.2,Ms 6.1\nA,0.05,0.005\nB,0.05,0.005\n"
    (tmp_path / "b").mkdir()
    whole, parts = model_of(tmp_path, [frame]), model_of(tmp_path / "b", halves, halved)
    np.testing.assert_allclose(pga(whole), pga(parts), 1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"shapes": [shapely.Polygon([(13, 42), (14, 43), (14, 42), (13, 43)])]},
            r"z.gpkg, feature 1.*Self-intersection\[13.5 42.5\]",
        ),
        ({"shapes": [BOX.centroid]}, "It is a Point"),
        ({"shapes": [BOX, BOX]}, "r.csv, zone B.*no positive rate"),
        ({"shapes": [BOX, BOX], "zone": ["A", "A"]}, "feature 2.*twice"),
        ({"style": "thrusty"}, "reverse, normal"),
        ({"rates": RATES + "A,6.4,-0.1\n"}, "r.csv, line 4.*negative"),
        ({"rates": RATES + "A,6.1,0.1\n"}, "line 4.*twice"),
        ({"rates": RATES.replace("ms", "mw")}, "takes Ms"),
    ],
)
def test_refusals(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        model_of(tmp_path, **changes)
