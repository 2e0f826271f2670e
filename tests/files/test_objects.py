"""The caches' format keeps values and shared objects, and runs no code."""

import json
import zlib

import numpy as np
import pytest

from hazatlas.core.sites import Ground
from hazatlas.files import objects
from hazatlas.files.objects import decode, encode


def test_values_come_back_and_shared_ones_stay_shared():
    ground, values = Ground(300.0), np.arange(6, dtype=np.float32).reshape(2, 3).T
    found = decode(encode({(1.5, -np.inf): [ground, ground, values, range(2, 5), frozenset("ab")]}))
    first, second, array, *rest = found[1.5, -np.inf]
    assert first is second and first.vs30 == 300 and np.isnan(first.z1pt0)
    np.testing.assert_array_equal(array, values, strict=True)
    assert rest == [range(2, 5), frozenset("ab")]


@pytest.mark.parametrize("target", [("subprocess", "Popen"), ("hazatlas.core.paths", "Path")])
def test_only_our_own_data_classes_are_built(target):
    text = json.dumps([["list", "true"], ["object", *target, [0]], ["list", [1]]]).encode()
    with pytest.raises(ValueError, match="not a data class"):
        decode(objects._HEAD.pack(zlib.crc32(text), 0, len(text)) + text)
