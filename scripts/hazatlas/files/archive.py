"""The container of all stored tiles: a NumPy .npz file with a versioned JSON header."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.errors import InputError
from hazatlas.files.atomic import atomic_path

FORMAT_VERSION = 2
_HEADER = "header.json"
_NPY_HEADER_BYTES = 4096  # more than any of ours takes
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


@contextmanager
def write_archive(
    path: Path, header: dict[str, Any]
) -> Iterator[Callable[[str, NDArray[Any]], None]]:
    """Yield a function that adds a named array. `header` is stored as it stands at the end."""
    with atomic_path(path) as partial, zipfile.ZipFile(partial, "w") as archive:

        def add(name: str, array: NDArray[Any]) -> None:
            with archive.open(f"{name}.npy", "w") as member:
                array = np.ascontiguousarray(array)
                description = np.lib.format.header_data_from_array_1_0(array)
                np.lib.format.write_array_header_1_0(member, description)
                member.write(array.reshape(-1).view(np.uint8).data)

        yield add
        text = json.dumps({"format": FORMAT_VERSION, **header})
        archive.writestr(zipfile.ZipInfo(_HEADER), text)


class Archive:
    """A stored file. Every read is checked against its CRC."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._reporting_damage():
            self._zip = zipfile.ZipFile(path)
            self.header: dict[str, Any] = json.loads(self._zip.read(_HEADER))
        if self.header["format"] > FORMAT_VERSION:
            raise InputError(
                f"Its format {self.header['format']} is newer than this release's "
                f"{FORMAT_VERSION}. Upgrade hazatlas.",
                file=path,
            )

    def __contains__(self, name: str) -> bool:
        return f"{name}.npy" in self._zip.NameToInfo

    @property
    def checksum(self) -> int:
        """Of its whole content, from the CRCs of its members."""
        return zlib.crc32(repr([member.CRC for member in self._zip.infolist()]).encode())

    def array(self, name: str) -> NDArray[Any]:
        """A read-only array."""
        with self._reporting_damage():
            data = self._zip.read(f"{name}.npy")
        start = io.BytesIO(data[:_NPY_HEADER_BYTES])
        np.lib.format.read_magic(start)
        shape, _, dtype = np.lib.format.read_array_header_1_0(start)
        return np.frombuffer(data, dtype, offset=start.tell()).reshape(shape)

    def set_aside(self, problem: str) -> InputError:
        """Rename the file, so that the next run rebuilds it, and return the error to raise."""
        try:
            self.path.replace(self.path.with_suffix(".damaged"))
            cure = "It was set aside: run the same command again to rebuild it."
        except OSError:
            cure = "Delete it, and run the same command again."
        return InputError(f"{problem} {cure}", file=self.path)

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except (FileNotFoundError, PermissionError):
            raise
        except _DAMAGE as error:
            raise self.set_aside(f"This stored file is damaged ({error}).") from error
