"""Warnings and errors on the console, each marked as what it is."""

import logging


class _Marked(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        mark = "Error: " if record.levelno >= logging.ERROR else "Note: "
        return mark + " ".join(record.getMessage().splitlines()).removeprefix(mark)


class _Once(logging.Filter):
    """Several checks may read one file, and each finds the same to say."""

    def __init__(self) -> None:
        self.said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = record.getMessage() not in self.said
        self.said.add(record.getMessage())
        return is_new


def show_notices() -> None:
    """Send the library's warnings and errors to standard error, one a line."""
    logger = logging.getLogger("hazatlas")
    if not any(isinstance(handler.formatter, _Marked) for handler in logger.handlers):
        console = logging.StreamHandler()
        console.setLevel(logging.WARNING)
        console.setFormatter(_Marked())
        console.addFilter(_Once())
        logger.addHandler(console)
