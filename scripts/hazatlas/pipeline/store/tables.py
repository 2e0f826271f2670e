"""Tables on disk: built by one job, and memory-mapped by many.

The folder holds a pickle, so load only tables that you built.
"""

import pickle
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.files.atomic import atomic_path
from hazatlas.hazard.engine import Tables, empty_tables, tables_to_keep
from hazatlas.hazard.grounds import GroundKey
from hazatlas.hazard.zones.tabulation import Table
from hazatlas.model.hazard_model import HazardModel

INDEX, VALUES = "index.pickle", "values.f32"


def save_tables(tables: Tables, folder: Path) -> None:
    """Write tables to a folder, whole or not at all."""
    kept = ((key, table) for key, each in tables.kept.items() for table in each.values())
    _write(tables, kept, Path(folder))


def write_tables(
    model: HazardModel, imts: Sequence[Imt], levels: ArrayLike, sites: Sites, folder: Path
) -> None:
    """`build_tables` and `save_tables` in one, holding only a part of the tables at a time."""
    tables = empty_tables(model, imts, levels, sites)
    _write(tables, tables_to_keep(tables, sites), Path(folder))


def _write(tables: Tables, kept: Iterable[tuple[GroundKey, Table]], folder: Path) -> None:
    with atomic_path(folder) as partial:
        partial.mkdir()
        entries = []
        with (partial / VALUES).open("wb") as stream:
            for key, table in kept:
                stream.write(table.values.data)
                checksum = zlib.crc32(table.values.data)
                entries.append((key, table.pattern, table.rings, len(table.values), checksum))
        index = pickle.dumps((replace(tables, kept={}, verify=None), entries), protocol=5)
        with (partial / INDEX).open("wb") as stream:
            stream.writelines([zlib.crc32(index).to_bytes(4), index])


def load_tables(folder: Path) -> Tables:
    """Map saved tables into memory. Each one's checksum is tested when it is first needed."""
    folder = Path(folder)
    try:
        index = memoryview((folder / INDEX).read_bytes())
        size = (folder / VALUES).stat().st_size
    except OSError as error:
        raise _damaged(folder) from error
    if len(index) <= 4 or zlib.crc32(index[4:]).to_bytes(4) != index[:4]:
        raise _damaged(folder)
    tables, entries = pickle.loads(index[4:])
    shape = sum(rows for *_, rows, _ in entries), tables.levels.size
    if size != 4 * shape[0] * shape[1]:
        raise _damaged(folder)
    values = np.asarray(np.memmap(folder / VALUES, np.float32, "r", shape=shape) if size else [])
    unchecked, start = {}, 0
    for key, pattern, rings, rows, checksum in entries:
        table = Table(pattern, rings, values[start : start + rows])
        tables.kept.setdefault(key, {})[pattern] = table
        unchecked[table] = checksum
        start += rows

    def verify(table: Table) -> None:
        if table in unchecked:
            if zlib.crc32(table.values.data) != unchecked[table]:
                raise _damaged(folder)
            del unchecked[table]

    return replace(tables, verify=verify)


def _damaged(folder: Path) -> InputError:
    return InputError(
        "The hazard tables are missing or damaged. Delete this folder and run again.", file=folder
    )
