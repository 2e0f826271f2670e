"""Seismic sources. Angles and coordinates are in degrees, lengths in km, rates per year.

Logic-tree weights are already folded into the rates: mean hazard is linear in them.
"""

from dataclasses import dataclass
from typing import Literal

from hazatlas.core.arrays import Floats


@dataclass(frozen=True)
class NodalPlane:
    """One orientation of a rupture. A NaN rake is an undetermined mechanism."""

    strike: float
    dip: float
    rake: float
    weight: float


@dataclass(frozen=True)
class RuptureShape:
    """How a rectangle is built around an epicentre. Equal shapes can share tables."""

    scaling: str  # a name in hazatlas.model.scaling
    aspect_ratio: float
    upper_depth: float
    lower_depth: float
    planes: tuple[NodalPlane, ...]
    depths: tuple[tuple[float, float], ...]  # (hypocentral depth, weight)


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """What all sources have."""

    id: str
    name: str
    region: str  # tectonic region, which selects the ground-motion models
    magnitudes: Floats  # [magnitude], ascending
    rates: Floats  # [magnitude]; [point, magnitude] for PointSources


@dataclass(frozen=True, eq=False, kw_only=True)
class AreaSource(Source):
    """Epicentres spread evenly over a polygon."""

    # Open rings, each [corner, (lon, lat)]. Outlines run anticlockwise and holes clockwise.
    rings: tuple[Floats, ...]
    edges: Literal["great_circle", "straight"]  # straight in degrees
    shape: RuptureShape


@dataclass(frozen=True, eq=False, kw_only=True)
class PointSources(Source):
    """One or many epicentres that differ in place and rates alone."""

    lon: Floats
    lat: Floats
    shape: RuptureShape


@dataclass(frozen=True, eq=False)
class SimpleSurface:
    """A trace at the ground surface, projected down dip to the right of its direction."""

    trace: Floats  # [corner, (lon, lat)]
    dip: float
    upper_depth: float
    lower_depth: float


@dataclass(frozen=True, eq=False)
class ComplexSurface:
    """A surface spanned by edges from top to bottom."""

    edges: tuple[Floats, ...]  # each [corner, (lon, lat, depth)]


@dataclass(frozen=True, eq=False)
class PlanarSurfaces:
    """One or more rectangles that break together."""

    corners: Floats  # [plane, (top left, top right, bottom right, bottom left), (lon, lat, depth)]


@dataclass(frozen=True, eq=False, kw_only=True)
class FloatingFault(Source):
    """A simple or complex fault, over which ruptures smaller than the surface float."""

    surface: SimpleSurface | ComplexSurface
    rake: float
    scaling: str
    aspect_ratio: float


@dataclass(frozen=True, eq=False, kw_only=True)
class CharacteristicFault(Source):
    """A fault whose whole surface breaks at every magnitude."""

    surface: SimpleSurface | ComplexSurface | PlanarSurfaces
    rake: float
