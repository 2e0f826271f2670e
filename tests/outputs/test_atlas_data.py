"""What the atlas stores."""

import base64
import zlib

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hazatlas.core.grid import Grid
from hazatlas.core.measures import Imt
from hazatlas.outputs.atlas.meanings import meaning
from hazatlas.outputs.atlas.packing import DataFolder, pack, runs_with_data
from hazatlas.outputs.atlas.rasters import pack_layers
from hazatlas.outputs.colours import class_legend
from hazatlas.outputs.layers import Layer
from hazatlas.outputs.run_curves import coarser_cells
from hazatlas.pipeline.steps.products.registry import MAP_PRODUCTS, catalog


@given(
    arrays(np.float32, (3, 5), elements=st.floats(width=32, allow_infinity=False) | st.just(np.nan))
)
def test_packing_loses_no_bit(image):
    runs = runs_with_data(np.arange(image.size), image.ravel())
    planes = np.frombuffer(zlib.decompress(base64.b64decode(pack(runs["values"]))), np.uint8)
    steps = planes.reshape(4, -1).T.copy().view("<u4").ravel()
    values = steps.cumsum(dtype=np.uint32).view(np.float32)
    rebuilt = np.full(image.size, np.nan, np.float32)
    for start, first, end in zip(
        runs["starts"], runs["offsets"], runs["offsets"][1:], strict=False
    ):
        rebuilt[start : start + end - first] = values[first:end]
    np.testing.assert_array_equal(rebuilt, image.ravel())


@given(st.sets(st.integers(0, 599), min_size=1), st.integers(1, 50))
def test_every_cell_is_near_a_kept_one(numbers, most):
    cells = np.array(sorted(numbers))
    kept, step = coarser_cells(Grid(0, 20, 1, 20, 30), cells, most)
    assert len(kept) <= most
    assert set(kept) <= numbers
    gaps = np.abs(
        np.array(np.divmod(cells, 30))[..., None] - np.array(np.divmod(kept, 30))[:, None]
    )
    assert gaps.max(axis=0).min(axis=1).max() < step


def test_what_the_budget_cannot_hold_is_left_out_and_said_to_be(sample, tmp_path):
    layers = [sample.layers[-1], *sample.layers[:4]]
    budget = 7 * sample.run.cells.size
    data = DataFolder(tmp_path / "data")
    entries = pack_layers(
        layers, sample.folder / "maps", sample.run.grid, sample.run.cells, data, budget
    )
    assert data.bytes <= budget
    assert entries[1]["bands"][0]["file"]
    for entry in (entries[0], entries[-1]):
        assert entry["bands"][0]["file"] is None
        assert "download the GeoTIFF" in entry["note"]


def test_ranked_classes_darken_and_keep_their_colours_where_some_are_absent():
    layer = Layer(
        "x", "", "", kind="classes", labels={1: "low", 2: "middle", 3: "high"}, ranked=True
    )
    every, some = (class_legend(layer, np.array(codes)) for codes in ([1.0, 2, 3], [3.0]))
    lightness = [sum(bytes.fromhex(colour[1:])) for _, colour in every.values()]
    assert lightness == sorted(lightness, reverse=True) and some == {3: every[3]}


def test_every_map_has_a_sentence(configure):
    spectrum = tuple(map(Imt, (0, 0.1, 0.2, 1, 10)))
    config = configure("percentiles: [97.5]")
    layers = [layer for name in MAP_PRODUCTS for layer in catalog(name).layers(config, spectrum)]
    assert [layer.name for layer in layers if not meaning(layer)] == []
    assert all("(POT)" in meaning(layer) for layer in layers if "POT" in layer.title)
