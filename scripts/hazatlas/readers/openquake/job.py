"""An OpenQuake classical job, as the engine's input."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from hazatlas.core.arrays import Bools, Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.model.hazard_model import Branch, HazardModel, Reach, Truncation, accuracy_name
from hazatlas.model.logic_tree import SourceTree
from hazatlas.model.mixture import mean_sources
from hazatlas.model.sources import Source
from hazatlas.readers.openquake.gmm_tree import named_gmm, read_gmm_tree
from hazatlas.readers.openquake.job_file import JobFile, boolean, literal, not_negative, positive
from hazatlas.readers.openquake.job_keys import check_keys
from hazatlas.readers.openquake.job_sites import read_ground_only, read_own_sites
from hazatlas.readers.openquake.source_tree import SourceFiles, read_source_files, read_source_tree

COUNTED_MAGNITUDES = (2.5, 10.2)  # OpenQuake counts no rupture outside these
_ZERO_LEVEL = 1e-10  # g: what OpenQuake takes a first level of 0 for
_MAGDIST = "[(3, 0), (6, 150), (10, 600)]"  # OpenQuake's `maximum_distance = magdist`

T = TypeVar("T")


@dataclass(frozen=True)
class Job:
    """All that a job file and the files that it names say."""

    model: HazardModel
    sites: Sites | None
    levels: dict[Imt, Floats]  # in g, ascending
    files: tuple[Path, ...]  # all that were read


def read_job(
    path: Path | str,
    *,
    own_sites: bool = True,
    vs30: float | None = None,
    accuracy: str = "standard",
) -> Job:
    """Read a job, or refuse it with the file and line of what is not supported.

    A caller that brings its own sites passes `own_sites=False`, and their `vs30` if it knows
    one. The model's notices and limits then say which of the job's site keys go unused.
    """
    job = JobFile(Path(path))
    notices = check_keys(job)
    levels = job.read("intensity_measure_types_and_levels", _levels)
    imts = tuple(sorted(levels))
    truncation = Truncation(
        job.read("truncation_level", not_negative),
        upper_only=job.get("truncate_upper_tail_only", boolean, False),
    )
    if samples := job.get("number_of_logic_tree_samples", not_negative, 0.0):
        notices.append(
            f"{job.path.name}: the mean is over all logic-tree paths, not {samples:g} samples."
        )

    found = _read_sources(job)
    regions = _kept_regions(job, found, notices)
    branches, gmm_files = _read_branches(job, found, regions, imts)
    reach = job.read("maximum_distance", lambda text: _reach_by_region(text, regions))
    tree = _counted_sources(job, found.tree, reach, notices)

    inputs = {name for each in branches.values() for branch in each for name in branch.gmm.inputs}
    sites = read_own_sites(job, inputs) if own_sites else read_ground_only(job, inputs, vs30)
    model = HazardModel(
        name=" ".join(job.get("description", str, job.path.stem).split()),
        sources=mean_sources(tree),
        source_tree=tree,
        branches=branches,
        reach=reach,
        truncation=truncation,
        ground=sites.ground,
        imts=imts,
        accuracy=accuracy_name(accuracy),
        limits=sites.limits,
        notices=(*notices, *found.notices, *sites.notices),
    )
    files = dict.fromkeys((job.path, *found.files, *gmm_files, *sites.files))
    return Job(model, sites.sites, levels, tuple(files))


def _one_of(job: JobFile, first: str, second: str) -> str:
    if (first in job) == (second in job):
        raise job.error(second, f"Set exactly one of {first} and {second}.")
    return first if first in job else second


def _read_sources(job: JobFile) -> SourceFiles:
    bin_width = job.get("width_of_mfd_bin", positive, None)
    key = _one_of(job, "source_model_logic_tree_file", "source_model_file")
    if key == "source_model_file":
        return read_source_files(job.paths(key), bin_width)
    return read_source_tree(job.one_path(key), bin_width)


def _kept_regions(job: JobFile, found: SourceFiles, notices: list[str]) -> list[str]:
    names = {name.strip() for name in job.get("discard_trts", str, "").split(",")} - {""}
    if unknown := names - found.first_in_region.keys():
        raise job.error("discard_trts", f"No source is in {min(unknown)!r}. Correct its name.")
    if names:
        notices.append(f"{job.path.name}: discard_trts leaves out {', '.join(sorted(names))}.")
    return sorted(found.first_in_region.keys() - names)


def _read_branches(
    job: JobFile, found: SourceFiles, regions: Collection[str], imts: tuple[Imt, ...]
) -> tuple[dict[str, tuple[Branch, ...]], tuple[Path, ...]]:
    key = _one_of(job, "gsim_logic_tree_file", "gsim")
    if key == "gsim":
        gmm = job.read(key, lambda text: named_gmm(text, imts))
        return dict.fromkeys(regions, (Branch(gmm, 1.0),)), ()
    path = job.one_path(key)
    branches = read_gmm_tree(path, regions, imts)
    for region in regions:
        if region not in branches:
            entry = found.first_in_region[region]
            raise InputError(
                f"The region {region!r} of source {entry.source.id} has no ground-motion model. "
                f"Add a branch set for it to {path}.",
                file=entry.file,
                place=entry.line,
            )
    return branches, (path,)


def _levels(text: str) -> dict[Imt, Floats]:
    stated = literal(text)
    if not isinstance(stated, dict) or not stated:
        raise InputError('Write levels in g by measure, such as {"PGA": logscale(0.005, 2, 20)}.')
    levels = {}
    for name, values in stated.items():
        imt = Imt.parse(str(name))
        if imt in levels:
            raise InputError(f"{imt} stands twice. Keep one.")
        if not isinstance(values, list) or not values:
            raise InputError(f"{name} has no list of levels. Give one, such as [0.1, 0.2].")
        levels[imt] = np.array([not_negative(value) or _ZERO_LEVEL for value in values])
        if (np.diff(levels[imt]) <= 0).any():
            raise InputError(f"The levels of {name} do not ascend. Sort them, without repeats.")
    return levels


def _by_region(text: str, convert: Callable[[Any], T]) -> dict[str, T]:
    stated = literal(text)
    items = stated.items() if isinstance(stated, dict) else [("default", stated)]
    return {str(region): convert(value) for region, value in items}


def _reach_by_region(text: str, regions: Collection[str]) -> dict[str, Reach]:
    stated = _by_region(_MAGDIST if text == "magdist" else text, _reach)
    for region in regions:
        if region not in stated and "default" not in stated:
            raise InputError(f'The region {region!r} has no distance. Add it, or a "default".')
    return {region: stated.get(region) or stated["default"] for region in regions}


def _reach(value: Any) -> Reach:
    if not isinstance(value, list):
        return Reach(positive(value))
    if len(value) < 2 or any(not isinstance(pair, list) or len(pair) != 2 for pair in value):
        raise InputError("Give a distance in km, or pairs such as [(4, 50), (8, 300)].")
    pairs = tuple((not_negative(mag), not_negative(km)) for mag, km in value)
    if any(low >= high for (low, _), (high, _) in pairwise(pairs)):
        raise InputError("The magnitudes do not ascend. Sort the pairs, without repeats.")
    return Reach(positive(max(km for _, km in pairs)), by_magnitude=pairs)


def _counted_sources(
    job: JobFile, tree: SourceTree, reach: dict[str, Reach], notices: list[str]
) -> SourceTree:
    """The sources of the regions in `reach`, without the magnitudes that the job leaves out."""
    minima: dict[str, float]
    minima = job.get("minimum_magnitude", lambda text: _by_region(text, not_negative), {})
    default = minima.get("default", min(minima.values(), default=0.0))
    if minima and "default" not in minima and (unnamed := sorted(reach.keys() - minima.keys())):
        notices.append(
            f"{job.path.name}: as in OpenQuake, the lowest minimum_magnitude ({default:g}) also "
            f"holds for {', '.join(unnamed)}."
        )
    counts: dict[str, bool] = {}  # by id, whether any version has a magnitude that counts
    beyond: set[str] = set()

    def counted_part(source: Source) -> Source | None:
        if source.region not in reach:
            return None
        pairs = reach[source.region].by_magnitude
        low, high = (pairs[0][0], pairs[-1][0]) if pairs else COUNTED_MAGNITUDES
        wanted = source.magnitudes >= minima.get(source.region, default)
        counted = wanted & (source.magnitudes >= low) & (source.magnitudes <= high)
        if not pairs and (counted != wanted).any():
            beyond.add(source.id)
        counts[source.id] = counts.get(source.id, False) or bool(counted.any())
        return _with_magnitudes(source, counted) if counted.any() else None

    tree = tree.changed(counted_part)
    emptied = [name for name, any_counts in counts.items() if not any_counts]
    if beyond:
        low, high = COUNTED_MAGNITUDES
        notices.append(f"As in OpenQuake, magnitudes below {low} or above {high} do not count.")
    if emptied:
        notices.append(
            f"{job.path.name}: {len(emptied):,} source(s) have no magnitude that counts, and are "
            f"left out: {', '.join(emptied[:5])}{', ...' if len(emptied) > 5 else ''}."
        )
    if not any(counts.values()):
        raise job.error(
            "minimum_magnitude",
            "No source has a magnitude that counts. Check the source model, minimum_magnitude "
            "and maximum_distance.",
        )
    return tree


def _with_magnitudes(source: Source, counted: Bools) -> Source:
    rates = np.ascontiguousarray(source.rates[..., counted])
    return replace(source, magnitudes=source.magnitudes[counted], rates=rates)
