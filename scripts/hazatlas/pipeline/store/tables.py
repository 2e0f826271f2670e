"""Tables on disk: listed by one job, built by a few, and memory-mapped by many."""

import mmap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from isal.isal_zlib import crc32
from numpy.typing import ArrayLike

from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.files.atomic import atomic_path, write_bytes
from hazatlas.files.objects import decode, encode
from hazatlas.gmm.registry import get_gmm, registered_name
from hazatlas.hazard.engine import Tables, empty_tables
from hazatlas.hazard.parts import Batch, batches_to_keep
from hazatlas.hazard.zones.tabulation import Table, row_count
from hazatlas.model.hazard_model import HazardModel

INDEX = "index.bin"
KEPT_BYTES = 6e9  # on disk: a job maps only those near its tile into memory


def values_file(folder: Path, share: int) -> Path:
    """One share of the tables whose index is in `folder`: their float32 values, then their CRCs."""
    return folder.with_name("table_values") / f"{share}.bin"


def write_index(
    model: HazardModel,
    imts: Sequence[Imt],
    levels: ArrayLike,
    sites: Sites,
    folder: Path,
    shares: int = 1,
) -> None:
    """Prepare the sources for some sites, and deal out the tables that these need."""
    # The model's area may be a function, which cannot be stored. No curve depends on it.
    tables = empty_tables(replace(model, coverage=None), imts, levels, sites)
    batches = list(batches_to_keep(tables.parts, sites, KEPT_BYTES))
    dealt = [batches[share::shares] for share in range(shares)]
    with atomic_path(folder) as partial:
        write_stored(partial / INDEX, (tables, dealt))


def write_values(folder: Path, share: int) -> None:
    """Build and store one share of the tables, holding only a batch at a time."""
    tables, dealt = _load_index(folder)
    with atomic_path(values_file(folder, share)) as partial, partial.open("wb") as stream:
        checksums = []
        for batch in dealt[share]:
            for table in batch.build(tables.parts):
                stream.write(table.values.data)
                checksums.append(crc32(table.values.data))
        stream.write(np.array(checksums, np.uint32).data)


def write_stored(path: Path, value: object) -> None:
    """Store something small that may hold ground-motion models, such as a prepared logic tree."""
    write_bytes(path, encode(value, registered_name))


def load_stored(path: Path) -> Any:
    """Read it back."""
    try:
        return decode(path.read_bytes(), get_gmm)
    except ValueError as error:
        raise InputError("This file is damaged. Delete it and run again.", file=path) from error


def load_tables(folder: Path, mapped: list[mmap.mmap] | None = None) -> Tables:
    """Map saved tables into memory. Each one's checksum is tested when it is first needed.

    The files' mappings are added to `mapped`, for a caller that will let go of their pages.
    """
    tables, dealt = _load_index(folder)
    unchecked = {}
    for share, batches in enumerate(dealt):
        entries = [
            (batch, pattern, rings, tables.parts[batch.part].zones.exceedance.levels.size)
            for batch in batches
            for pattern, rings in batch.wanted
        ]
        sizes = [row_count(pattern, rings) * columns for _, pattern, rings, columns in entries]
        file = values_file(folder, share)
        if not file.is_file() or file.stat().st_size != 4 * (sum(sizes) + len(sizes)):
            raise _damaged(folder)
        if not entries:
            continue
        with file.open("rb") as stream:
            content = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
        if mapped is not None:
            mapped.append(content)
        *values, sums = np.split(np.frombuffer(content, np.float32), np.cumsum(sizes))
        for entry, own, checksum in zip(entries, values, sums.view(np.uint32), strict=True):
            batch, pattern, rings, columns = entry
            table = Table(pattern, rings, own.reshape(-1, columns))
            tables.parts[batch.part].zones.kept.setdefault(batch.key, {})[pattern] = table
            unchecked[table] = checksum

    def verify(table: Table) -> None:
        if table in unchecked:
            if crc32(table.values.data) != unchecked[table]:
                raise _damaged(folder)
            del unchecked[table]

    parts = (replace(part, zones=replace(part.zones, verify=verify)) for part in tables.parts)
    return replace(tables, parts=tuple(parts))


def _load_index(folder: Path) -> tuple[Tables, list[list[Batch]]]:
    try:
        return decode((folder / INDEX).read_bytes(), get_gmm)
    except (OSError, ValueError) as error:
        raise _damaged(folder) from error


def _damaged(folder: Path) -> InputError:
    return InputError(
        "The hazard tables are missing or damaged. Delete this folder and run again.", file=folder
    )
