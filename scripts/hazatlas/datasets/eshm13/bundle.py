"""The publisher's bundle of NRML files: a zip archive, the archive inside it, or a folder."""

import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from io import FileIO
from pathlib import Path, PurePosixPath
from typing import IO
from zipfile import BadZipFile, ZipFile

from hazatlas.core.errors import InputError
from hazatlas.datasets.eshm13.parsed import parsed_sources
from hazatlas.model.sources import Source

FILE_NAMES = {
    "area": "area_source_model.xml",
    "faults": "faults_backg_source_model.xml",
    "smoothed": "seifa_model.xml",
}
INNER_ARCHIVE = "source_models.zip"


@dataclass(frozen=True)
class _Member:
    name: str  # without its folders
    place: str
    open: Callable[[], IO[bytes]]


def read_bundle(bundle: Path, models: Iterable[str]) -> dict[str, tuple[Source, ...]]:
    """The sources of some source models."""
    try:
        with ExitStack() as stack:
            members = _members(bundle, stack)
            chosen = {model: _one(members, FILE_NAMES[model], bundle) for model in models}
            return {model: parsed_sources(m.open, m.place) for model, m in chosen.items()}
    # zipfile raises RuntimeError for an encrypted member or an unknown compression.
    except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
        raise InputError(
            f"This is not a readable zip archive or folder ({error}). "
            "Download SHARE_OQ_input_20140807.zip again, or unpack it and name the folder.",
            file=bundle,
        ) from error


def _members(bundle: Path, stack: ExitStack) -> list[_Member]:
    if bundle.is_dir():
        files = sorted(path for path in bundle.rglob("*") if path.is_file())
        members = [_Member(path.name, str(path), partial(FileIO, path)) for path in files]
    else:
        members = list(_archived(stack.enter_context(ZipFile(bundle)), str(bundle)))
    # Files that lie unpacked beside the inner archive are the ones meant.
    unpacked = {member.name for member in members}
    for inner in [member for member in members if member.name == INNER_ARCHIVE]:
        archive = stack.enter_context(ZipFile(stack.enter_context(inner.open())))
        members += [m for m in _archived(archive, inner.place) if m.name not in unpacked]
    return members


def _archived(archive: ZipFile, place: str) -> Iterator[_Member]:
    for name in archive.namelist():
        yield _Member(PurePosixPath(name).name, f"{place}/{name}", partial(archive.open, name))


def _one(members: list[_Member], name: str, bundle: Path) -> _Member:
    found = [member for member in members if member.name == name]
    if not found:
        raise InputError(
            f"The bundle holds no {name}, by itself or in {INNER_ARCHIVE}. Name the publisher's "
            "SHARE_OQ_input_20140807.zip, or a folder with that file.",
            file=bundle,
        )
    if len(found) > 1:
        raise InputError(
            f"The bundle holds {name} more than once ({found[0].place} and {found[1].place}). "
            "Name a folder with one copy.",
            file=bundle,
        )
    return found[0]
