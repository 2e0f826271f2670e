"""Sources that list their ruptures: non-parametric and multi-fault ones, in NRML or in HDF5."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import Refusals
from hazatlas.core.geodesy import Cap, clusters, unit_vectors
from hazatlas.model.magnitudes import MAX_MAGNITUDE
from hazatlas.model.sources import Label, Member, RuptureList, RuptureTable, Surface
from hazatlas.readers.openquake import nrml_geometry as geo
from hazatlas.readers.openquake.nrml_surfaces import gridded_surface, read_sections
from hazatlas.readers.openquake.safe_xml import Element, nrml_content, stream_elements

LIST_TAGS = ("nonParametricSeismicSource", "multiFaultSource")
_SURFACES_BY_RUPTURE = {
    "singlePlaneRupture": ("planarSurface",),
    "multiPlanesRupture": ("planarSurface", "kiteSurface"),
    "simpleFaultRupture": ("simpleFaultGeometry",),
    "complexFaultRupture": ("complexFaultGeometry",),
    "griddedRupture": ("griddedSurface",),
}
_NEEDLESS = ("magScaleRel", "ruptAspectRatio")
NEARLY_POISSON = 0.002  # the largest error in a rupture's rate of exceedance, if taken as Poisson
_SUM_TOLERANCE = 1e-4
# A longer or wider list is cut up, which bounds memory and the error of its flat frame.
_MOST_RUPTURES, _WIDEST_KM = 20_000, 750.0


@dataclass
class Reading:
    """What the files of one source model share."""

    bin_width: float | None  # of Gutenberg-Richter distributions
    years: float | None = None  # the job's investigation time
    infer_rates: bool = False  # whether a multi-fault source's probabilities stand for rates
    sections: dict[str, tuple[Surface, ...]] = field(default_factory=dict)
    side_files: list[Path] = field(default_factory=list)
    job_keys: set[str] = field(default_factory=set)  # of `years` and `infer_rates`, once used
    refusals: Refusals = field(default_factory=Refusals)

    def add_sections(self, path: Path) -> bool:
        """Read the file if it is a geometry model, and say whether it is."""
        streamed = ("geometryModel", "sourceModel", "sourceGroup")
        for parent, element in stream_elements(path, str(path), streamed):
            if not parent.tag and element.has("geometryModel"):
                nrml_content(element, "geometryModel").expect((), ("name", "investigation_time"))
                element.name_unused()
                element.remarks.say()
                return True
            if parent.tag != "geometryModel":
                break
            with self.refusals.gathered():
                self._add_section(element)
        return False

    def _add_section(self, section: Element) -> None:
        if section.tag != "section":
            raise section.error(f"<{section.tag}> is not supported here. Use <section>.")
        section.expect(("kiteSurface", "planarSurface"), ("id", "name"))
        if (name := section.attribute("id")) in self.sections:
            raise section.error(f"The section id {name} is used twice. Give each its own.")
        self.sections[name] = ()  # so that a refused section is not also reported as missing
        self.sections[name] = read_sections(section)
        section.name_unused()


@dataclass(frozen=True)
class Listed:
    """A source's ruptures as its file states them."""

    label: Label
    sections: Sequence[Surface]
    table: RuptureTable
    occurrences: Floats  # [rupture, n]
    weights: Floats | None = None  # [rupture]

    def member(self, years: float, which: Ints | None = None) -> Member | None:
        """Some of its ruptures, if any of them can occur."""
        means = self.occurrences @ np.arange(self.occurrences.shape[1])
        means *= 1 if self.weights is None else self.weights
        own = np.flatnonzero(means) if which is None else which[means[which] > 0]
        if not own.size:
            return None
        source = RuptureList.of(self.label, self.sections, self.table.take(own), means[own] / years)
        weights = None if self.weights is None else self.weights[own]
        return Member(source, occurrences=self.occurrences[own], rupture_weights=weights)

    def parts(self) -> Iterator[tuple[Ints, bool]]:
        """Compact sets of its ruptures, each with whether they are as good as Poisson."""
        counts = np.arange(self.occurrences.shape[1])
        poisson = np.ones(len(self.occurrences), dtype=bool)
        for chance in (0.5, 1.0):
            some = (self.occurrences @ (1 - (1 - chance) ** counts)).clip(0, 1 - 1e-15)
            mean = chance * self.occurrences @ counts
            poisson &= np.abs(np.log1p(-some) + mean) <= NEARLY_POISSON * mean
        corners = np.array([section.parts[0][0][0] for section in self.sections])
        firsts = self.table.sections[np.cumsum(self.table.counts) - self.table.counts]
        places = unit_vectors(*corners[firsts, :2].T)
        # `clusters` lets a small part be five times as wide.
        radius = np.inf if Cap.around(places).radius_km < _WIDEST_KM else _WIDEST_KM / 5
        for kind in (True, False):
            for part in clusters(places, np.flatnonzero(poisson == kind), _MOST_RUPTURES, radius):
                yield part, kind


