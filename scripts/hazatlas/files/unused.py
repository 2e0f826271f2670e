"""The one notice for what a user's file holds and no reader takes."""

import difflib
import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

from hazatlas.files.tables.columns import header_key


def name_unused(path: Path, kind: str, names: Iterable[str], absent: Sequence[str] = ()) -> None:
    """Name the columns or fields that are not used. One may be a slip for a name in `absent`."""
    if not (names := list(dict.fromkeys(names))):
        return
    shown = ", ".join(repr(name[:60]) for name in names)
    subject = f"the {kind} {shown} is" if len(names) == 1 else f"the {kind}s {shown} are"
    hints = (
        f" If {name!r} is {meant}, name it so." for name in names if (meant := _meant(name, absent))
    )
    logging.getLogger(__name__).warning("%s: %s ignored.%s", path, subject, "".join(hints))


def _meant(name: str, absent: Sequence[str]) -> str | None:
    key = header_key(name)
    known = {header_key(known): known for known in absent}
    close = difflib.get_close_matches(key, known, cutoff=0.75)
    close += [own for own in known if len(own) > 2 and own in key]
    return known[close[0]] if close else None
