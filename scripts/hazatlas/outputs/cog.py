"""The bytes of a Cloud Optimized GeoTIFF, from the values of some cells.

GDAL writes the tags. The tiles are laid out here, in GDAL's own way, because GDAL would filter and
compress every empty pixel, and sort the same cells into tiles again for each of a run's maps.
"""

import math
import struct
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from hazatlas.core.arrays import Ints, Singles

TILE = 128  # pixels a side
_SMALLEST_OVERVIEW = 256
_NO_DATA = np.float32(np.nan).view(np.uint32)
# TIFF 6.0's numbers of types, and of tags.
_SHORT, _LONG, _LONG8 = 3, 4, 16
_TYPE_BYTES = {1: 1, 2: 1, _SHORT: 2, _LONG: 4, 12: 8}
_CODES = {_SHORT: "H", _LONG: "I", _LONG8: "Q"}
_SUBFILE, _WIDTH, _HEIGHT, _TILE_OFFSETS, _TILE_BYTES = 254, 256, 257, 324, 325
_GDAL_NO_DATA, _FIRST_PRIVATE_TAG = 42113, 32768
_STRUCTURE = (
    "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    "BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
_GHOST = f"GDAL_STRUCTURAL_METADATA_SIZE={len(_STRUCTURE):06} bytes\n{_STRUCTURE}".encode()
_CLASSIC_BYTES = 4e9  # past this, offsets need BigTIFF

Tag = tuple[int, int, bytes]  # its type, its count and its values
# The file of one pixel from which the tags are taken must be made with these.
TEMPLATE: dict[str, Any] = {
    **{"driver": "GTiff", "width": 1, "height": 1, "dtype": "float32", "nodata": np.nan},
    **{"tiled": True, "blockxsize": TILE, "blockysize": TILE, "interleave": "pixel"},
    **{"compress": "deflate", "predictor": 3, "sparse_ok": True, "endianness": "little"},
}


class _Level(NamedTuple):
    """The image, or one of its overviews."""

    shape: tuple[int, int]
    tiles: list[NDArray[np.int32] | None]  # each pixel's index among the cells; None if all are out


class CogLayout:
    """Where each of some cells goes in the tiles and overviews. It serves any number of maps."""

    def __init__(self, shape: tuple[int, int], cells: Ints) -> None:
        index = np.full(shape, cells.size, np.int32)
        index.ravel()[cells] = np.arange(cells.size)
        halvings = math.ceil(math.log2(max(*shape, _SMALLEST_OVERVIEW) / _SMALLEST_OVERVIEW))
        self._levels = []
        for factor in (2**each for each in range(halvings + 1)):
            rows, columns = (_nearest(size, -(-size // factor)) for size in shape)
            tiles = [
                _tile(index[np.ix_(rows[top:][:TILE], columns[left:][:TILE])], cells.size)
                for top in range(0, rows.size, TILE)
                for left in range(0, columns.size, TILE)
            ]
            self._levels.append(_Level((rows.size, columns.size), tiles))

    def parts(self, bands: Singles, template: bytes) -> Iterator[bytes]:
        """The file of values [band, cell], with the tags of a TEMPLATE that has as many bands."""
        pixels = np.full((bands.shape[1] + 1, len(bands)), _NO_DATA)
        pixels[:-1] = bands.T.view(np.uint32)
        empty = _compressed(pixels[np.full((TILE, TILE), -1)])
        data = [
            [empty if at is None else _compressed(pixels.take(at, axis=0)) for at in level.tiles]
            for level in self._levels
        ]
        sizes, tags = [np.array([*map(len, tiles)]) for tiles in data], _read_tags(template)
        yield self._head(tags, sizes, start=len(self._head(tags, sizes, start=0)))
        for tiles in reversed(data):
            for tile in tiles:
                yield from (struct.pack("<I", len(tile)), tile, tile[-4:])

    def _head(self, tags: Mapping[int, Tag], sizes: list[Ints], start: int) -> bytes:
        """All the directories, for tiles that begin at `start` with the smallest overview's."""
        is_big = sum(int(each.sum()) + 16 * each.size for each in sizes) > _CLASSIC_BYTES
        head = b"II+\0\x08\0\0\0" if is_big else b"II*\0"
        first = 2 * len(head) + len(_GHOST) + len(_GHOST) % 2
        head = (head + first.to_bytes(len(head), "little") + _GHOST).ljust(first, b"\0")
        for number, (level, own) in enumerate(zip(self._levels, sizes, strict=True)):
            before = start + sum(int(each.sum()) + 8 * each.size for each in sizes[number + 1 :])
            kept = {
                key: tag
                for key, tag in tags.items()
                if not number or key < _FIRST_PRIVATE_TAG or key == _GDAL_NO_DATA
            }
            kept |= {_SUBFILE: _tag(_LONG, [1])} if number else {}
            kept |= {_HEIGHT: _tag(_LONG, level.shape[:1]), _WIDTH: _tag(_LONG, level.shape[1:])}
            offsets = before + (own + 8).cumsum() - own - 4
            kept[_TILE_OFFSETS] = _tag(_LONG8 if is_big else _LONG, offsets)
            kept[_TILE_BYTES] = _tag(_LONG, own)
            head += _directory(kept, len(head), is_big, is_last=number == len(sizes) - 1)
        return head


def _nearest(size: int, count: int) -> Ints:
    """The pixel under the centre of each of `count` that span the same `size`."""
    return (2 * np.arange(count) + 1) * size // (2 * count)


def _tile(index: NDArray[np.int32], outside: int) -> NDArray[np.int32] | None:
    if (index == outside).all():
        return None
    return np.pad(index, [(0, TILE - size) for size in index.shape], constant_values=outside)


def _compressed(tile: NDArray[np.uint32]) -> bytes:
    """Of [row, column, band], under TIFF's predictor 3.

    In each row all the highest bytes come first, and each byte is less that of the pixel before.
    """
    bands, rows = tile.shape[2], tile.reshape(TILE, -1)
    planes = np.empty((TILE, 4, rows.shape[1]), np.uint8)
    for plane in range(4):
        planes[:, plane] = rows >> 8 * (3 - plane)
    flat = planes.reshape(TILE, -1)
    steps = flat.copy()
    steps[:, bands:] -= flat[:, :-bands]
    return isal_zlib.compress(steps.data, 1)


def _tag(kind: int, values: Any) -> Tag:
    return kind, len(values), np.asarray(values).astype(f"<{_CODES[kind]}").tobytes()


def _read_tags(file: bytes) -> dict[int, Tag]:
    """Those of a classic, little-endian file's first directory."""
    (start,) = struct.unpack_from("<I", file, 4)
    tags = {}
    for entry in range(*struct.unpack_from("<H", file, start)):
        at = start + 2 + 12 * entry
        key, kind, count, offset = struct.unpack_from("<HHII", file, at)
        size = count * _TYPE_BYTES[kind]
        first = offset if size > 4 else at + 8
        tags[key] = kind, count, file[first : first + size]
    return tags


def _directory(tags: Mapping[int, Tag], start: int, is_big: bool, is_last: bool) -> bytes:
    """One directory at `start`, then the values that do not fit in it. The next follows those."""
    word, count = (8, 8) if is_big else (4, 2)
    entries, values = len(tags).to_bytes(count, "little"), b""
    end = start + count + len(tags) * (4 + 2 * word) + word
    for key, (kind, length, content) in sorted(tags.items()):
        field = content.ljust(word, b"\0")
        if len(content) > word:
            field = (end + len(values)).to_bytes(word, "little")
            values += content + bytes(len(content) % 2)
        entries += struct.pack("<HH", key, kind) + length.to_bytes(word, "little") + field
    return entries + (0 if is_last else end + len(values)).to_bytes(word, "little") + values
