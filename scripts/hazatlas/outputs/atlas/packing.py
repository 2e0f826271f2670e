"""Arrays as script files, the only kind of data that a page on disk may load.

An array of 32-bit words is stored without loss: as differences between neighbours, split into
four byte planes, deflated, and written in base64. `resources/atlas/data.js` undoes it.
"""

import base64
import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from hazatlas.core.arrays import Ints, Singles


def pack(array: NDArray[Any]) -> str:
    """The text form of a float32 or uint32 array."""
    steps: NDArray[Any] = np.diff(array.ravel().view(np.uint32), prepend=np.uint32(0))
    planes = np.array([steps >> 8 * plane for plane in range(4)]).astype(np.uint8)
    return base64.b64encode(isal_zlib.compress(planes.data, 1)).decode()


def runs_with_data(cells: Ints, values: Singles) -> dict[str, NDArray[Any]]:
    """Those of some ascending cells that have data, as runs of consecutive cells."""
    has_data = np.isfinite(values)
    cells = cells[has_data]
    firsts = np.flatnonzero(np.diff(cells, prepend=-2) > 1)
    return {
        "values": values[has_data],
        "starts": cells[firsts].astype(np.uint32),
        "offsets": np.append(firsts, cells.size).astype(np.uint32),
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
