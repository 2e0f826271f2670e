"""Arrays as script files, the only kind of data that a page on disk may load.

An array of 32-bit words is stored without loss: as differences between neighbours, split into
four byte planes, deflated, and written in base64. `resources/atlas/data.js` undoes it.
"""

import base64
import hashlib
import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.arrays import Singles


def pack(array: NDArray[Any]) -> str:
    """The text form of a float32 or uint32 array."""
    steps = np.diff(array.ravel().view(np.uint32), prepend=np.uint32(0)).astype("<u4", copy=False)
    # Matching strings would cost several times as much, and find little in the low bytes.
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    planes = steps.view(np.uint8).reshape(-1, 4).T.tobytes()
    return base64.b64encode(deflater.compress(planes) + deflater.flush()).decode()


def runs_with_data(image: Singles) -> dict[str, NDArray[Any]]:
    """The cells of an image that have data, as runs of consecutive cells."""
    has_data = np.isfinite(image.ravel())
    edges = np.flatnonzero(np.diff(has_data, prepend=False, append=False))
    starts, ends = edges[::2], edges[1::2]
    return {
        "values": image.ravel()[has_data],
        "starts": starts.astype(np.uint32),
        "offsets": np.concatenate([[0], np.cumsum(ends - starts)]).astype(np.uint32),
    }


class DataFolder:
    """Data files named after their content, so that an open page cannot mix two runs."""

    def __init__(self, path: Path) -> None:
        path.mkdir(parents=True)
        self.path = path
        self.bytes = 0

    def add(self, **arrays: NDArray[Any]) -> str:
        """Store some arrays, and return the name by which the page loads them."""
        return self.add_json({key: pack(array) for key, array in arrays.items()})

    def add_json(self, content: Any) -> str:
        """Store plain data, likewise."""
        text = _compact(content)
        name = hashlib.sha256(text.encode()).hexdigest()[:16]
        file = self.path / f"{name}.js"
        if not file.exists():
            self.bytes += file.write_text(f'receive("{name}", {text});\n', encoding="ascii")
        return name


def catalog_script(catalog: dict[str, Any]) -> str:
    """The script that tells the page what there is."""
    return f"const catalog = {_compact(catalog)};\n"


def _compact(content: Any) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False)
