"""What each kind of source logic-tree branch does to a source."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from hazatlas.core.errors import InputError
from hazatlas.model.magnitudes import GutenbergRichter, from_slip
from hazatlas.model.scaling import magnitude_of_area
from hazatlas.model.sources import AreaSource, FloatingFault, KiteFault, PointSources, SimpleSurface
from hazatlas.readers.openquake import nrml_geometry as geo
from hazatlas.readers.openquake import nrml_surfaces as surfaces
from hazatlas.readers.openquake.nrml import Entry
from hazatlas.readers.openquake.nrml_magnitudes import fault_area, read_incremental
from hazatlas.readers.openquake.safe_xml import Element

Change = Callable[[Entry], Entry]

# Fields of a distribution that a branch sets, adds to, or adds to at constant moment rate.
_GUTENBERG_RICHTER = {
    "abGRAbsolute": (("a", "b"), "set"),
    "abMaxMagAbsolute": (("a", "b", "max_mag"), "set"),
    "bGRAbsolute": (("b",), "set"),
    "maxMagGRAbsolute": (("max_mag",), "set"),
    "bGRRelative": (("b",), "balance"),
    "maxMagGRRelative": (("max_mag",), "balance"),
    "maxMagGRRelativeNoMoBalance": (("max_mag",), "add"),
    "bACAbsolute": (("upper_b",), "set"),
    "bACRelative": (("upper_b",), "balance"),
    "maxMagAndDeltaMagACRelative": (("max_mag", "span"), "balance"),
    "maxMagAndDeltaMagACRelativeNoMoBalance": (("max_mag", "span"), "add"),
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
RATE_CHANGES = (
    *_GUTENBERG_RICHTER,
    "incrementalMFDAbsolute",
    "truncatedGRFromSlipAbsolute",
    "recomputeMmax",
)
CHANGE_TYPES = (*RATE_CHANGES, *_DIMENSIONS, *_GEOMETRIES, "setMSRAbsolute", "dummy")


def read_change(kind: str, model: Element) -> Change:
    """The change that an <uncertaintyModel> of one of CHANGE_TYPES states."""
    if kind == "dummy":
        return lambda entry: entry
    return partial(_change_parametric, _read_change(kind, model))


def _change_parametric(change: Change, entry: Entry) -> Entry:
    if not entry.distributions:
        raise InputError(
            "A branch cannot change listed ruptures or sources that are not Poisson. "
            "Narrow applyToSources, or write the branches as whole source models."
        )
    return change(entry)


def _read_change(kind: str, model: Element) -> Change:
    if kind == "recomputeMmax":
        return partial(_recompute_max_mag, model.number(None, -5, 5))
    if kind == "truncatedGRFromSlipAbsolute":
        data = model.descend("faultActivityData")
        names: tuple[str, ...] = ("slipRate", "rigidity", "constant_term")
        data.expect((), (*names, "recompute_mmax"))
        if data.attributes.get("recompute_mmax"):
            data.remark("As in OpenQuake, recompute_mmax is ignored. Use a set of recomputeMmax.")
        offset = data.number(names[2], 8.5, 9.5) if names[2] in data.attributes else 9.1
        return partial(_change_slip, data.number(names[0]), data.number(names[1]), offset)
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
    old: Any
    for old in entry.distributions:
        if values.keys() - vars(old).keys():
            of_two = values.keys() & {"upper_b", "span"}
            needed = "alternativeCharacteristicMFD" if of_two else "truncGutenbergRichterMFD"
            raise InputError(f"It has no {needed}. Narrow applyToSources.")
        start = dict.fromkeys(values, 0.0) if how == "set" else vars(old)
        new = replace(old, **{name: start[name] + value for name, value in values.items()})
        changed.append(new.with_moment_rate(old.moment_rate()) if how == "balance" else new)
    return replace(entry, distributions=tuple(changed))


def _recompute_max_mag(epsilon: float, entry: Entry) -> Entry:
    fault = entry.source
    if not isinstance(fault, FloatingFault | KiteFault):
        raise InputError(
            f"This {entry.tag} has no area and scaling relation. Narrow applyToSources."
        )
    largest = magnitude_of_area(fault.scaling, fault_area(fault), fault.rake, epsilon)
    return _change_rates({"max_mag": largest}, "set", entry)


def _change_slip(slip: float, rigidity: float, offset: float, entry: Entry) -> Entry:
    area, old = fault_area(entry.source), entry.distributions[0]
    if not isinstance(old, GutenbergRichter):
        raise InputError("It has no truncGutenbergRichterMFD. Narrow applyToSources.")
    return replace(entry, distributions=(from_slip(old, area, slip, rigidity, offset),))


def _change_geometry(tag: str, field: str, value: Any, entry: Entry) -> Entry:
    if entry.tag != tag:
        raise InputError(f"It is a {entry.tag}, not a {tag}. Narrow applyToSources.")
    return replace(entry, source=replace(entry.source, **{field: value}))


def _change_dimension(field: str, relative: bool, value: Any, entry: Entry) -> Entry:
    def changed(holder: Any) -> Any:
        if isinstance(getattr(holder, field), tuple):
            raise InputError("Its aspectRatioFunction cannot be changed. Narrow applyToSources.")
        new = replace(holder, **{field: getattr(holder, field) + value if relative else value})
        _check_dimensions(new)
        return new

    source = entry.source
    if isinstance(source, AreaSource | PointSources) and field != "dip":
        return replace(entry, source=replace(source, shape=changed(source.shape)))
    if isinstance(source, FloatingFault | KiteFault):
        if hasattr(source, field):
            return replace(entry, source=changed(source))
        if isinstance(source.surface, SimpleSurface):
            return replace(entry, source=replace(source, surface=changed(source.surface)))
    raise InputError(f"A {entry.tag} has no {field.replace('_', ' ')}. Narrow applyToSources.")


def _check_dimensions(holder: Any) -> None:
    """Check whichever dimensions a fault, surface or shape has."""
    if not 0 < getattr(holder, "dip", 90) <= 90:
        raise InputError(f"The dip becomes {holder.dip:g}. Keep it above 0 and at most 90.")
    if isinstance(ratio := getattr(holder, "aspect_ratio", None), float) and ratio <= 0:
        raise InputError(f"The aspect ratio becomes {ratio:g}. Keep it above 0.")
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