def read_listed(element: Element, label: Label, reading: Reading) -> Listed:
    """A source of one of LIST_TAGS. One without ruptures has them in an HDF5 file of its name."""
    multi = element.tag == "multiFaultSource"
    tags = ("multiPlanesRupture", "faults") if multi else tuple(_SURFACES_BY_RUPTURE)
    element.expect(tags, ("id", "name", "tectonicRegion", *("rup_weights",) * (not multi)))
    ruptures = [child for child in element.children if child.tag != "faults"]
    if element.has("faults"):
        element.child("faults").listed("fault", ("tag", "indexes"))
        element.child("faults").remark("<faults> only names sets of sections, and is ignored.")
    own: Sequence[Sequence[Any]]  # each rupture's sections, or their ids
    if ruptures:
        mags, rakes, hypocentres, probabilities, own = zip(
            *(_read_rupture(each, multi) for each in ruptures), strict=True
        )
        most = max(map(len, probabilities))
        columns = mags, rakes, hypocentres, [p + (0,) * (most - len(p)) for p in probabilities]
        arrays = [np.array(column, dtype=float) for column in columns]
    else:
        arrays, own = _read_hdf5(element, multi, reading)
    _check(element, arrays, len(own))
    sections, members = _named_sections(own, element, reading.sections) if multi else _own(own)
    counts = np.array([len(each) for each in members])
    # OpenQuake rounds the magnitudes of a multi-fault source to two decimals.
    rounded = arrays[0].round(2 if multi else 6)
    table = RuptureTable(rounded, arrays[1], arrays[2], counts, np.concatenate(members))
    listed = Listed(label, sections, table, arrays[3])
    if "rup_weights" in element.attributes:
        return replace(listed, weights=read_weights(element, "rup_weights", len(own)))
    return listed


def read_weights(element: Element, attribute: str, count: int) -> Floats:
    """One weight for each of `count` things that exclude each other."""
    weights = np.array(element.numbers(attribute))
    if weights.size != count or weights.min() < 0 or abs(weights.sum() - 1) > _SUM_TOLERANCE:
        raise element.error(f"{attribute} must be {count} weights that sum to 1. Correct it.")
    return weights


def _read_rupture(rupture: Element, multi: bool) -> tuple[Any, ...]:
    place = ("sectionIndexes",) if multi else ("hypocenter", *_SURFACES_BY_RUPTURE[rupture.tag])
    rupture.expect(("magnitude", "rake", *place, *_NEEDLESS), ("probs_occur",))
    for child in rupture.children:
        if child.tag in _NEEDLESS:
            child.remark(f"<{child.tag}> is ignored: the surface gives a listed rupture its size.")
    mag = rupture.child("magnitude").number(None, 0, MAX_MAGNITUDE)
    rake, probabilities = (
        rupture.child("rake").number(None, -180, 180),
        rupture.numbers("probs_occur"),
    )
    if not multi:
        hypocentre = geo.read_corner(rupture.child("hypocenter"))
        return mag, rake, hypocentre, probabilities, read_sections(rupture)
    indexes = rupture.child("sectionIndexes")
    indexes.expect((), ("indexes",))
    names = indexes.attribute("indexes").replace(",", " ").split()
    return mag, rake, (np.nan,) * 3, probabilities, names


