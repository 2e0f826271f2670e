"""What a reader expects of a table, and which headers answer to it."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from hazatlas.core.units import conversion, find_unit, looks_like_unit

_BRACKETED = re.compile(r"([^(\[]+)[(\[]([^()\[\]]*)[)\]]\s*")


@dataclass(frozen=True)
class Column:
    """A declared column. Headers match whatever their case, accents, spaces and underscores."""

    name: str
    aliases: tuple[str, ...] = ()
    kind: Literal["number", "text"] = "number"
    required: bool = True  # the header must be there
    blanks: bool = False  # a cell may be empty, and then reads as NaN or ""
    units: tuple[str, ...] = ()  # that of the values, then spellings that core.units lacks
    minimum: float = -math.inf
    maximum: float = math.inf
    stated_unit: str | None = None  # that of the file's values, once its header is understood

    def factor(self, unit: str) -> float | None:
        """What values in `unit` are multiplied by; None if this column cannot be in it."""
        if not self.units:
            return None
        own = header_key(unit) in map(header_key, self.units)
        return conversion(unit, self.units[0]) or (1.0 if own else None)


def header_key(text: str) -> str:
    """The part of a header that counts: `Città_` and `citta` have the same key."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if letter.isalnum() or letter in "%\u2030")


def bracketed(header: str) -> str | None:
    """What stands in brackets at the end of a header."""
    match = _BRACKETED.fullmatch(header)
    return match[2].strip() if match else None


class HeaderMatcher:
    """Finds declared columns in a row of headers."""

    def __init__(self, columns: Sequence[Column], mapping: Mapping[str, str]) -> None:
        self.columns = columns
        own_headers = {header_key(name): header for name, header in mapping.items()}
        # Header key -> (column, rank, unit). Rank 0 is the user's mapping, 1 ours, then aliases.
        self._meanings: dict[str, tuple[Column, int, str | None]] = {}
        for column in columns:
            for rank, name in enumerate((column.name, *column.aliases), start=1):
                for unit in (None, *column.units):
                    self._meanings.setdefault(header_key(name + (unit or "")), (column, rank, unit))
        for column in columns:
            if (header := own_headers.get(header_key(column.name))) is not None:
                self._meanings[header_key(header)] = (column, 0, None)
        self._meanings.pop("", None)

    def candidates(self, row: Sequence[str]) -> dict[str, list[tuple[int, int]]]:
        """For each column that the row names, the (rank, position) of its headers, best first."""
        found: dict[str, list[tuple[int, int]]] = {}
        for position, header in enumerate(row):
            if not header or len(header) > 200:
                continue
            if meaning := self._meaning(header):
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

    def unit(self, column: Column, header: str) -> str | None:
        """The unit that a header of this column states, whether or not the column takes it."""
        meaning = self._meaning(header)
        if column.kind == "text" or meaning is None:
            return None
        _, rank, unit = meaning
        if rank > 0:
            return unit
        # A header that the user names is free text, in which brackets may hold anything.
        if (unit := bracketed(header)) and (column.factor(unit) or looks_like_unit(unit)):
            return unit
        place = find_unit(header, column.units[0]) if column.units else None
        return header[place] if place and place.start else None

    def _meaning(self, header: str) -> tuple[Column, int, str | None] | None:
        """The column that a header names, its rank, and the unit after the name."""
        if meaning := self._meanings.get(header_key(header)):
            return meaning
        if (match := _BRACKETED.fullmatch(header)) and (
            meaning := self._meanings.get(header_key(match[1]))
        ):
            return *meaning[:2], match[2].strip()
        for gap in re.finditer(r"[\s_,/]+", header):
            meaning, unit = (
                self._meanings.get(header_key(header[: gap.start()])),
                header[gap.end() :],
            )
            if meaning and header_key(unit) and meaning[0].factor(unit):
                return *meaning[:2], unit
        return None
