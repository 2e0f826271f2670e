"""Units as people spell them in headers, and the factors between them."""

import re
import unicodedata

from hazatlas.core.constants import GRAVITY

_LENGTHS = {"m": 1.0, "km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "ft": 0.3048, "in": 0.0254}
_POUND_FORCE = 0.45359237 * GRAVITY  # N


def _per(sizes: dict[str, float], endings: tuple[str, ...], scale: float = 1.0) -> dict[str, float]:
    return {unit + ending: size * scale for unit, size in sizes.items() for ending in endings}


# By quantity, the size of each unit. The keys are spelt as `_key` leaves them: m/s2 is `ms2`.
_SIZES: dict[str, dict[str, float]] = {
    "length": _LENGTHS,
    "velocity": _per(_LENGTHS, ("s", "s1", "ps")) | {"fps": _LENGTHS["ft"]},
    "acceleration": {"g": 1.0, "mg": 1e-3, "%g": 0.01, "g10": 0.1, "gal": 0.01 / GRAVITY}
    | _per(_LENGTHS, ("s2", "ss", "ps2"), 1 / GRAVITY),
    "duration": {"s": 1.0, "ms": 1e-3},
    "unit weight": {"knm3": 1.0, "nm3": 1e-3, "kgm3": GRAVITY / 1e3}
    | dict.fromkeys(("tm3", "gcm3"), GRAVITY)
    | dict.fromkeys(("pcf", "lbft3"), _POUND_FORCE / 1e3 / _LENGTHS["ft"] ** 3),
    "fraction": {"fraction": 1.0, "ratio": 1.0, "decimal": 1.0, "%": 0.01},
}
_QUANTITIES = {"m": "length", "km": "length", "m/s": "velocity", "g": "acceleration"}
_QUANTITIES |= {"s": "duration", "kN/m3": "unit weight", "%": "fraction", "fraction": "fraction"}
YEARS, PER_YEAR = "yr", "1/yr"

_WORDS = {
    r"per ?cent(age)?\b|pct": "%",
    r"\bper\b": "",
    r"milli-?": "m",
    r"centi": "c",
    r"kilo": "k",
    r"met(re|er)s?": "m",
    r"sec(ond)?s?": "s",
    r"squared": "2",
    r"f(ee|oo)t": "ft",
    r"inch(es)?": "in",
    r"^(g|gal)'?s$": r"\1",
}
_SPANS = {  # in years
    r"y(?:ea)?rs?|y|ann[oi]|annum|ans?|a[ñn]os?|jahren?|jahr": 1.0,
    r"decades?": 10.0,
    r"century|centuries|secolo": 100.0,
    r"millenni(?:um|a)|ka|kyrs?|ky": 1e3,
    r"myrs?": 1e6,
    r"months?": 1 / 12,
    r"weeks?": 7 / 365.25,
    r"days?": 1 / 365.25,
}
_SPAN = re.compile(
    r"(?:(?<![\w.,^-])1\s*/\s*)?"
    r"(?:(?<![\d.,^])(?<![\de^]-)(?<!\de)(\d{1,3}(?:[, ]\d{3})+|\d+(?:\.\d+)?)[ -]*|(?<![a-z]))"
    rf"({'|'.join(_SPANS)})(?![a-z])(?:\s*\^?\s*-1)?"
)
_TOKEN = re.compile(r"[^\s_()\[\]{},;:=\"]+")
_LONGEST_UNIT = 4  # tokens, as in `cm per second squared`


def conversion(stated: str, wanted: str) -> float | None:
    """The factor that takes values from the unit `stated` to `wanted`; None if there is none."""
    if wanted in (YEARS, PER_YEAR):
        years, rest = split_years(stated)
        filler = r"\b(per|in|events?|n|annual)\b|[/\s]" if wanted == PER_YEAR else r"\bin\b|\s"
        if not years or re.sub(filler, "", rest):
            return None
        return 1 / years if wanted == PER_YEAR else years
    sizes = _SIZES.get(_QUANTITIES.get(wanted, ""), {})
    size = sizes.get(_key(stated))
    return None if size is None else size / sizes[_key(wanted)]


def looks_like_unit(text: str) -> bool:
    """Whether a text is a unit of any quantity, or is written like one."""
    known = any(_key(text) in sizes for sizes in _SIZES.values())
    shape = r"[a-z]\s*/\s*[a-z]{1,4}(?![a-z])|[a-z](\^-?\d|-[12]\b)|[%\u2030]|\b(counts?|volts?)\b"
    return known or bool(conversion(text, PER_YEAR) or re.search(shape, _plain(text)))


def find_unit(text: str, wanted: str) -> slice | None:
    """Where a text names a unit that converts to `wanted`: the longest such place, and the last."""
    tokens = list(_TOKEN.finditer(text))
    for length in range(_LONGEST_UNIT, 0, -1):
        for first in reversed(range(len(tokens) - length + 1)):
            place = slice(tokens[first].start(), tokens[first + length - 1].end())
            if not re.search(r"[()\[\],;:=]", text[place]) and conversion(text[place], wanted):
                return place
    return None


def split_years(text: str) -> tuple[float | None, str]:
    """The time that a text names, as in `rate per 50 years`, and the rest of it in lower case."""
    text = _plain(text).replace("_", " ")
    if not (match := _SPAN.search(text)):
        return None, text
    size = next(size for word, size in _SPANS.items() if re.fullmatch(word, match[2]))
    count = float(re.sub("[, ]", "", match[1] or "1"))
    return count * size, f"{text[: match.start()]} {text[match.end() :]}"


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("\N{MINUS SIGN}", "-").strip()


def _key(unit: str) -> str:
    key = _plain(unit).removeprefix("in ")
    for word, short in _WORDS.items():
        key = re.sub(word, short, key)
    return re.sub(r"[\s_./^*{}\u00b7\u22c5-]", "", key)
