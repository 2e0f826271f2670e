"""A Snakemake logger plug-in that hands each event to `hazatlas run`, for its progress bar."""

from collections.abc import Callable
from logging import LogRecord
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase

LISTENERS: list[Callable[[Any], None]] = []


class LogHandler(LogHandlerBase):
    """Snakemake finds this class by the package's name."""

    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def emit(self, record: LogRecord) -> None:
        for listener in LISTENERS:
            listener(record)
