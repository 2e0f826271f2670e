"""The text of a job file: keys with their lines, and values that are parsed, never evaluated."""

import ast
import codecs
import configparser
import copy
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from hazatlas.core.errors import InputError

MAX_BYTES = 16 * 1024**2
FILE_KEY_ENDS = ("_file", "_csv", "_hdf5")
MAX_LEVELS = 10_000
_SCALES: dict[str, Callable[..., Any]] = {"logscale": np.geomspace, "linscale": np.linspace}
_BOOLEANS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}
_KEY = re.compile(r"\s*([^#;\[=:\s][^=:]*?)\s*[=:]")
# Other names that OpenQuake takes for a key.
_ALIASES = {
    "quantile_hazard_curves": "quantiles",
    "region_constraint": "region",
    "reqv_hdf5": "reqv_file",
    "site_model_csv": "site_model_file",
    "sites_file": "sites_csv",
}

T = TypeVar("T")


class JobFile:
    """The keys of all sections. A key with an empty value counts as absent."""

    def __init__(self, path: Path) -> None:
        self.path = path
        text = read_text(path, MAX_BYTES)
        self.values: dict[str, str] = {}
        self._lines: dict[str, list[int]] = {}
        for number, line in enumerate(text.split("\n"), start=1):
            if match := _KEY.match(line):
                self._lines.setdefault(match[1].lower(), []).append(number)
        parser = _parse_ini(text, path)
        seen = set()
        for section in parser.sections():
            for key, value in parser.items(section):
                if key in seen:
                    raise self.error(key, f"{key} is set twice. Keep one.")
                seen.add(key)
                if value.strip():
                    self.values[key] = value.strip()
        for alias, key in _ALIASES.items():
            if alias in self.values:
                if key in self.values:
                    raise self.error(alias, f"{alias} is another name for {key}. Keep one.")
                self.values[key], self._lines[key] = self.values.pop(alias), self._lines[alias]

    def __contains__(self, key: str) -> bool:
        return key in self.values

    @property
    def reqv_keys(self) -> list[str]:
        """Those that name a region's table of equivalent distances, in an older syntax."""
        tables = (key for key, value in self.values.items() if value.endswith(".hdf5"))
        return [key for key in tables if not key.endswith((*FILE_KEY_ENDS, "description"))]

    def without(self, key: str) -> "JobFile":
        """A copy in which `key` is not set."""
        other = copy.copy(self)
        other.values = {name: value for name, value in self.values.items() if name != key}
        return other

    def error(self, key: str, problem: str) -> InputError:
        """An error that points at a key's line."""
        return InputError(problem, file=self.path, place=self._lines.get(key, [None])[-1])

    def read(self, key: str, convert: Callable[[str], T]) -> T:
        """The value of a key that must be there."""
        if key not in self.values:
            raise self.error(key, f"{key} is not set. Add it to the job.")
        try:
            return convert(self.values[key])
        except InputError as error:
            raise self.error(key, f"{key}: {error}") from None

    def get(self, key: str, convert: Callable[[str], T], default: T) -> T:
        """The value of a key that may be left out."""
        return self.read(key, convert) if key in self.values else default

    def paths(self, key: str) -> tuple[Path, ...]:
        """The existing files that a key names, parted by white space unless they are one."""
        text = self.read(key, str).replace("\\", "/")
        folder = self.path.parent
        try:
            names = [text] if (folder / text).is_file() else text.split()
            missing = [name for name in names if not (folder / name).is_file()]
        except OSError as error:
            raise self.error(key, f"{key}: cannot look for the file: {error.strerror}.") from None
        if missing:
            raise self.error(
                key,
                f"{key}: there is no file {folder / missing[0]}. Paths start at the job's folder.",
            )
        return tuple(folder / name for name in names)

    def one_path(self, key: str) -> Path:
        """The one existing file that a key names."""
        first, *others = self.paths(key)
        if others:
            raise self.error(key, f"{key} takes one file. Remove the others.")
        return first


