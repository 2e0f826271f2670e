"""Zone weights are exact areas, wherever the site stands."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from hazard import examples
from hazard.examples import lon_lat, model_of, sites_at, zone
from hazard.oracle import SPHERE
from hazatlas.core.geodesy import local_frames
from hazatlas.hazard.zones.emitters import zone_of
from hazatlas.hazard.zones.outline import Outline
from hazatlas.model.hazard_model import Reach

SHAPES = [examples.POINT, examples.VERTICAL, examples.DIPPING, examples.CROSSED]


def weights_of(source, lon, lat, **changes):
    prepared = zone_of(model_of(source, **changes), source)
    weights = next(prepared.weights(local_frames(np.array(lon), np.array(lat))))
    return prepared.patterns[0].grid, weights.astype(float)


@given(
    radii=st.lists(st.floats(2, 80), min_size=4, max_size=12),
    east=st.floats(-70, 70),
    north=st.floats(-70, 70),
    shape=st.sampled_from(SHAPES),
    latitude=st.sampled_from([0.0, 40.0, -85.0]),
)
def test_weights_keep_the_area_and_its_second_moment(radii, east, north, shape, latitude):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    star = np.column_stack([np.cos(angles), np.sin(angles)]) * np.array(radii)[:, None]
    centre = (179.9, latitude)
    site = sites_at([(east, north)], centre)
    grid, weights = weights_of(zone(star, shape=shape, centre=centre), site.lon, site.lat)
    start = star - (east, north)
    end = np.roll(start, -1, axis=0)
    cross = start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]
    moment = (cross * (start**2 + start * end + end**2).sum(axis=1)).sum() / 12
    assert weights.min() > -1e-9
    assert weights.sum() == pytest.approx(shapely.Polygon(star).area, rel=1e-3)
    assert weights[0] @ grid.radii[grid.ring] ** 2 == pytest.approx(moment, rel=2e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_site_on_a_corner_or_an_edge_is_like_its_neighbours(shape):
    ring = np.array([(10.0, 0.0), (11.0, 0.0), (11.0, 1.0), (10.0, 1.0)])
    source = replace(zone(examples.SQUARE, shape=shape), rings=(ring,))
    for lon, lat in [(10.0, 0.0), (10.5, 0.0), (10.0, 0.5), (11.0, 1.0), (9.5, 0.0)]:
        lons, lats = lon + np.array([0, 1e-7, -1e-7]), lat + np.array([0, 1e-7, -1e-7])
        _, weights = weights_of(source, lons, lats)
        np.testing.assert_allclose(weights[1:], weights[[0, 0]], rtol=1e-3, atol=2e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_zone_wider_than_the_reach_fills_the_disc(shape):
    source = zone(10 * np.array(examples.SQUARE), shape=shape)
    grid, weights = weights_of(source, *lon_lat([(30, -20)]).T, reach={"crust": Reach(90.0)})
    assert weights.sum() == pytest.approx(np.pi * grid.radii[-1] ** 2, rel=1e-4)


def test_repeated_corners_change_nothing():
    place = lon_lat([(5, 5)]).T
    for shape in SHAPES[:2]:
        doubled = zone(np.repeat(examples.SQUARE, 2, axis=0), shape=shape)
        plain = zone(examples.SQUARE, shape=shape)
        np.testing.assert_allclose(
            weights_of(doubled, *place)[1], weights_of(plain, *place)[1], atol=1e-4
        )


def test_edges_are_great_circles_or_straight_in_degrees():
    ring = np.array([(0.0, 60.0), (20.0, 60.0), (20.0, 62.0), (0.0, 62.0)])
    source = replace(zone(examples.SQUARE), rings=(ring,))
    band = 6371.0**2 * np.radians(20) * np.diff(np.sin(np.radians([60, 62])))[0]
    assert Outline.of(replace(source, edges="straight")).area_km2 == pytest.approx(band, rel=1e-5)
    geodesic = SPHERE.polygon_area_perimeter(*ring.T)[0]
    assert Outline.of(source).area_km2 == pytest.approx(geodesic, rel=1e-9)