def _read_hdf5(
    element: Element, multi: bool, reading: Reading
) -> tuple[list[Floats], Sequence[Sequence[Any]]]:
    import h5py  # slow to import, and few models need it

    path, name = Path(element.file).with_suffix(".hdf5"), element.attribute("id")
    if not path.is_file():
        raise element.error(f"The source lists no ruptures, and there is no file {path}. Add it.")
    reading.side_files.append(path)
    keys = ("mag", "rupture_idxs") if multi else ("magnitude", "hypocenter", "slice", "mesh3d")
    try:
        with h5py.File(path, "r") as file:
            data = {key: file[name][key][:] for key in (*keys, "rake", "probs_occur")}
            if others := sorted(file[name].keys() - data.keys()):
                element.remark(f"In {path.name}, {', '.join(others)} is ignored.")
        mags, rakes, probabilities = (
            data[k].astype(float) for k in (keys[0], "rake", "probs_occur")
        )
        if multi:
            names = [text.decode().split() for text in data["rupture_idxs"]]
            return [mags, rakes, np.full((len(names), 3), np.nan), probabilities], names
        points, hypocentres = (data[key].astype(float).T for key in ("mesh3d", "hypocenter"))
        if len(points) != 3 or len(hypocentres) != 3 or not np.isfinite(points.sum()):
            raise ValueError("a point is not three numbers")
        if any(not 0 <= start < end <= points.shape[1] for start, end in data["slice"].tolist()):
            raise ValueError("a slice is empty, or beyond the points")
    except (OSError, KeyError, ValueError, TypeError, AttributeError) as error:
        raise element.error(
            f"Cannot read the ruptures of {name} from {path} ({error}). Write the file again."
        ) from None
    grids = [[gridded_surface(points.T[slice(*ends)].copy(), element)] for ends in data["slice"]]
    return [mags, rakes, geo.checked_points(hypocentres.T.copy(), element), probabilities], grids


def _check(element: Element, arrays: Sequence[Floats], count: int) -> None:
    mags, rakes, hypocentres, chances = arrays
    shapes = {mags.shape, rakes.shape, hypocentres.shape[:-1], chances.shape[:-1]}
    if shapes != {(count,)} or not count:
        raise element.error("The lists of its ruptures are empty or unequal. Write them again.")
    sums = np.abs(chances.sum(axis=1) - 1)
    for valid, rule in (
        ((mags >= 0) & (mags <= MAX_MAGNITUDE), f"a magnitude from 0 to {MAX_MAGNITUDE:g}"),
        (np.abs(rakes) <= 180, "a rake from -180 to 180"),
        ((sums <= _SUM_TOLERANCE) & (chances >= 0).all(axis=1), "probs_occur that sum to 1"),
    ):
        if not valid.all():
            raise element.error(f"Give its rupture {valid.argmin() + 1} {rule}.")


def _own(surfaces: Sequence[Sequence[Surface]]) -> tuple[list[Surface], list[range]]:
    ends = np.cumsum([len(each) for each in surfaces])
    members = [range(end - len(each), end) for each, end in zip(surfaces, ends, strict=True)]
    return [section for each in surfaces for section in each], members


def _named_sections(
    names: Sequence[Sequence[str]], element: Element, known: Mapping[str, Sequence[Surface]]
) -> tuple[list[Surface], Sequence[Sequence[int]]]:
    sections, ranges = _own(list(known.values()))
    indices = dict(zip(known, ranges, strict=True))
    if missing := {name for each in names for name in each} - known.keys():
        raise element.error(
            f"No geometryModel has the section {min(missing)}. "
            "Name its file beside this one in the source model."
        )
    if any(len(set(each)) != len(each) or not each for each in names):
        raise element.error("A rupture names no section, or one twice. Correct its indexes.")
    if not all(known.values()):
        raise element.error("Its sections could not all be read. Correct them.")
    return sections, [[index for name in each for index in indices[name]] for each in names]
