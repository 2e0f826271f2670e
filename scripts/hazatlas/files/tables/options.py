"""What a user's tables cannot say about themselves."""

import logging
from functools import cached_property
from typing import Literal

from pydantic import field_validator

from hazatlas.core.settings import Section


class TableOptions(Section):
    """Hints for every table that a run reads."""

    encoding: str | None = None
    """The encoding of text that is not Unicode. `null` is cp1252, with a notice."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers do not show it."""
    sheet: str | None = None
    """The sheet to read, in workbooks that have one of this name."""
    columns: dict[str, str] = {}  # noqa: RUF012
    """Your headers for our columns, such as `{lon: X, lat: Y}`."""

    @cached_property
    def used(self) -> set[str]:
        """The hints that some table has needed: `sheet`, `encoding`, `columns.lon`."""
        return set()

    def naming(self, **headers: str) -> "TableOptions":
        """These hints, with the headers of further columns."""
        return TableOptions.model_validate(self.model_dump() | {"columns": self.columns | headers})

    def name_unused(self, prefix: str = "tables.") -> None:
        """Once every table is read, name the hints that none has needed."""
        hints = {
            "encoding": (self.encoding, "every table is Unicode"),
            "decimal": (self.decimal, "no table is read"),
            "sheet": (self.sheet, "no workbook has a sheet of this name"),
        }
        for name, header in self.columns.items():
            hints[f"columns.{name}"] = header, f"no table that takes {name} has this header"
        for key, (value, reason) in hints.items():
            if value is not None and key not in self.used:
                message = "%s%s (%s) is not used: %s."
                logging.getLogger(__name__).warning(message, prefix, key, value, reason)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "ascii")
        except (LookupError, ValueError):
            raise ValueError(
                f"{name!r} is not a text encoding. Name one such as cp1250, cp1253 or cp1254."
            ) from None
        return name