def read_text(path: Path, max_bytes: int) -> str:
    """A file in UTF-8, or UTF-16 with its mark, with any line ends."""
    try:
        with path.open("rb") as stream:
            data = stream.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read the file: {error.strerror}.", file=path) from None
    if len(data) > max_bytes:
        raise InputError(f"The file is over {max_bytes:,} bytes. Is it the right one?", file=path)
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError("This is not UTF-8. Save it as UTF-8.", file=path, place=line) from None
    return re.sub(r"\r+\n?", "\n", text)


def _parse_ini(text: str, path: Path) -> configparser.ConfigParser:
    # No header can be a line end, so [DEFAULT] is a section like any other.
    parser = configparser.ConfigParser(interpolation=None, default_section="\n")
    try:
        parser.read_string(text)
    except configparser.MissingSectionHeaderError as error:
        problem, line = "A job file starts with a section, such as [general].", error.lineno
    except configparser.ParsingError as error:
        problem = "Write key = value, and indent the lines that continue a value."
        line = error.errors[0][0]
    except configparser.DuplicateOptionError as error:
        problem, line = f"{error.option} is set twice. Keep one.", error.lineno or 1
    except configparser.DuplicateSectionError as error:
        problem, line = f"[{error.section}] stands twice. Join the two.", error.lineno or 1
    else:
        return parser
    raise InputError(problem, file=path, place=line)


def literal(text: str) -> Any:
    """Numbers, strings, lists, dictionaries, and logscale or linscale(first, last, count)."""
    try:
        return _value(ast.parse(text, mode="eval").body)
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise InputError(
            f"Cannot read {' '.join(text.split())[:60]!r}. "
            "Write plain numbers, quoted names, [lists] and {dictionaries}."
        ) from None


def _value(node: ast.expr | None) -> Any:
    match node:
        case ast.Dict(keys=keys, values=values):
            found = dict(zip(map(_value, keys), map(_value, values), strict=True))
            if len(found) < len(keys):
                raise InputError("A name stands twice in the dictionary. Keep one.")
            return found
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_value(item) for item in items]
        case ast.Call(func=ast.Name(id=name), args=[_, _, _], keywords=[]) if name in _SCALES:
            first, last, count = (positive(_value(argument)) for argument in node.args)
            if first >= last or count % 1 or not 2 <= count <= MAX_LEVELS:
                raise InputError(f"{name} takes a level, a higher one, and a count of 2 or more.")
            return _SCALES[name](first, last, int(count)).tolist()
        case ast.Constant() | ast.UnaryOp():
            return ast.literal_eval(node)
    raise ValueError


def number(value: object) -> float:
    """A finite number, or the text of one."""
    try:
        found = math.nan if isinstance(value, bool) else float(str(value).partition("#")[0])
    except ValueError:
        found = math.nan
    if not math.isfinite(found):
        raise InputError(f"{str(value)[:40]!r} is not a number. Write one, such as 0.5.")
    return found


def positive(value: object) -> float:
    """A number above zero."""
    if (found := number(value)) <= 0:
        raise InputError(f"{found:g} is not above zero. Give a positive number.")
    return found


def not_negative(value: object) -> float:
    """Zero or more."""
    if (found := number(value)) < 0:
        raise InputError(f"{found:g} is negative. Give zero or more.")
    return found


def probabilities(text: str) -> tuple[float, ...]:
    """Numbers from 0 to 1, parted by spaces or commas."""
    found = tuple(map(number, re.findall(r"[^\s,\[\]]+", text.partition("#")[0])))
    if outside := [value for value in found if not 0 <= value <= 1]:
        raise InputError(f"{outside[0]:g} is no probability. Give 0 to 1, such as 0.1 for 10%.")
    return found


def boolean(text: str) -> bool:
    """true or false, in any letter case."""
    if text.lower() not in _BOOLEANS:
        raise InputError(f"{text[:40]!r} is neither true nor false. Write one of them.")
    return _BOOLEANS[text.lower()]
