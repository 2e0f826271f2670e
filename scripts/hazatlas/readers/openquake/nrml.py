"""Source models in OpenQuake's NRML 0.4 and 0.5, read one source at a time."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.core.errors import InputError
from hazatlas.hazard.accuracy import STANDARD
from hazatlas.hazard.faults.frame import frame_of
from hazatlas.hazard.faults.geometry import meshed_fault
from hazatlas.model.magnitudes import Distribution
from hazatlas.model.mixture import PointPool
from hazatlas.model.sources import (
    AreaSource,
    CharacteristicFault,
    FloatingFault,
    KiteFault,
    Label,
    Member,
    PointSources,
    RuptureShape,
    Source,
)
from hazatlas.readers.openquake import nrml_geometry as geo
from hazatlas.readers.openquake import nrml_groups as groups
from hazatlas.readers.openquake import nrml_surfaces as surfaces
from hazatlas.readers.openquake.nrml_magnitudes import (
    DISTRIBUTION_TAGS,
    read_distribution,
    read_multi,
)
from hazatlas.readers.openquake.nrml_ruptures import LIST_TAGS, Listed, Reading, read_listed
from hazatlas.readers.openquake.safe_xml import (
    Element,
    Remarks,
    XmlInput,
    nrml_content,
    stream_elements,
)

_SIZE_TAGS = ("magScaleRel", "ruptAspectRatio", "aspectRatioFunction")
_SHAPE_TAGS = (*_SIZE_TAGS, "nodalPlaneDist", "hypoDepthDist")
_FAULT_TAGS = (*_SIZE_TAGS, "rake", *DISTRIBUTION_TAGS)
# What each kind of source may hold. The first is its geometry.
_CHILDREN = {
    "areaSource": ("areaGeometry", *_SHAPE_TAGS, *DISTRIBUTION_TAGS),
    "pointSource": ("pointGeometry", *_SHAPE_TAGS, *DISTRIBUTION_TAGS),
    "multiPointSource": ("multiPointGeometry", *_SHAPE_TAGS, "multiMFD"),
    "simpleFaultSource": (
        "simpleFaultGeometry",
        *_FAULT_TAGS,
        "hypoList",
        "slipList",
        "hypoDepthDist",
    ),
    "complexFaultSource": ("complexFaultGeometry", *_FAULT_TAGS),
    "kiteFaultSource": ("kiteSurface", "simpleFaultGeometry", *_FAULT_TAGS),
    "characteristicFaultSource": ("surface", "rake", *DISTRIBUTION_TAGS),
}
_SOURCE_ATTRIBUTES = ("id", "name", "tectonicRegion", "tom")
_UNBINNED = np.empty(0)
REPEATED_ID = "This id is used twice in one source model. As in OpenQuake, both sources count."


@dataclass(frozen=True)
class Entry:
    """A source as a file states it, before its magnitudes are binned."""

    source: Source
    distributions: tuple[Distribution, ...]  # one, or one a point; none if it has its rates
    tag: str
    file: str
    line: int
    member_ids: tuple[str, ...] = ()  # of a group


class BinnedEntries:
    """Turns entries into sources as they come. Points of one shape and region are grouped."""

    def __init__(self, remarks: Remarks) -> None:
        self._sources: list[Source] = []
        self._points = PointPool()
        self._remarks = remarks

    def add(self, entry: Entry) -> None:
        """Bin its magnitudes, and keep those that occur."""
        if not entry.distributions:
            self._sources.append(entry.source)
        for index, distribution in enumerate(entry.distributions):
            summed: defaultdict[float, float] = defaultdict(float)
            for magnitude, rate in sorted(zip(*distribution.bins(), strict=True)):
                if rate:
                    summed[magnitude] += rate
            magnitudes, rates = list(summed), np.array(list(summed.values()))
            if isinstance(entry.source, PointSources):
                self._points.add(entry.source, magnitudes, rates, slice(index, index + 1))
            else:
                source = replace(entry.source, magnitudes=np.array(magnitudes), rates=rates)
                self._sources += self._fitting(source, entry)

    def sources(self) -> tuple[Source, ...]:
        """All that was added."""
        return (*self._sources, *self._points.sources())

    def _fitting(self, source: Source, entry: Entry) -> list[Source]:
        """Try the faults on which a rupture may find no place, or no hypocentre."""
        if not isinstance(source, KiteFault | FloatingFault):
            return [source]
        if isinstance(source, FloatingFault) and source.hypocentres[0].depth is None:
            return [source]
        try:
            events = meshed_fault(source, frame_of(source).axes, STANDARD).events
        except InputError as error:
            raise InputError(error.problem, file=entry.file, place=entry.line) from None
        fits = np.isin(source.magnitudes, events.magnitudes)
        if not fits.all():
            share = source.rates[~fits].sum() / source.rates.sum()
            self._remarks.add(
                entry.file,
                entry.line,
                f"As in OpenQuake, the kite fault {source.id} loses its magnitudes from "
                f"{source.magnitudes[~fits][0]:g}, {100 * share:.2g}% of its rate: at their aspect "
                "ratio they do not fit on it. On a simple or complex fault they would be reshaped.",
            )
        own = replace(source, magnitudes=source.magnitudes[fits], rates=source.rates[fits])
        return [own] if fits.any() else []


def read_source_model(
    source: XmlInput, bin_width: float | None, *, name: str | None = None
) -> tuple[Source, ...]:
    """The sources of one file: a path, bytes or an open binary file, which errors call `name`.

    `bin_width` cuts Gutenberg-Richter distributions.
    """
    reading, remarks = Reading(bin_width), Remarks()
    binned = BinnedEntries(remarks)
    for entry in read_entries(source, reading, name=name):
        binned.add(entry)
    reading.refusals.raise_any()
    remarks.say()
    return binned.sources()


def read_entries(source: XmlInput, reading: Reading, *, name: str | None = None) -> Iterator[Entry]:
    """Each source as the file states it. Those that are refused go to `reading.refusals`.

    Memory holds only the ids of those before, and the sources of a dependent group.
    """
    file = name or (str(source) if isinstance(source, Path) else "source model")
    reader = _Reader(reading)
    for parent, element in stream_elements(source, file, ("sourceModel", "sourceGroup")):
        entries: list[Entry] = []
        with reading.refusals.gathered():
            if not parent.tag:
                model = nrml_content(element, "sourceModel")
                for label in ("name", "investigation_time", "start_time"):
                    model.attributes.pop(label, None)
            elif element.tag == "sourceGroup":
                entries = reader.group_entries(element, parent)
            else:
                entries = reader.source_entries(element, parent)
            element.name_unused()
        yield from entries
    element.remarks.say()


class _Reader:
    """The sources and groups of one file, in their order."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.ids: set[str] = set()
        self.shapes: dict[Hashable, RuptureShape] = {}
        self.rule: groups.Dependence | None = None  # of the open group
        self.members: list[tuple[Element, Listed | Source | None]] = []

    def source_entries(self, element: Element, parent: Element) -> list[Entry]:
        """Nothing, if it waits for the end of its group."""
        if element.tag not in (*_CHILDREN, *LIST_TAGS):
            raise element.error(
                f"The source type {element.tag} is not supported. "
                f"Use one of {', '.join((*_CHILDREN, *LIST_TAGS))}."
            )
        if parent.tag == "sourceGroup" and not self.rule:
            self.rule = groups.INDEPENDENT
            with suppress(InputError):  # the end of the group raises it, once
                self.rule = groups.read_dependence(parent)
        waits = self.rule not in (None, groups.INDEPENDENT)
        if waits:
            self.members.append((element, None))  # holds its place, should it be refused
        label = _label(element.attribute("id"), element, _region(element, parent))
        if label.id in self.ids:
            element.remark(REPEATED_ID)
        self.ids.add(label.id)

        if element.tag in LIST_TAGS:
            listed = read_listed(element, label, self.reading)
            if waits:
                self.members[-1] = element, listed
                return []
            years = groups.years_of(element, parent, self.reading)
            parts = groups.lone_sources(listed, element, years, self.reading)
            return [_entry(part, element) for part in parts]
        dispersion = _read_dispersion(element, alone=not waits)
        entry = self._parametric_entry(element, label)
        if not (waits or dispersion):
            return [entry]
        binned = BinnedEntries(element.remarks)
        binned.add(entry)
        if len(own := binned.sources()) > 1:
            raise element.error("In a dependent group its points must share their magnitude bins.")
        if waits:
            self.members[-1] = element, own[0] if own else None
            return []
        member = Member(own[0], dispersion=dispersion)
        years = groups.years_of(element, parent, self.reading)
        return [_entry(groups.group_of(label, [member], years), element)]

    def group_entries(self, group: Element, parent: Element) -> list[Entry]:
        """A dependent group, now that it has ended."""
        members, self.members, self.rule = self.members, [], None
        groups.read_dependence(group)
        if not members:
            return []
        ids = tuple(element.attributes.get("id", "") for element, _ in members)
        label = _label(ids[0].partition(":")[0], group, group.attribute("tectonicRegion"))
        years = groups.years_of(group, parent, self.reading)
        source = groups.dependent_group(group, label, members, years)
        return [replace(_entry(source, group), member_ids=ids)] if source else []

    def _parametric_entry(self, element: Element, label: Label) -> Entry:
        source = _read_source(element, label, self.shapes)
        width = self.reading.bin_width
        distributions: tuple[Distribution, ...]
        if isinstance(source, PointSources) and element.tag == "multiPointSource":
            distributions = read_multi(element.child("multiMFD"), source.lon.size, width)
        else:
            distributions = (read_distribution(element, source, width),)
        return _entry(source, element, distributions)


