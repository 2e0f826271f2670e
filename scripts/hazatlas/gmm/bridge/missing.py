"""One error that lists every name that needs the bridge, where there is none."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from hazatlas.core.errors import InputError
from hazatlas.gmm.bridge.install import SETUP_COMMAND
from hazatlas.gmm.bridge.process import openquake_python

_Wanted = dict[str, tuple[list[str], dict[str, Any]]]  # by name: ours like it, and where it stands
_wanted: ContextVar[_Wanted | None] = ContextVar("wanted", default=None)


@contextmanager
def listing_missing() -> Iterator[None]:
    """Read on past the names that need the bridge, and raise for them all at the end."""
    wanted: _Wanted = {}
    token = _wanted.set(wanted)
    try:
        yield
    finally:
        _wanted.reset(token)
    if wanted:
        raise _error(wanted)


def can_serve(name: str, built_in: Iterable[str], **where: Any) -> bool:
    """Whether there is a bridge. Outside `listing_missing`, its absence raises at once."""
    if openquake_python():
        return True
    wanted = _wanted.get()
    if wanted is None:
        raise _error({name: (list(built_in), {})})
    wanted.setdefault(name, (list(built_in), where))
    return False


def _error(wanted: _Wanted) -> InputError:
    name, (built_in, where) = next(iter(wanted.items()))
    close = difflib.get_close_matches(name, built_in, n=3) if len(wanted) == 1 else []
    return InputError(
        f"{', '.join(wanted)} {'is' if len(wanted) == 1 else 'are'} not built in. "
        + (f"The nearest names are {', '.join(close)}. " if close else "")
        + f"To use all of OpenQuake's models and scaling relations, run `{SETUP_COMMAND}`.",
        **where,
    )
