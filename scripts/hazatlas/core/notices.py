"""Warnings and errors: each once on the console, marked as what it is, and kept for the results."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import BufferingHandler


class _Console(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.said: dict[str, int] = {}  # several checks may read one file, and find the same

    def emit(self, record: logging.LogRecord) -> None:
        text = " ".join(record.getMessage().splitlines()).removeprefix("Error: ")
        if text not in self.said:
            self.said[text] = record.levelno
            mark = "Error:" if record.levelno >= logging.ERROR else "Note:"
            with suppress(OSError):
                print(mark, text, file=sys.stderr)


_CONSOLE = _Console()


def show_notices() -> None:
    """Send the library's warnings and errors to standard error, one a line."""
    logging.getLogger("hazatlas").addHandler(_CONSOLE)


def notices_shown() -> list[str]:
    """The warnings of this process so far."""
    return [text for text, level in _CONSOLE.said.items() if level < logging.ERROR]


@contextmanager
def held_notices() -> Iterator[list[str]]:
    """Meanwhile the library's warnings are not shown. They are in the list when the block ends."""
    library, held = logging.getLogger("hazatlas"), list[str]()
    heard, usual = BufferingHandler(sys.maxsize), (library.handlers, library.propagate)
    heard.setLevel(logging.WARNING)
    library.handlers, library.propagate = [heard], False
    try:
        yield held
    finally:
        library.handlers, library.propagate = usual
        held += dict.fromkeys(record.getMessage() for record in heard.buffer)