def _entry(source: Source, element: Element, distributions: tuple[Distribution, ...] = ()) -> Entry:
    return Entry(source, distributions, element.tag, element.file, element.line)


def _label(source_id: str, element: Element, region: str) -> Label:
    return Label(source_id, element.attributes.get("name", ""), region)


def _read_dispersion(source: Element, *, alone: bool) -> float:
    """Check its children and attributes. Return alpha if it is negative binomial, or else 0."""
    process = source.attributes.get("tom", "PoissonTOM")
    if process == "PoissonTOM":
        source.expect(_CHILDREN[source.tag], _SOURCE_ATTRIBUTES)
        return 0.0
    if process != "NegativeBinomialTOM" or source.tag != "pointSource" or not alone:
        raise source.error(
            f'tom="{process}" is not supported here. Use PoissonTOM, or NegativeBinomialTOM on a '
            "pointSource in an independent group."
        )
    source.expect(_CHILDREN[source.tag], (*_SOURCE_ATTRIBUTES, "alpha", "mu"))
    if "mu" in source.attributes:
        source.remark("As in OpenQuake, mu is ignored: the distribution gives the mean rates.")
    return source.number("alpha", 1e-9)


def _read_source(element: Element, label: Label, shapes: dict[Hashable, RuptureShape]) -> Source:
    common: dict[str, Any] = {**label._asdict(), "magnitudes": _UNBINNED, "rates": _UNBINNED}
    tag = element.tag
    simple = tag == "kiteFaultSource" and element.has("simpleFaultGeometry")
    geometry = element.child("simpleFaultGeometry" if simple else _CHILDREN[tag][0])
    if tag == "areaSource":
        rings = (geo.read_ring(geometry),)
        shape = _shared_shape(element, geometry, shapes)
        return AreaSource(**common, rings=rings, edges="great_circle", shape=shape)
    if tag in ("pointSource", "multiPointSource"):
        single = tag == "pointSource"
        geometry.expect(("Point" if single else "posList", *geo.LAYER_TAGS))
        positions = geometry.child("Point").descend("pos") if single else geometry.child("posList")
        places = geo.read_positions(positions, 2)
        if single and len(places) > 1:
            raise positions.error("A point source has one point. Use a multiPointSource.")
        shape = _shared_shape(element, geometry, shapes)
        return PointSources(**common, lon=places[:, 0], lat=places[:, 1], shape=shape)
    common["rake"] = element.child("rake").number(None, -180, 180)
    if tag == "characteristicFaultSource":
        return CharacteristicFault(**common, surface=surfaces.read_surface(geometry))
    common["scaling"] = geo.read_scaling(element.child("magScaleRel"))
    common["aspect_ratio"] = geo.read_aspect_ratio(element)
    [common["surface"]] = surfaces.read_sections(element, several=False)
    if tag == "simpleFaultSource":
        common["hypocentres"] = geo.read_hypocentres(element, common["surface"])
    return KiteFault(**common) if tag == "kiteFaultSource" else FloatingFault(**common)


def _shared_shape(
    source: Element, geometry: Element, shapes: dict[Hashable, RuptureShape]
) -> RuptureShape:
    """Read each spelling of a shape once: a smoothed model repeats a few at every point."""
    parts = [child for child in source.children if child.tag in _SHAPE_TAGS]
    parts += [child for child in geometry.children if child.tag in geo.LAYER_TAGS]
    for part in parts:  # the list grows, so this reaches every depth
        parts += part.children
    spelling = tuple([(part.tag, part.text, *part.attributes.items()) for part in parts])
    shape = shapes.get(spelling)
    if shape is None:
        shape = shapes[spelling] = geo.read_shape(source, geometry)
    else:
        for part in parts:
            part.accounted = True
    return shape


def _region(source: Element, parent: Element) -> str:
    if parent.tag != "sourceGroup":
        return source.attribute("tectonicRegion")
    region = parent.attribute("tectonicRegion")
    own = source.attributes.get("tectonicRegion", "").strip()
    if own and own != region:
        raise source.error(
            f"The source is in {own!r} but its group in {region!r}. Make them agree."
        )
    return region
