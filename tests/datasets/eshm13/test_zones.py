"""The zones built from shapefiles, against the publisher's own NRML of the same zones."""

import numpy as np
import pytest
import shapely

from hazatlas.datasets.eshm13.zones import binned_rates, read_zones
from hazatlas.readers.openquake.nrml import read_source_model

# The publisher's files differ from its shapefiles here, by no rule that could be found.
OTHER_ORIENTATION = {"AS_ATAS133", "AS_DEAS983", "AS_YUAS221", "AS_GRAS975", "AS_PTAS274"}
OTHER_RATES = {"V_ITAS310", "V_ITAS325", "AS_ZZAS060"}


@pytest.fixture
def zones(published):
    return {zone.id: zone for zone in read_zones()}


@pytest.mark.parametrize(
    ("files", "count"),
    [
        (["excerpts/area_bavaria.xml", "excerpts/area_mixed.xml"], 68),
        (["fs_bg_source_model.xml"], 54),
    ],
)
def test_zones_match_the_publishers_nrml(zones, published, files, count):
    written = {s.id: s for name in files for s in read_source_model(published / name, 0.2)}
    shared = written.keys() & zones.keys()
    assert len(shared) == count
    for key in shared - OTHER_RATES:
        ours, theirs = zones[key], written[key]
        assert ours.region == theirs.region.replace("IntraSlab", "Inslab")
        np.testing.assert_allclose(ours.magnitudes, theirs.magnitudes, err_msg=key)
        np.testing.assert_allclose(ours.rates, theirs.rates, rtol=0.007, err_msg=key)
        outlines = [shapely.Polygon(zone.rings[0]) for zone in (ours, theirs)]
        assert shapely.symmetric_difference(*outlines).area < 1e-5 * outlines[0].area
        for field in ("scaling", "aspect_ratio", "upper_depth", "lower_depth"):
            assert getattr(ours.shape, field) == getattr(theirs.shape, field)
        np.testing.assert_allclose(ours.shape.depths, theirs.shape.depths)
        planes = [
            np.array([list(vars(p).values()) for p in z.shape.planes]) for z in (ours, theirs)
        ]
        first = 2 if key in OTHER_ORIENTATION else 0
        np.testing.assert_allclose(planes[0][:, first:], planes[1][:, first:], atol=1e-5)


def test_every_zone_is_whole(zones):
    assert len(zones) == 423 + 4 + 5
    for zone in zones.values():
        assert (zone.rates > 0).all()
        assert sum(plane.weight for plane in zone.shape.planes) == pytest.approx(1)
        assert sum(weight for _, weight in zone.shape.depths) == pytest.approx(1)
        assert all(
            zone.shape.upper_depth <= d <= zone.shape.lower_depth for d, _ in zone.shape.depths
        )


@pytest.mark.parametrize(("maximum", "last"), [(6.9, 6.9), (7.0, 6.9), (7.1, 6.9), (7.3, 7.3)])
def test_rates_sum_to_the_gutenberg_richter_law(maximum, last):
    magnitudes, rates = binned_rates(4.0, 0.9, np.array([maximum]), np.array([1.0]))
    assert magnitudes[-1] == last
    assert rates.sum() == pytest.approx(10 ** (4 - 0.9 * 4.5) - 10 ** (4 - 0.9 * last))
