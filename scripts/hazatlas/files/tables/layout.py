"""What becomes of each column of a table: it is read, refused or listed as unused."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from hazatlas.core.errors import InputError
from hazatlas.core.units import conversion, find_unit, looks_like_unit
from hazatlas.files.tables.columns import Column, HeaderMatcher, header_key
from hazatlas.files.tables.numbers import CellError, looks_like_number
from hazatlas.files.tables.rows import Sheet

# Given a header that no declared column claims, says how to read its column; None leaves it unused.
Undeclared = Callable[[str], Column | None]
Refusal = Callable[[str, int], InputError]  # takes a message and a line

_UNIT_HEADER = re.compile(r"(.*?)(?:units?|unita(?:dimisura)?|uom)(?:of)?(.*)")
# What stands before a unit in a title: `levels in cm/s2`, `units: ft`, `rates per century`.
_BEFORE_UNIT = re.compile(r"(\bin|\bunits?( of)?|[(\[])[\s:='\"]*$", re.IGNORECASE)


@dataclass
class Layout:
    """The columns of a table, by position."""

    read: dict[int, Column] = field(default_factory=dict)  # each with its `stated_unit`
    units: dict[int, list[Column]] = field(default_factory=dict)  # of these columns, row by row
    unused: list[int] = field(default_factory=list)
    unnamed: list[int] = field(default_factory=list)  # unused, if they hold anything


def table_layout(
    sheet: Sheet, matcher: HeaderMatcher, undeclared: Undeclared | None, refusal: Refusal
) -> Layout:
    """Give each column of a header its place."""
    header, layout = sheet.header, Layout()

    def read(position: int, column: Column, matcher: HeaderMatcher) -> None:
        stated = column.stated_unit or matcher.unit(column, header[position])
        if stated and column.factor(stated) is None:
            unit = f"in {column.units[0]}" if column.units else "as the manual describes it"
            raise refusal(
                f"The header {header[position]!r} states {stated!r}. "
                f"Give the column {unit}, and head it {column.name!r}.",
                sheet.header_line,
            )
        layout.read[position] = replace(column, stated_unit=stated)

    found = matcher.candidates(header)
    if missing := matcher.missing(header):
        raise refusal(_missing_column(missing[0], header), sheet.header_line)
    for column in (column for column in matcher.columns if column.name in found):
        (rank, position), *rivals = found[column.name]
        # The user's mapping comes first, then our name. Only names of text have a further order.
        if rivals and (rivals[0][0] == rank or (column.kind == "number" and rank > 1)):
            raise refusal(
                f"The columns {header[position]!r} and {header[rivals[0][1]]!r} could both be "
                f"{column.name}. Rename or delete one.",
                sheet.header_line,
            )
        read(position, column, matcher)

    numeric = [place for place, c in layout.read.items() if c.kind == "number" and c.required]
    for line, cells in sheet.above:
        if numeric and all(p < len(cells) and looks_like_number(cells[p]) for p in numeric):
            raise refusal("This row of values stands above the header. Move it below.", line)

    for position, text in enumerate(header):
        if position in layout.read:
            continue
        if text and undeclared and (extra := undeclared(text)):
            if any(extra.name == other.name for other in layout.read.values()):
                raise refusal(f"The column {text!r} is there twice. Delete one.", sheet.header_line)
            read(position, extra, HeaderMatcher([extra], {}))
        else:
            (layout.unused if text else layout.unnamed).append(position)
    layout.read = dict(sorted(layout.read.items()))
    for position in list(layout.unused):
        if columns := _columns_in_unit(header[position], list(layout.read.values())):
            layout.units[position] = columns
            layout.unused.remove(position)
    if not layout.units:
        _refuse_units_in_titles(sheet, list(layout.read.values()), refusal)
    return layout


def row_units(cells: Sequence[str], columns: Sequence[Column]) -> dict[str, dict[str, float]]:
    """From a column of units: for each column that it concerns, the factor of each cell's text."""
    factors: dict[str, dict[str, float]] = {}
    for unit in filter(None, dict.fromkeys(cells)):
        fitting = {column: factor for column in columns if (factor := column.factor(unit))}
        if not fitting:
            wanted = " or ".join(dict.fromkeys(c.units[0] for c in columns if c.units))
            cure = f"Give the values in {wanted}." if wanted else "Delete the column."
            raise CellError(cells.index(unit), f"is {unit[:40]!r}, which is not converted. {cure}")
        for column, factor in fitting.items():
            if column.stated_unit and factor != column.factor(column.stated_unit):
                raise CellError(
                    cells.index(unit),
                    f"is {unit!r}, and the header of {column.name} states "
                    f"{column.stated_unit!r}. Correct one.",
                )
            factors.setdefault(column.name, {})[unit] = 1.0 if column.stated_unit else factor
    return factors


def is_unit_header(header: str) -> bool:
    """Whether a header is like `unit` or `rate_unit`."""
    return re.search(r"(?<![a-z])(units?|uom)(?![a-z])", header, re.IGNORECASE) is not None


def holds_units(header: str, cells: Sequence[str]) -> bool:
    """Whether a column holds units of measure. A bare `unit` may be one of rock, or a district."""
    match = _UNIT_HEADER.fullmatch(header_key(header))
    return bool(match and (match[1] or match[2])) or any(map(looks_like_unit, set(cells)))


def _columns_in_unit(header: str, columns: Sequence[Column]) -> list[Column]:
    """The columns whose unit a column headed `unit` or `vs_unit` may give."""
    if not (match := _UNIT_HEADER.fullmatch(header_key(header))):
        return []
    numeric = [column for column in columns if column.kind == "number"]
    if not (owner := match[1] + match[2]):
        return numeric
    owners = [c.name for c in numeric if owner in map(header_key, (c.name, *c.aliases))]
    return [column for column in numeric if column.name.removesuffix("_std") in owners]


def _refuse_units_in_titles(sheet: Sheet, columns: Sequence[Column], refusal: Refusal) -> None:
    silent = {c.units[0]: c for c in reversed(columns) if c.units and not c.stated_unit}
    for line, cells in sheet.above:
        text = " ".join(cells)[:1000]
        for wanted, column in silent.items():
            if wanted in ("%", "fraction") or not (place := find_unit(text, wanted)):
                continue
            unit = text[place]
            # `in 50 years` belongs to a probability, and `30 km` is a distance.
            meant = re.search(r"^(in|per) \D|^per |/", unit.lower()) or _BEFORE_UNIT.search(
                text[: place.start]
            )
            counted = re.search(r"\d\s*$", text[: place.start]) or unit[0].isdigit()
            if meant and not counted and conversion(unit, wanted) != 1:
                raise refusal(
                    f"This line names the unit {unit!r}, and the header of {column.name} none. "
                    f"State its unit there, as in `{column.name} ({wanted})`.",
                    line,
                )


def _missing_column(column: Column, header: Sequence[str]) -> str:
    shown = ", ".join(repr(text[:30]) for text in header[:12]) + (", ..." * (len(header) > 12))
    problem = f"There is no column {column.name!r} among {shown}."
    if len(header) == 1:
        return f"{problem} Separate the columns with commas, semicolons or tabs, under a header."
    return (
        f"{problem} Head it {' or '.join((column.name, *column.aliases[:3]))}, or name its header "
        f"in the config: tables: {{columns: {{{column.name}: YOUR HEADER}}}}."
    )
