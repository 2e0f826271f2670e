"""Magnitude-frequency distributions from NRML elements."""

from itertools import accumulate, pairwise

from hazatlas.core.errors import InputError
from hazatlas.hazard.faults.geometry import surface_area
from hazatlas.model.magnitudes import (
    Distribution,
    GutenbergRichter,
    ListedRates,
    Numbers,
    TwoSlopes,
    arbitrary,
    from_slip,
    incremental,
    tapered,
    youngs_coppersmith,
)
from hazatlas.model.sources import Fault, Source
from hazatlas.readers.openquake.safe_xml import Element

DISTRIBUTION_TAGS = (
    "truncGutenbergRichterMFD",
    "incrementalMFD",
    "arbitraryMFD",
    "YoungsCoppersmithMFD",
    "taperedGutenbergRichterMFD",
    "alternativeCharacteristicMFD",
)
_REFERENCES = ("refMagGR", "rateRefGR", "refMagAC", "rateRefAC")
_MULTI_FIELDS = {
    "truncGutenbergRichterMFD": ("a_val", "b_val", "min_mag", "max_mag", "bin_width"),
    "incrementalMFD": ("min_mag", "bin_width", "occurRates", "lengths"),
    "arbitraryMFD": ("magnitudes", "occurRates", "lengths"),
}


def read_distribution(holder: Element, source: Source, bin_width: float | None) -> Distribution:
    """The distribution in the element of a source. `bin_width` is the job's."""
    found = [child for child in holder.children if child.tag in DISTRIBUTION_TAGS]
    if len(found) != 1:
        raise holder.error(f"Give exactly one of {', '.join(DISTRIBUTION_TAGS)}.")
    element = found[0]
    if element.tag == "incrementalMFD":
        return read_incremental(element)
    if element.tag == "arbitraryMFD":
        element.expect(("magnitudes", "occurRates"))
        magnitudes, rates = element.child("magnitudes"), element.child("occurRates")
        return element.checked(arbitrary, magnitudes.numbers(), rates.numbers())
    if element.tag == "YoungsCoppersmithMFD":
        return _read_youngs_coppersmith(element)
    width = _needed(bin_width, element)
    if element.tag == "alternativeCharacteristicMFD":
        return _read_two_slopes(element, width)
    slips = "slipRate" in element.attributes and element.tag == "truncGutenbergRichterMFD"
    tapers = element.tag == "taperedGutenbergRichterMFD"
    size = ("slipRate", "rigidity") if slips else ("aValue", "cornerMag") if tapers else ("aValue",)
    element.expect((), (*size, "bValue", "minMag", "maxMag"))
    a = 0.0 if slips else element.number("aValue")
    b, lowest, highest = map(element.number, ("bValue", "minMag", "maxMag"))
    plain = element.checked(GutenbergRichter, a, b, lowest, highest, width)
    if slips:
        area, slip = element.checked(fault_area, source), element.number("slipRate")
        return element.checked(from_slip, plain, area, slip, element.number("rigidity"))
    return element.checked(tapered, plain, element.number("cornerMag")) if tapers else plain


def fault_area(source: Source) -> float:
    """In km2."""
    if not isinstance(source, Fault):
        raise InputError("Only a fault has an area that slips. State the rates themselves.")
    return surface_area(source)


def _read_two_slopes(element: Element, width: float) -> TwoSlopes:
    shape = ("bGR", "bAC", "minMag", "maxMag", "deltaMagAC")
    by_reference = "refMagGR" in element.attributes
    size = _REFERENCES if by_reference else ("gamma", "totalRate")
    element.expect((), (*shape, *size))
    b, upper_b, lowest, highest, span = map(element.number, shape)
    share, rate = (0.5, 1.0) if by_reference else map(element.number, size)
    slopes = element.checked(TwoSlopes, b, upper_b, lowest, highest, span, share, rate, width)
    if not by_reference:
        return slopes
    lower_mag, lower_rate, upper_mag, upper_rate = map(element.number, size)
    return element.checked(slopes.through, (lower_mag, lower_rate), (upper_mag, upper_rate))


def read_incremental(element: Element) -> ListedRates:
    """An <incrementalMFD>."""
    element.expect(("occurRates",), ("minMag", "binWidth"))
    rates = element.child("occurRates").numbers()
    return element.checked(incremental, element.number("minMag"), element.number("binWidth"), rates)


def _read_youngs_coppersmith(element: Element) -> ListedRates:
    shape = ("minMag", "bValue", "characteristicMag", "binWidth")
    sizes = ("characteristicRate", "totalMomentRate")
    element.expect((), (*shape, *sizes))
    lowest, b, characteristic, width = map(element.number, shape)
    rate, moment = (element.number(name) if name in element.attributes else None for name in sizes)
    return element.checked(
        youngs_coppersmith,
        lowest,
        b,
        characteristic,
        width,
        characteristic_rate=rate,
        moment_rate=moment,
    )


def read_multi(element: Element, count: int, bin_width: float | None) -> tuple[Distribution, ...]:
    """A <multiMFD>: one distribution for each of `count` points."""
    kind = element.attribute("kind")
    if kind not in _MULTI_FIELDS:
        raise element.error(
            f"A multiMFD of kind {kind} is not supported. Use one of {', '.join(_MULTI_FIELDS)}."
        )
    element.expect(_MULTI_FIELDS[kind], ("kind", "size"))
    if element.number("size") != count:
        raise element.error(f"The source has {count} points. Make size and the points agree.")

    def column(tag: str) -> Numbers:
        if tag == "bin_width" and all(child.tag != tag for child in element.children):
            return (_needed(bin_width, element),) * count
        values = element.child(tag).numbers()
        if len(values) not in (1, count):
            raise element.child(tag).error(
                f"There are {len(values)} values. Give one, or one for each of the {count} points."
            )
        return values * (count // len(values))

    def ragged(tag: str) -> list[Numbers]:
        values, lengths = element.child(tag).numbers(), column("lengths")
        if sum(lengths) != len(values) or any(n < 1 or n % 1 for n in lengths):
            raise element.child(tag).error(
                f"There are {len(values)} values. The lengths must be counts that sum to that."
            )
        return [values[a:b] for a, b in pairwise(accumulate(map(int, lengths), initial=0))]

    if kind == "arbitraryMFD":
        return element.checked(tuple, map(arbitrary, ragged("magnitudes"), ragged("occurRates")))
    if kind == "incrementalMFD":
        columns = column("min_mag"), column("bin_width"), ragged("occurRates")
        return element.checked(tuple, map(incremental, *columns))
    return element.checked(tuple, map(GutenbergRichter, *map(column, _MULTI_FIELDS[kind])))


def _needed(bin_width: float | None, element: Element) -> float:
    if bin_width is None:
        raise element.error("This distribution needs a bin width. Set width_of_mfd_bin in the job.")
    return bin_width
