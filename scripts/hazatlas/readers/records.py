"""A user's accelerograms, in g. They are never scaled."""

import logging
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hazatlas.config.soil import SoilSettings
from hazatlas.core.errors import InputError
from hazatlas.core.units import conversion
from hazatlas.files.tables.columns import Column
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.tables.read import read_table
from hazatlas.readers.record_formats import NotAccelerationError, RawRecord, parse_record
from hazatlas.readers.record_headers import is_vertical, name_is_vertical
from hazatlas.soil.hazard.settings import FEWEST_RECORDS
from hazatlas.soil.response.motion import Motion

logger = logging.getLogger(__name__)

CATALOGUE_NAMES = ("catalogue.csv", "catalogue.xlsx", "catalog.csv", "catalog.xlsx")
CATALOGUE_COLUMNS = (
    Column("file", kind="text"),
    Column("units", ("unit",), kind="text", required=False, blanks=True),
    Column("component", ("orientation", "direction"), kind="text", required=False, blanks=True),
    Column("dt_s", ("dt", "step"), required=False, blanks=True, units=("s",), minimum=0),
    Column("mw", ("magnitude",), required=False, blanks=True, minimum=0, maximum=10),
    Column("repi_km", ("repi", "distance"), required=False, blanks=True, units=("km",), minimum=0),
)
_NOT_A_RECORD = re.compile(
    r"(readme|licen[cs]e|_search).*|.*\.(md|pdf|png|jpe?g|zip|xlsx?|xml|ya?ml|json|html?|db|ini)",
    re.IGNORECASE,
)
PLAUSIBLE_PGA = (1e-6, 5.0)  # g
PLAUSIBLE_STEP = (1e-4, 0.05)  # s
FEWEST_SAMPLES = 32


@dataclass(frozen=True)
class Entry:
    """What a catalogue says about one file."""

    units: str | None = None
    step: float | None = None
    magnitude: float = math.nan
    distance: float = math.nan
    component: str = ""


def load_records(settings: SoilSettings, options: TableOptions | None = None) -> list[Motion]:
    """The records that the config names, which must be enough for a regression."""
    if settings.records is None:
        return []
    motions = read_records(settings.records, settings.record_units, settings.record_step, options)
    distinct = len({motion.acceleration.tobytes() for motion in motions})
    if distinct < FEWEST_RECORDS:
        raise InputError(
            f"The regression needs at least {FEWEST_RECORDS} different records, and there are "
            f"{distinct}. Add more, or remove `soil.records` to use stochastic motions.",
            file=settings.records,
        )
    return motions


def read_records(
    folder: Path,
    units: str | None = None,
    step: float | None = None,
    options: TableOptions | None = None,
) -> list[Motion]:
    """The records in a folder and below it, by name. A catalogue lists those of its folder."""
    if not folder.is_dir():
        raise InputError("This is not a folder. Name the folder of the records.", file=folder)
    found, skipped = _find(folder, options)
    motions, vertical = [], []
    unneeded = {"record_units": units, "record_step": step}
    for path, entry in sorted(found.items()):
        try:
            raw = parse_record(path)
        except NotAccelerationError:
            skipped.append(path)
            continue
        if _is_vertical(path, raw, entry):
            vertical.append(path)
            continue
        name = path.relative_to(folder).as_posix() if folder in path.parents else path.name
        motions.append(_motion(path, raw, units, step, entry, name))
        if not (raw.units or entry.units):
            unneeded["record_units"] = None
        if raw.step is None and entry.step is None:
            unneeded["record_step"] = None
    for paths, what in (
        (skipped, "not accelerograms or not in the catalogue"),
        (vertical, "vertical components, by their header or name"),
    ):
        if paths:
            names = ", ".join(path.name for path in paths[:5]) + ", ..." * (len(paths) > 5)
            logger.warning(
                "%s: %d files are %s, and are left out: %s", folder, len(paths), what, names
            )
    for key, value in unneeded.items():
        if value is not None:
            logger.warning("soil.%s (%s) is not used: every record states its own.", key, value)
    return motions


def record_files(folder: Path, options: TableOptions | None = None) -> list[Path]:
    """The files that `read_records` reads. A catalogue may list some outside the folder."""
    return sorted(_find(folder, options)[0]) if folder.is_dir() else []


def read_record(
    path: Path | str,
    units: str | None = None,
    step: float | None = None,
    entry: Entry | None = None,
    name: str | None = None,
) -> Motion:
    """Read one file. `units` and `step` count only where neither it nor its entry states them."""
    path = Path(path)
    raw, entry = parse_record(path), entry or Entry()
    if _is_vertical(path, raw, entry):
        problem = "By its header or name, this is a vertical component. Give a horizontal one."
        raise InputError(problem, file=path)
    return _motion(path, raw, units, step, entry, name or path.name)


