"""What a user's tables cannot say about themselves."""

from typing import Literal

from pydantic import field_validator

from hazatlas.core.settings import Section


class TableOptions(Section):
    """Hints for every table that a run reads."""

    encoding: str | None = None  # of text that is not Unicode; None: cp1252, with a notice
    decimal: Literal[".", ","] | None = None  # None: told from the numbers
    sheet: str | None = None  # of workbooks that have it; None: the one sheet that fits
    columns: dict[str, str] = {}  # our column name -> the user's header  # noqa: RUF012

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
