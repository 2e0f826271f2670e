"""What each kind of source logic-tree branch does to a source."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from hazatlas.core.errors import InputError
from hazatlas.model.magnitudes import GutenbergRichter
from hazatlas.model.sources import AreaSource, FloatingFault, PointSources, SimpleSurface
from hazatlas.readers.openquake import nrml_geometry as geo
from hazatlas.readers.openquake import nrml_surfaces as surfaces
from hazatlas.readers.openquake.nrml import Entry
from hazatlas.readers.openquake.nrml_magnitudes import read_incremental
from hazatlas.readers.openquake.safe_xml import Element

Change = Callable[[Entry], Entry]

# Fields of GutenbergRichter that a branch sets, adds to, or adds to at constant moment rate.
_GUTENBERG_RICHTER = {
    "abGRAbsolute": (("a", "b"), "set"),
    "abMaxMagAbsolute": (("a", "b", "max_mag"), "set"),
    "bGRAbsolute": (("b",), "set"),
    "maxMagGRAbsolute": (("max_mag",), "set"),
    "bGRRelative": (("b",), "balance"),
    "maxMagGRRelative": (("max_mag",), "balance"),
    "maxMagGRRelativeNoMoBalance": (("max_mag",), "add"),
}
# The field of a source, its shape or its simple surface, and whether the branch adds to it.
_DIMENSIONS = {
    "simpleFaultDipAbsolute": ("dip", False),
    "simpleFaultDipRelative": ("dip", True),
    "setAspectRatioAbsolute": ("aspect_ratio", False),
    "setAspectRatioRelative": ("aspect_ratio", True),
    "setUpperSeismDepthAbsolute": ("upper_depth", False),
    "setUpperSeismDepthRelative": ("upper_depth", True),
    "setLowerSeismDepthAbsolute": ("lower_depth", False),
    "setLowerSeismDepthRelative": ("lower_depth", True),
}
# The source that a branch fits, the field that it replaces, its element and that one's reader.
_GEOMETRIES: dict[str, tuple[str, str, str, Callable[[Element], Any]]] = {
    "areaSourceGeometryAbsolute": (
        "areaSource",
        "rings",
        "areaGeometry",
        lambda geometry: (geo.read_ring(geometry),),  # OpenQuake keeps the source's own depths
    ),
    "simpleFaultGeometryAbsolute": (
        "simpleFaultSource",
        "surface",
        "simpleFaultGeometry",
        surfaces.read_simple_surface,
    ),
    "complexFaultGeometryAbsolute": (
        "complexFaultSource",
        "surface",
        "complexFaultGeometry",
        surfaces.read_complex_surface,
    ),
    "characteristicFaultGeometryAbsolute": (
        "characteristicFaultSource",
        "surface",
        "surface",
        surfaces.read_surface,
    ),
}
RATE_CHANGES = (*_GUTENBERG_RICHTER, "incrementalMFDAbsolute")
CHANGE_TYPES = (*RATE_CHANGES, *_DIMENSIONS, *_GEOMETRIES, "setMSRAbsolute")


def read_change(kind: str, model: Element) -> Change:
    """The change that an <uncertaintyModel> of one of CHANGE_TYPES states."""
    if kind in _GUTENBERG_RICHTER:
        names, how = _GUTENBERG_RICHTER[kind]
        values = model.numbers()
        if len(values) != len(names):
            raise model.error(f"{kind} takes {len(names)} number(s): {', '.join(names)}.")
        return partial(_change_rates, dict(zip(names, values, strict=True)), how)
    if kind == "incrementalMFDAbsolute":
        listed = read_incremental(model.descend("incrementalMFD"))
        return lambda entry: replace(entry, distributions=(listed,) * len(entry.distributions))
    if kind == "setMSRAbsolute":
        return partial(_change_dimension, "scaling", False, geo.read_scaling(model))
    if kind in _DIMENSIONS:
        return partial(_change_dimension, *_DIMENSIONS[kind], model.number())
    tag, field, geometry, read = _GEOMETRIES[kind]
    return partial(_change_geometry, tag, field, read(model.descend(geometry)))


def _change_rates(values: dict[str, float], how: str, entry: Entry) -> Entry:
    changed = []
    for old in entry.distributions:
        if not isinstance(old, GutenbergRichter):
            raise InputError("It has no truncGutenbergRichterMFD. Narrow applyToSources.")
        start = dict.fromkeys(values, 0.0) if how == "set" else vars(old)
        new = replace(old, **{name: start[name] + value for name, value in values.items()})
        changed.append(new.with_moment_rate(old.moment_rate()) if how == "balance" else new)
    return replace(entry, distributions=tuple(changed))


def _change_geometry(tag: str, field: str, value: Any, entry: Entry) -> Entry:
    if entry.tag != tag:
        raise InputError(f"It is a {entry.tag}, not a {tag}. Narrow applyToSources.")
    return replace(entry, source=replace(entry.source, **{field: value}))


def _change_dimension(field: str, relative: bool, value: Any, entry: Entry) -> Entry:
    def changed(holder: Any) -> Any:
        new = replace(holder, **{field: getattr(holder, field) + value if relative else value})
        _check_dimensions(new)
        return new

    source = entry.source
    if isinstance(source, AreaSource | PointSources) and field != "dip":
        return replace(entry, source=replace(source, shape=changed(source.shape)))
    if isinstance(source, FloatingFault):
        if hasattr(source, field):
            return replace(entry, source=changed(source))
        if isinstance(source.surface, SimpleSurface):
            return replace(entry, source=replace(source, surface=changed(source.surface)))
    raise InputError(f"A {entry.tag} has no {field.replace('_', ' ')}. Narrow applyToSources.")


def _check_dimensions(holder: Any) -> None:
    """Check whichever dimensions a fault, surface or shape has."""
    if not 0 < getattr(holder, "dip", 90) <= 90:
        raise InputError(f"The dip becomes {holder.dip:g}. Keep it above 0 and at most 90.")
    if getattr(holder, "aspect_ratio", 1) <= 0:
        raise InputError(f"The aspect ratio becomes {holder.aspect_ratio:g}. Keep it above 0.")
    if hasattr(holder, "upper_depth"):
        upper, lower = holder.upper_depth, holder.lower_depth
        geo.check_depth(upper)
        geo.check_depth(lower)
        outside = any(not upper <= depth <= lower for depth, _ in getattr(holder, "depths", ()))
        if upper >= lower or outside:
            raise InputError(
                f"The layer becomes {upper:g} to {lower:g} km. "
                "Keep its top above its base, and every hypocentre inside it."
            )
