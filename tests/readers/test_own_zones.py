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


def rates_of(model):
    return {source.id: source.rates.tolist() for source in model.sources}


@pytest.mark.parametrize(
    "header", ["M 7.0", "Mw 7.0", "7.0", "7", "Ms>7", "Ms 7.0-7.3", "Ms 7.O", "mag_7", "M70"]
)
def test_a_class_under_another_header_is_refused(tmp_path, header):
    with pytest.raises(InputError, match=f"'{header}' looks like a class"):
        model_of(tmp_path, rates=f"zone,Ms 5.2,Ms 6.1,{header}\nA,0.1,0.01,0.002\n")


@pytest.mark.parametrize(
    "rates",
    [
        "zone,Ms 5.2 (1/yr),Ms 6.1 (per century)\nA,0.1,1\n",
        "zone,ms,rate per century\nA,5.2,10\nA,6.1,1\n",
        "zone,ms,rate,unit\nA,5.2,0.1,1/yr\nA,6.1,1,per 100 years\n",
        "zone,Ms 5.2,Ms 6.1,Mw 5.4,Mw 6.2\nA,0.1,0.01,0.2,0.02\n",
        "zone,ms,rate\na,5.2,0.1\nA,6.1,0.01\n",
    ],
)
def test_other_units_scales_and_cases_give_the_same_rates(tmp_path, rates):
    assert rates_of(model_of(tmp_path, rates=rates)) == {"A": pytest.approx([0.1, 0.01])}


def test_ids_that_differ_only_in_case_stay_apart(tmp_path):
    model = model_of(tmp_path, [BOX, BOX], "zone,Ms 5\nA,0.1\na,0.2\n", zone=["a", "A"])
    assert rates_of(model) == {"a": [0.2], "A": [0.1]}


@pytest.mark.parametrize(
    ("rates", "fields"),
    [
        ("code,Ms 5\n2,0.2\n1,0.1\n", {"zone": None, "id": [1, 2], "code": [2, 1]}),
        ("code,Ms 5\n2,0.2\n1,0.1\n", {"zone": [1, 2], "code": [2, 1]}),
        ("id,code,Ms 5\n1,1,0.1\n2,2,0.2\n", {"zone": None, "code": ["02", "01"]}),
        ("id,code,Ms 5\n2,1,0.1\n1,2,0.2\n", {"zone": None, "code": [2, 1]}),
        ("zone,Ms 5\nB,0.2\nA,0.1\n", {"zone": None, "id": [1, 2], "name": ["B", "A"]}),
        ("id,Ms 5\nB,0.2\nA,0.1\n", {"zone": ["B", "A"], "id": [1, 2]}),
    ],
)
def test_the_other_file_settles_which_id_counts(tmp_path, rates, fields):
    model = model_of(tmp_path, [BOX, BOX], rates, **fields)
    assert list(rates_of(model).values()) == [[0.2], [0.1]]


def test_two_fields_that_fit_and_disagree_are_refused(tmp_path):
    rates = "zone,Ms 5\n2,0.2\n1,0.1\n"
    with pytest.raises(InputError, match="give the zones different rates"):
        model_of(tmp_path, [BOX, BOX], rates, zone=None, id=[1, 2], code=[2, 1])
    with pytest.raises(InputError, match="`mechanism` and `sof` disagree"):
        model_of(tmp_path, style=None, mechanism="normal", sof="reverse")


def test_unused_fields_are_named_with_their_likely_meaning(tmp_path, caplog):
    model_of(tmp_path, style=None, stile="normal", area=3)
    assert "fields 'stile', 'area' are ignored. If 'stile' is style" in caplog.text


def test_the_shipped_files_give_no_notice(caplog):
    italy_model()
    italy_model("AkkarEtAlRjb2014", SHIPPED_ZONES, SHIPPED_ZONES.with_name("rates.csv"))
    assert not caplog.messages
