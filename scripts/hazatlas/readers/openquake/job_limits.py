"""What a job leaves out: regions, distances and magnitudes."""

import difflib
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.errors import InputError
from hazatlas.model.hazard_model import Reach
from hazatlas.model.logic_tree import SourceTree
from hazatlas.model.sources import Source
from hazatlas.readers.openquake.job_file import JobFile, literal, not_negative, positive

COUNTED_MAGNITUDES = (2.5, 10.2)  # OpenQuake counts no rupture outside these
_MAGDIST = "[(3, 0), (6, 150), (10, 600)]"  # OpenQuake's `maximum_distance = magdist`

T = TypeVar("T")


@dataclass(frozen=True)
class Regions:
    """The tectonic regions that a job's keys may name."""

    kept: list[str]  # those with sources that count
    known: set[str]  # also those that are discarded, or are only in the ground-motion tree

    def unknown(self, name: str) -> str:
        """The start of a message about a name that is not known."""
        by_key = {known.casefold(): known for known in sorted(self.known)}
        close = difflib.get_close_matches(name.casefold(), by_key, n=1)
        hint = f"Did you mean {by_key[close[0]]!r}?" if close else f"It has {sorted(self.known)}."
        return f"The model has no region {name!r}. {hint}"


def kept_regions(
    job: JobFile, with_sources: set[str], in_tree: set[str], notices: list[str]
) -> Regions:
    """The regions, less those of `discard_trts`."""
    names = {name.strip() for name in job.get("discard_trts", str, "").split(",")} - {""}
    regions = Regions(sorted(with_sources - names), with_sources | in_tree)
    if unknown := names - regions.known:
        raise job.error("discard_trts", f"discard_trts: {regions.unknown(min(unknown))}")
    if left_out := sorted(names & with_sources):
        notices.append(f"{job.path.name}: discard_trts leaves out {', '.join(left_out)}.")
    return regions


def by_region(
    job: JobFile, key: str, convert: Callable[[Any], T], regions: Regions, notices: list[str]
) -> dict[str, T]:
    """A key's values by region, or under "default". No region may miss its value by a slip."""

    def read(text: str) -> dict[str, T]:
        stated = literal(_MAGDIST if text == "magdist" else text)
        items = stated.items() if isinstance(stated, dict) else [("default", stated)]
        values = {str(region): convert(value) for region, value in items}
        if unknown := sorted(values.keys() - regions.known - {"default"}):
            if lacking := sorted(set(regions.kept) - values.keys()):
                lacking = difflib.get_close_matches(unknown[0], lacking, cutoff=0)
                raise InputError(
                    f"{regions.unknown(unknown[0])} Correct or remove that name: as it stands, "
                    f"{lacking[0]!r} has no {key.partition('_')[2]} of its own."
                )
            notices.append(f"{job.path.name}: {key} has no effect for {', '.join(unknown)}.")
        return values

    return job.read(key, read)


def limited_sources(
    job: JobFile, tree: SourceTree, regions: Regions, notices: list[str]
) -> tuple[SourceTree, dict[str, Reach]]:
    """The sources of the kept regions with the magnitudes that count, and each region's reach."""
    minima = _minimum_magnitudes(job, regions, notices)
    stated = by_region(job, "maximum_distance", _reach, regions, notices)
    reach = {}
    for region in regions.kept:
        if not (own := stated.get(region) or stated.get("default")):
            raise job.error(
                "maximum_distance",
                f'The region {region!r} has no distance. Add it to maximum_distance, or "default".',
            )
        # OpenQuake starts the pairs from 0 km at a minimum magnitude that lies below them.
        if own.by_magnitude and 0 < minima[region] < own.by_magnitude[0][0]:
            own = replace(own, by_magnitude=((minima[region], 0.0), *own.by_magnitude))
        reach[region] = own
    ranges = {region: _counted_range(each) for region, each in reach.items()}
    counts: dict[str, bool] = {}  # by id, whether any version has a magnitude that counts

    def counted_part(source: Source) -> Source | None:
        if source.region not in reach:
            return None
        low, high = ranges[source.region]
        counted = _between(source.magnitudes, max(low, minima[source.region]), high)
        counts[source.id] = counts.get(source.id, False) or bool(counted.any())
        return _with_magnitudes(source, counted) if counted.any() else None

    limited = tree.changed(counted_part)
    if not any(counts.values()):
        raise job.error(
            "minimum_magnitude",
            "No source has a magnitude that counts. Check the source model, minimum_magnitude "
            "and maximum_distance.",
        )
    if emptied := [name for name, any_counts in counts.items() if not any_counts]:
        notices.append(
            f"{job.path.name}: {len(emptied):,} source(s) have no magnitude that counts, and are "
            f"left out: {', '.join(emptied[:5])}{', ...' if len(emptied) > 5 else ''}."
        )
    for region, (magnitudes, rates) in _rates_by_magnitude(tree, regions.kept).items():
        said = _cut_off(magnitudes, rates, minima[region], reach[region])
        notices += [f"{job.path.name}, {region}: {text}" for text in said]
    return limited, reach


