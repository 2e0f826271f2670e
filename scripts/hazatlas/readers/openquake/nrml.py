"""Source models in OpenQuake's NRML 0.4 and 0.5, read one source at a time."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.model.magnitudes import Distribution
from hazatlas.model.mixture import PointPool
from hazatlas.model.sources import (
    AreaSource,
    CharacteristicFault,
    FloatingFault,
    PointSources,
    RuptureShape,
    Source,
)
from hazatlas.readers.openquake import nrml_geometry as geo
from hazatlas.readers.openquake import nrml_surfaces as surfaces
from hazatlas.readers.openquake.nrml_magnitudes import (
    DISTRIBUTION_TAGS,
    read_distribution,
    read_multi,
)
from hazatlas.readers.openquake.safe_xml import Element, XmlInput, nrml_content, stream_elements

_SIZE_TAGS = ("magScaleRel", "ruptAspectRatio")
_SHAPE_TAGS = (*_SIZE_TAGS, "nodalPlaneDist", "hypoDepthDist")
# What each kind of source may hold. The first is its geometry.
_CHILDREN = {
    "areaSource": ("areaGeometry", *_SHAPE_TAGS, *DISTRIBUTION_TAGS),
    "pointSource": ("pointGeometry", *_SHAPE_TAGS, *DISTRIBUTION_TAGS),
    "multiPointSource": ("multiPointGeometry", *_SHAPE_TAGS, "multiMFD"),
    "simpleFaultSource": ("simpleFaultGeometry", *_SIZE_TAGS, "rake", *DISTRIBUTION_TAGS),
    "complexFaultSource": ("complexFaultGeometry", *_SIZE_TAGS, "rake", *DISTRIBUTION_TAGS),
    "characteristicFaultSource": ("surface", "rake", *DISTRIBUTION_TAGS),
}
# Attributes that are supported only at the value that means independent Poisson sources.
_POISSON = {
    "tom": "PoissonTOM",
    "src_interdep": "indep",
    "rup_interdep": "indep",
    "cluster": "false",
}
_SOURCE_ATTRIBUTES = ("id", "name", "tectonicRegion", "tom")
_GROUP_ATTRIBUTES = ("id", "name", "tectonicRegion", "grp_probability", "srcs_weights", *_POISSON)
_UNBINNED = np.empty(0)


@dataclass(frozen=True)
class Entry:
    """A source as a file states it, before its magnitudes are binned."""

    source: Source  # with no magnitudes or rates yet
    distributions: tuple[Distribution, ...]  # one, or one a point
    tag: str
    file: str
    line: int


class BinnedEntries:
    """Turns entries into sources as they come. Points of one shape and region are grouped."""

    def __init__(self) -> None:
        self._sources: list[Source] = []
        self._points = PointPool()

    def add(self, entry: Entry) -> None:
        """Bin its magnitudes, and keep those that occur."""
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
                self._sources.append(source)

    def sources(self) -> tuple[Source, ...]:
        """All that was added."""
        return (*self._sources, *self._points.sources())


def read_source_model(
    source: XmlInput, bin_width: float | None, *, name: str | None = None
) -> tuple[Source, ...]:
    """The sources of one file: a path, bytes or an open binary file, which errors call `name`.

    `bin_width` cuts Gutenberg-Richter distributions.
    """
    binned = BinnedEntries()
    for entry in read_entries(source, bin_width, name=name):
        binned.add(entry)
    return binned.sources()


def read_entries(
    source: XmlInput, bin_width: float | None, *, name: str | None = None
) -> Iterator[Entry]:
    """Each source as the file states it. Memory holds only the ids of those before."""
    file = name or (str(source) if isinstance(source, Path) else "source model")
    lines: dict[str, int] = {}
    shapes: dict[Hashable, RuptureShape] = {}
    for parent, element in stream_elements(source, file, ("sourceModel", "sourceGroup")):
        if not parent.tag:
            model = nrml_content(element, "sourceModel")
            for label in ("name", "investigation_time", "start_time"):
                model.attributes.pop(label, None)
            element.name_unused()
            element.remarks.say()
        elif element.tag != "sourceGroup":
            entry = _read_entry(element, parent, bin_width, shapes)
            if entry.source.id in lines:
                raise element.error(
                    f"The source id {entry.source.id} is also on line {lines[entry.source.id]}. "
                    "Give each source its own id."
                )
            lines[entry.source.id] = element.line
            element.name_unused()
            yield entry


def _read_entry(
    element: Element, parent: Element, bin_width: float | None, shapes: dict[Hashable, RuptureShape]
) -> Entry:
    tag = element.tag
    if tag not in _CHILDREN:
        raise element.error(
            f"The source type {tag} is not supported. Use one of {', '.join(_CHILDREN)}."
        )
    if parent.tag == "sourceGroup":
        _check_group(parent)
    _check_poisson(element)
    element.expect(_CHILDREN[tag], _SOURCE_ATTRIBUTES)
    common: dict[str, Any] = {
        "id": element.attribute("id"),
        "name": element.attributes.get("name", ""),
        "region": _region(element, parent),
        "magnitudes": _UNBINNED,
        "rates": _UNBINNED,
    }
    source = _read_source(element, common, shapes)
    distributions: tuple[Distribution, ...]
    if isinstance(source, PointSources) and tag == "multiPointSource":
        distributions = read_multi(element.child("multiMFD"), source.lon.size, bin_width)
    else:
        distributions = (read_distribution(element, bin_width),)
    return Entry(source, distributions, tag, element.file, element.line)


def _read_source(
    element: Element, common: dict[str, Any], shapes: dict[Hashable, RuptureShape]
) -> Source:
    geometry = element.child(_CHILDREN[element.tag][0])
    if element.tag == "areaSource":
        rings = (geo.read_ring(geometry),)
        shape = _shared_shape(element, geometry, shapes)
        return AreaSource(**common, rings=rings, edges="great_circle", shape=shape)
    if element.tag in ("pointSource", "multiPointSource"):
        single = element.tag == "pointSource"
        geometry.expect(("Point" if single else "posList", *geo.LAYER_TAGS))
        positions = geometry.child("Point").descend("pos") if single else geometry.child("posList")
        places = geo.read_positions(positions, 2)
        if single and len(places) > 1:
            raise positions.error("A point source has one point. Use a multiPointSource.")
        shape = _shared_shape(element, geometry, shapes)
        return PointSources(**common, lon=places[:, 0], lat=places[:, 1], shape=shape)
    rake = element.child("rake").number(None, -180, 180)
    if element.tag == "characteristicFaultSource":
        return CharacteristicFault(**common, surface=surfaces.read_surface(geometry), rake=rake)
    simple = element.tag == "simpleFaultSource"
    return FloatingFault(
        **common,
        surface=surfaces.read_simple_surface(geometry)
        if simple
        else surfaces.read_complex_surface(geometry),
        rake=rake,
        scaling=geo.read_scaling(element.child("magScaleRel")),
        aspect_ratio=geo.read_aspect_ratio(element),
    )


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


def _check_group(group: Element) -> None:
    _check_poisson(group)
    group.expect((), _GROUP_ATTRIBUTES)
    if "grp_probability" in group.attributes and group.number("grp_probability") != 1:
        raise group.error("A grp_probability other than 1 is not supported. Scale the rates.")


def _check_poisson(element: Element) -> None:
    for name, value in element.attributes.items():
        if _POISSON.get(name, value) != value:
            raise element.error(
                f'{name}="{value}" is not supported. Sources must be independent Poisson processes.'
            )
