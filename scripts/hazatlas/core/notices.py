"""Warnings and errors on the console, each marked as what it is."""

import logging


class _Marked(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        mark = "Error: " if record.levelno >= logging.ERROR else "Note: "
        return mark + " ".join(record.getMessage().splitlines()).removeprefix(mark)


def show_notices() -> None:
    """Send the library's warnings and errors to standard error, one a line."""
    logger = logging.getLogger("hazatlas")
    if not any(isinstance(handler.formatter, _Marked) for handler in logger.handlers):
        console = logging.StreamHandler()
        console.setLevel(logging.WARNING)
        console.setFormatter(_Marked())
        logger.addHandler(console)