def _minimum_magnitudes(job: JobFile, regions: Regions, notices: list[str]) -> dict[str, float]:
    key = "minimum_magnitude"
    minima = by_region(job, key, not_negative, regions, notices) if key in job else {}
    default = minima.get("default", min(minima.values(), default=0.0))
    if minima and "default" not in minima and (unnamed := sorted({*regions.kept} - {*minima})):
        notices.append(
            f"{job.path.name}: as in OpenQuake, the lowest minimum_magnitude ({default:g}) also "
            f"holds for {', '.join(unnamed)}."
        )
    return {region: minima.get(region, default) for region in regions.kept}


def _reach(value: Any) -> Reach:
    if not isinstance(value, list):
        return Reach(positive(value))
    if len(value) < 2 or any(not isinstance(pair, list) or len(pair) != 2 for pair in value):
        raise InputError("Give a distance in km, or pairs such as [(4, 50), (8, 300)].")
    pairs = tuple((not_negative(mag), not_negative(km)) for mag, km in value)
    if any(low >= high for (low, _), (high, _) in pairwise(pairs)):
        raise InputError("The magnitudes do not ascend. Sort the pairs, without repeats.")
    return Reach(positive(max(km for _, km in pairs)), by_magnitude=pairs)


def _counted_range(reach: Reach) -> tuple[float, float]:
    pairs = reach.by_magnitude
    return (pairs[0][0], pairs[-1][0]) if pairs else COUNTED_MAGNITUDES


def _between(magnitudes: Floats, low: float, high: float) -> Bools:
    return (magnitudes >= low) & (magnitudes <= high)


def _with_magnitudes(source: Source, counted: Bools) -> Source:
    if counted.all():
        return source
    rates = np.ascontiguousarray(source.rates[..., counted])
    return replace(source, magnitudes=source.magnitudes[counted], rates=rates)


def _rates_by_magnitude(
    tree: SourceTree, regions: Iterable[str]
) -> dict[str, tuple[Floats, Floats]]:
    """Each region's magnitudes, and their mean annual rates."""
    parts = defaultdict(list)
    for version in tree.versions:
        for source in version.sources:
            rates = version.weight * np.atleast_2d(source.rates).sum(axis=0)
            parts[source.region].append(np.stack([source.magnitudes, rates]))
    joined = {region: np.hstack(parts[region]) for region in regions if region in parts}
    return {region: (both[0], both[1]) for region, both in joined.items()}


def _cut_off(magnitudes: Floats, rates: Floats, minimum: float, reach: Reach) -> Iterable[str]:
    """Sentences on the magnitudes that `maximum_distance` drops, and on a bin that a limit hits."""
    low, high = _counted_range(reach)
    wanted = magnitudes >= minimum
    cause = "the pairs of maximum_distance run" if reach.by_magnitude else "magnitudes count"
    for lost in (wanted & (magnitudes < low), wanted & (magnitudes > high)):
        if rates[lost].any():
            yield (
                f"as in OpenQuake, {cause} from M {low:g} to {high:g}, so M "
                f"{magnitudes[lost].min():g} to {magnitudes[lost].max():g} is left out: "
                f"{100 * rates[lost].sum() / rates[wanted].sum():.2g}% of the earthquakes."
                + " Add a pair to count them."
                * bool(reach.by_magnitude)
            )
    for limit, beyond in ((max(low, minimum), np.less), (high, np.greater)):
        if (magnitudes == limit).any() and beyond(magnitudes, limit).any():
            yield (
                f"the limit M {limit:g} is the centre of a bin, which counts here. OpenQuake may "
                "drop it by rounding. Move the limit to a bin's edge to leave no doubt."
            )
