"""A map's colour against its own colour bar, and the basemap against Matplotlib's drawing."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from hazatlas.config.schema import FigureSettings
from hazatlas.outputs.figures.basemap import MapArtist
from hazatlas.outputs.figures.canvas import Canvas
from hazatlas.outputs.figures.frame import Frame


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba()).astype(int)


@pytest.mark.parametrize("norm", [Normalize(-3, 7), PowerNorm(0.5, 0, 0.83), LogNorm(0.5, 2)])
@pytest.mark.parametrize("has_arrows", [False, True])
def test_each_label_of_a_colour_bar_stands_beside_its_colour(norm, has_arrows):
    figure, scale = Figure((1, 5), dpi=200), ScalarMappable(norm, "viridis")
    Frame(figure, Bbox.from_bounds(0.1, 0.1, 0.4, 0.8)).colour_bar(scale, has_arrows)
    page = pixels(figure)
    assert len(figure.texts) >= 5
    for text in figure.texts:
        value = float(text.get_text().replace("\N{MINUS SIGN}", "-"))
        height = np.clip(text.get_transform().transform(text.get_position())[1], 103, 897)
        np.testing.assert_allclose(
            page[round(1000 - height), 60], scale.to_rgba(value, bytes=True), atol=5
        )


@pytest.mark.parametrize("projection", ["equal_area", "plate_carree"])
def test_a_basemap_drawn_once_looks_as_if_drawn_in_place(projection):
    zone = [[[12, 42], [14, 42], [14, 44], [12, 42]]]
    canvas = Canvas(
        np.array([8.0, 17.0]), np.array([38.0, 46.0]), zone, FigureSettings(projection=projection)
    )
    once, in_place = (Figure((2, 2), dpi=200) for _ in range(2))
    colours = np.zeros((400, 400, 4), np.uint8)
    colours[100:200, 150:250] = 200, 30, 30, 255
    once.add_artist(MapArtist(canvas.basemap, colours, once.bbox))
    in_place.figimage(colours, zorder=1)
    for collection in canvas.basemap.collections(in_place.transFigure):
        in_place.add_artist(collection)
    assert np.abs(pixels(once) - pixels(in_place)).max() <= 3
    x, y = canvas.in_frame(np.array([9.1, 12.4]), np.array([40.3, 39.5]))  # Sardinia, and the sea
    found = pixels(once)[(400 * (1 - y)).astype(int), (400 * x).astype(int), :3]
    assert found.tolist() == [[255, 255, 255], [238, 243, 247]]
