"""Files that a release stored must open in every later one. Never regenerate those in stored/."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.files import archive
from hazatlas.pipeline.store.curve_tiles import CurveTile, read_tile

FORMAT_1 = Path(__file__).with_name("stored") / "curves_format_1.npz"


@pytest.fixture
def tile(tmp_path):
    return Path(shutil.copy(FORMAT_1, tmp_path))


def test_format_1(tile):
    ((sites, curves),) = CurveTile(tile).blocks()
    assert (sites.names, sites.lon[0], sites.lat[0], sites.vs30[0]) == (
        ("Forlì",),
        13.5,
        42.25,
        800,
    )
    assert curves.imts == (PGA, Imt(1.0))
    np.testing.assert_allclose(curves.rates[0], 1e-5 * curves.levels**-3, 1e-6)
    with np.load(tile) as plain:
        np.testing.assert_array_equal(plain["levels"], [[0.1, 0.2, 0.4], [0.05, 0.1, 0.2]])


def test_format_2():
    ((sites, curves),) = read_tile(FORMAT_1.with_name("curves_format_2.npz"))
    assert len(sites) == 40 and curves.imts == (PGA, Imt(1.0))
    expected = 1e-6 * np.arange(1, 41)[:, None, None] * curves.levels**-2.5
    expected[7], expected[9, :, -3:] = np.nan, 0
    np.testing.assert_allclose(curves.rates, expected, 4e-4)


def test_what_is_no_tile_is_refused_and_left_alone(tile):
    np.savez(other := tile.with_name("other.npz"), a=[1])
    (text := tile.with_name("notes.txt")).write_text("mine")
    for path, quantile in ((tile, 0.5), (other, None), (text, None)):
        with pytest.raises(InputError, match=r"no such curves|no stored tile"):
            read_tile(path, quantile)
        assert path.exists()


def test_a_newer_format_is_refused_and_kept(tile, monkeypatch):
    monkeypatch.setattr(archive, "FORMAT_VERSION", 0)
    with pytest.raises(InputError, match="Upgrade"):
        CurveTile(tile)
    assert tile.exists()


def test_no_damaged_byte_changes_a_value_unnoticed(tile):
    whole = tile.read_bytes()
    ((_, expected),) = CurveTile(tile).blocks()
    noticed = 0
    for position in range(len(whole)):
        damaged = bytearray(whole)
        damaged[position] ^= 0x10
        tile.write_bytes(damaged)
        try:
            ((_, curves),) = CurveTile(tile).blocks()
        except InputError:
            noticed += 1
        else:
            np.testing.assert_array_equal(curves.rates, expected.rates)
            np.testing.assert_array_equal(curves.levels, expected.levels)
    assert noticed > len(whole) / 2
