"""Magnitude-frequency distributions from NRML elements."""

from itertools import accumulate, pairwise

from hazatlas.model.magnitudes import (
    Distribution,
    GutenbergRichter,
    ListedRates,
    Numbers,
    arbitrary,
    incremental,
    youngs_coppersmith,
)
from hazatlas.readers.openquake.safe_xml import Element

DISTRIBUTION_TAGS = (
    "truncGutenbergRichterMFD",
    "incrementalMFD",
    "arbitraryMFD",
    "YoungsCoppersmithMFD",
)
_MULTI_FIELDS = {
    "truncGutenbergRichterMFD": ("a_val", "b_val", "min_mag", "max_mag", "bin_width"),
    "incrementalMFD": ("min_mag", "bin_width", "occurRates", "lengths"),
    "arbitraryMFD": ("magnitudes", "occurRates", "lengths"),
}


def read_distribution(source: Element, bin_width: float | None) -> Distribution:
    """The distribution of a source. `bin_width` is the job's, for Gutenberg-Richter."""
    found = [child for child in source.children if child.tag in DISTRIBUTION_TAGS]
    if len(found) != 1:
        raise source.error(f"Give exactly one of {', '.join(DISTRIBUTION_TAGS)}.")
    element = found[0]
    if element.tag == "incrementalMFD":
        return read_incremental(element)
    if element.tag == "arbitraryMFD":
        element.expect(("magnitudes", "occurRates"))
        magnitudes, rates = element.child("magnitudes"), element.child("occurRates")
        return element.checked(arbitrary, magnitudes.numbers(), rates.numbers())
    if element.tag == "YoungsCoppersmithMFD":
        return _read_youngs_coppersmith(element)
    names = ("aValue", "bValue", "minMag", "maxMag")
    element.expect((), names)
    a, b, lowest, highest = map(element.number, names)
    return element.checked(GutenbergRichter, a, b, lowest, highest, _needed(bin_width, element))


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
