"""Hashes of code and data, which decide what is stale."""

import hashlib
import re
from functools import cache
from pathlib import Path

from hazatlas.core.paths import PACKAGE

_IMPORT = re.compile(
    r"^\s*(?:from hazatlas([\w.]*) import (\([^)]*\)|.*)|import hazatlas([\w.]*))", re.MULTILINE
)


def file_digest(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def code_digest(*files: Path) -> str:
    """One hash over some files and all the library modules that they import.

    The config package is left out: its effect reaches a job as values.
    """
    pending, seen = list(files), set[Path]()
    while pending:
        file = pending.pop()
        if file not in seen and file.parent != PACKAGE / "config":
            seen.add(file)
            pending += _imports(file)
    digests = sorted(_cached_digest(file) for file in seen)
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]


_cached_digest = cache(file_digest)


@cache
def _imports(file: Path) -> list[Path]:
    if file.suffix != ".py":
        return []
    candidates = []
    for parent, names, module in _IMPORT.findall(file.read_text(encoding="utf-8")):
        base = PACKAGE.joinpath(*(parent or module).split("."))
        candidates += [base.with_suffix(".py"), base / "__init__.py"]
        candidates += [base / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [candidate for candidate in candidates if candidate.is_file()]