def _is_vertical(path: Path, raw: RawRecord, entry: Entry) -> bool:
    """The catalogue counts first, then the header, then the name."""
    if entry.component:
        return is_vertical(entry.component)
    if raw.component and is_vertical(raw.component):
        return True
    return name_is_vertical(path.name, plainly=bool(raw.component))


def _motion(
    path: Path, raw: RawRecord, units: str | None, step: float | None, entry: Entry, name: str
) -> Motion:
    scales = [_in_g(unit, path) for unit in (raw.units, entry.units) if unit]
    steps = [value for value in (raw.step, entry.step) if value is not None]
    for what, values in (("unit", scales), ("time step", steps)):
        if len(values) == 2 and not math.isclose(*values, rel_tol=0.01):
            problem = f"The file and the catalogue disagree on the {what}. Correct the catalogue."
            raise InputError(problem, file=path)
    if not (scales or units):
        raise _unstated(path, "unit", "units", "record_units: g")
    for key, stated, given, doubt in (
        ("record_units", scales, units, raw.unit_doubt),
        ("record_step", steps, step, raw.step_doubt),
    ):
        if doubt and given and not stated:
            message = "%s: %r is not understood, and soil.%s (%s) is used. Check that they agree."
            logger.warning(message, path, doubt[:80], key, given)
    step = steps[0] if steps else step
    if step is None:
        raise _unstated(path, "time step", "dt_s", "record_step: 0.005")
    acceleration = raw.samples * (scales[0] if scales else _in_g(str(units), path))
    if acceleration.size < FEWEST_SAMPLES:
        problem = f"{acceleration.size} samples are too few for a record. Give the whole of it."
        raise InputError(problem, file=path)
    if not PLAUSIBLE_STEP[0] <= step <= PLAUSIBLE_STEP[1]:
        problem = "The time step is {:g}. Give one from {:g} to {:g} s."
        raise InputError(problem.format(step, *PLAUSIBLE_STEP), file=path)
    peak = float(np.abs(acceleration).max())
    if not PLAUSIBLE_PGA[0] <= peak <= PLAUSIBLE_PGA[1]:
        problem = f"The peak comes to {peak:.3g} g, which no rock record has. Check the unit."
        raise InputError(problem, file=path)
    if abs(acceleration.mean()) > 0.5 * acceleration.std():
        problem = "The samples do not swing about zero. Give a baseline-corrected accelerogram."
        raise InputError(problem, file=path)
    return Motion(
        name,
        step,
        acceleration,
        raw.magnitude if math.isnan(entry.magnitude) else entry.magnitude,
        raw.distance if math.isnan(entry.distance) else entry.distance,
    )


def _in_g(unit: str, path: Path) -> float:
    if factor := conversion(unit, "g"):
        return factor
    problem = f"{unit!r} is not a known unit of acceleration. Use one such as g, m/s2 or cm/s2."
    raise InputError(problem, file=path)


def _unstated(path: Path, what: str, column: str, example: str) -> InputError:
    return InputError(
        f"The file does not state its {what}. Give it in the config, as in `soil: {{{example}}}`, "
        f"or in the column {column} of a catalogue.csv beside the file.",
        file=path,
    )


def _find(folder: Path, options: TableOptions | None) -> tuple[dict[Path, Entry], list[Path]]:
    """The files to read, and those that are left out."""
    paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "__", "~")))
    files = [path for path in paths if path.is_file()]
    if catalogue := next((f for f in files if f.name.lower() in CATALOGUE_NAMES), None):
        found = _read_catalogue(catalogue, options)
        files += [f for p in paths if p.is_dir() for f in sorted(p.rglob("[!.]*")) if f.is_file()]
        return found, [file for file in files if file not in found and file != catalogue]
    skipped = [file for file in files if _NOT_A_RECORD.fullmatch(file.name)]
    found = {file: Entry() for file in files if file not in skipped}
    for inner in (path for path in paths if path.is_dir() and not path.is_symlink()):
        more, left_out = _find(inner, options)
        found |= more
        skipped += left_out
    return found, skipped


def _read_catalogue(path: Path, options: TableOptions | None) -> dict[Path, Entry]:
    table = read_table(path, CATALOGUE_COLUMNS, options)
    absent = np.full(len(table), np.nan)
    steps, magnitudes, distances = (table.numbers.get(k, absent) for k in ("dt_s", "mw", "repi_km"))
    entries: dict[Path, Entry] = {}
    for row, name in enumerate(table.texts["file"]):
        file = path.parent / name.replace("\\", "/")
        if not file.is_file():
            raise table.error(row, f"There is no file {name!r}. Correct or delete this row.")
        if file in entries:
            raise table.error(row, f"{name!r} is listed twice. Delete one row.")
        entries[file] = Entry(
            table.texts["units"][row] if "units" in table else None,
            None if np.isnan(steps[row]) else float(steps[row]),
            float(magnitudes[row]),
            float(distances[row]),
            table.texts["component"][row] if "component" in table else "",
        )
    return entries
