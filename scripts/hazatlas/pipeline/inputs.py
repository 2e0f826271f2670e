"""All the files whose content a config's results rest on, those it does not name included."""

import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from hazatlas.core.paths import PACKAGE, kernel_cache_folder

# What GDAL reads beside a file: in place of its suffix, and after its whole name.
_PARTS = re.compile(r"\.(dbf|shx|prj|cpg|hdr|wld|\w\ww|tifw|tab|dat|map|id|mid|gfs|xsd|aux|rrd)")
_ADDITIONS = re.compile(r"-wal|-journal|\.(aux\.xml|aux|msk|hdr|prj)")
_VIRTUAL_SOURCE = re.compile(r"<(?:SourceFilename|SourceDataset|SrcDataSource)[^>]*>([^<]+)<")
_opened: list[set[Path]] = []


def with_side_files(path: Path) -> list[Path]:
    """A file and those that are read along with it; or all the files in a folder."""
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    found = [path, *sorted(_beside(path))]
    if path.suffix.lower() == ".vrt":
        names = _VIRTUAL_SOURCE.findall(path.read_text(encoding="utf-8", errors="replace"))
        sources = {base / name.strip() for name in names for base in (path.parent, Path.cwd())}
        for source in sorted(filter(Path.exists, sources - {path})):
            found += with_side_files(source)
    return found


def _beside(path: Path) -> Iterator[Path]:
    name, stem = path.name.lower(), path.stem.lower()
    for other in path.parent.iterdir():
        own = other.name.lower()
        is_part = own.startswith(stem) and _PARTS.fullmatch(own, len(stem))
        is_addition = own.startswith(name) and _ADDITIONS.fullmatch(own, len(name))
        # A reader alone leaves an empty write-ahead log.
        if (is_part or is_addition) and other != path and other.is_file() and other.stat().st_size:
            yield other


def files_read_by(action: Callable[[], object]) -> list[Path]:
    """The user's files that some Python code opens or imports, as a plug-in may."""
    if not _opened:
        sys.addaudithook(_note_opening)  # it cannot be removed again
        _opened.append(set())
    _opened.append(files := set())
    known = set(sys.modules)
    try:
        action()
    finally:
        _opened.pop()
    imported = (getattr(sys.modules[name], "__file__", None) for name in set(sys.modules) - known)
    files |= {Path(file).absolute() for file in imported if file}
    installed = [sys.prefix, sys.base_prefix, str(PACKAGE), str(kernel_cache_folder()), "/proc"]
    return sorted(
        file
        for file in files
        if file.is_file() and file.suffix != ".pyc" and not any(map(file.is_relative_to, installed))
    )


def _note_opening(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and len(_opened) > 1:
        path, mode, _ = arguments
        if isinstance(path, str | Path) and mode == "r":
            _opened[-1].add(Path(path).absolute())
