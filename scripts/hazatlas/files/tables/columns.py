"""What a reader expects of a table, and which headers answer to it."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

_BRACKETED = re.compile(r"([^(\[]+)[(\[]([^()\[\]]*)[)\]]\s*")


@dataclass(frozen=True)
class Column:
    """A declared column. Headers match whatever their case, accents, spaces and underscores."""

    name: str
    aliases: tuple[str, ...] = ()
    kind: Literal["number", "text"] = "number"
    required: bool = True  # the header must be there
    blanks: bool = False  # a cell may be empty, and then reads as NaN or ""
    units: tuple[str, ...] = ()  # that a header may state, as in `Vs30 (m/s)`
    minimum: float = -math.inf
    maximum: float = math.inf


def header_key(text: str) -> str:
    """The part of a header that counts: `Città_` and `citta` have the same key."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if letter.isalnum() or letter == "%")


def stated_unit(header: str) -> str | None:
    """What stands in brackets at the end of a header."""
    match = _BRACKETED.fullmatch(header)
    return match[2].strip() if match else None


class HeaderMatcher:
    """Finds declared columns in a row of headers."""

    def __init__(self, columns: Sequence[Column], mapping: Mapping[str, str]) -> None:
        self.columns = columns
        own_headers = {header_key(name): header for name, header in mapping.items()}
        # Header key -> (column, rank). Rank 0 is the user's mapping, 1 our name, then the aliases.
        self._meanings: dict[str, tuple[Column, int]] = {}
        for column in columns:
            for rank, name in enumerate((column.name, *column.aliases), start=1):
                for unit in ("", *column.units):
                    self._meanings.setdefault(header_key(name + unit), (column, rank))
        for column in columns:
            if (header := own_headers.get(header_key(column.name))) is not None:
                self._meanings[header_key(header)] = (column, 0)
        self._meanings.pop("", None)

    def candidates(self, row: Sequence[str]) -> dict[str, list[tuple[int, int]]]:
        """For each column that the row names, the (rank, position) of its headers, best first."""
        found: dict[str, list[tuple[int, int]]] = {}
        for position, header in enumerate(row):
            if not header or len(header) > 200:
                continue
            meaning = self._meanings.get(header_key(header))
            if meaning is None and (match := _BRACKETED.fullmatch(header)):
                meaning = self._meanings.get(header_key(match[1]))
            if meaning is not None:
                found.setdefault(meaning[0].name, []).append((meaning[1], position))
        return {name: sorted(places) for name, places in found.items()}

    def missing(self, row: Sequence[str]) -> list[Column]:
        """The required columns that the row does not name."""
        found = self.candidates(row)
        return [column for column in self.columns if column.required and column.name not in found]

    def score(self, row: Sequence[str]) -> tuple[bool, int]:
        """How well a row would serve as the header; larger is better."""
        found = self.candidates(row)
        return bool(found) and all(c.name in found for c in self.columns if c.required), len(found)

    def has_foreign_unit(self, column: Column, header: str) -> bool:
        """Whether a header of this column states a unit that the column does not take."""
        if column.kind == "text" or header_key(header) in self._meanings:
            return False
        return stated_unit(header) is not None
