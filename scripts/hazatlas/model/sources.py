"""Seismic sources. Angles and coordinates are in degrees, lengths in km, rates per year."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from hazatlas.core.arrays import Floats
from hazatlas.model.outlines import lines, polygons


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
class Source(ABC):
    """What every source offers. A new type also needs a line in hazard/routes.py."""

    id: str
    name: str
    region: str  # tectonic region, which selects the ground-motion models
    magnitudes: Floats  # [magnitude], ascending
    rates: Floats  # [magnitude]; [point, magnitude] for PointSources

    @abstractmethod
    def outline(self) -> shapely.Geometry:
        """Where it lies, for maps and estimates: a multi-polygon, -line or -point in degrees."""

    @abstractmethod
    def typical_shape(self) -> RuptureShape:
        """Rectangles like its ruptures, from which the range of the levels is chosen."""


@dataclass(frozen=True, eq=False, kw_only=True)
class AreaSource(Source):
    """Epicentres spread evenly over a polygon."""

    # Open rings, each [corner, (lon, lat)]. Outlines run anticlockwise and holes clockwise.
    rings: tuple[Floats, ...]
    edges: Literal["great_circle", "straight"]  # straight in degrees
    shape: RuptureShape

    def outline(self) -> shapely.Geometry:
        return polygons(self.rings, straight=self.edges == "straight")

    def typical_shape(self) -> RuptureShape:
        return self.shape


@dataclass(frozen=True, eq=False, kw_only=True)
class PointSources(Source):
    """One or many epicentres that differ in place and rates alone."""

    lon: Floats
    lat: Floats
    shape: RuptureShape

    def outline(self) -> shapely.Geometry:
        return shapely.multipoints(np.column_stack([self.lon, self.lat]))

    def typical_shape(self) -> RuptureShape:
        return self.shape


@dataclass(frozen=True, eq=False)
class SimpleSurface:
    """A trace at the ground surface, projected down dip to the right of its direction."""

    trace: Floats  # [corner, (lon, lat)]
    dip: float
    upper_depth: float
    lower_depth: float

    @property
    def parts(self) -> list[tuple[Floats, ...]]:
        """For each separate part of a surface, its edges from top to bottom, with their depths."""
        depths = (self.upper_depth, self.lower_depth)
        return [tuple(np.insert(self.trace, 2, depth, axis=1) for depth in depths)]


@dataclass(frozen=True, eq=False)
class ComplexSurface:
    """A surface spanned by edges from top to bottom."""

    edges: tuple[Floats, ...]  # each [corner, (lon, lat, depth)]

    @property
    def parts(self) -> list[tuple[Floats, ...]]:
        return [self.edges]


@dataclass(frozen=True, eq=False)
class PlanarSurfaces:
    """One or more rectangles that break together."""

    corners: Floats  # [plane, (top left, top right, bottom right, bottom left), (lon, lat, depth)]

    @property
    def parts(self) -> list[tuple[Floats, ...]]:
        return [(plane[:2], plane[:1:-1]) for plane in self.corners]


@dataclass(frozen=True, eq=False, kw_only=True)
class Fault(Source):
    """Ruptures on a known surface."""

    surface: SimpleSurface | ComplexSurface | PlanarSurfaces
    rake: float

    @property
    def corners(self) -> Floats:
        """[corner, (lon, lat, depth)]. A simple surface has them all under its trace."""
        return np.concatenate([edge for part in self.surface.parts for edge in part])

    def outline(self) -> shapely.Geometry:
        return lines([part[0] for part in self.surface.parts])

    def typical_shape(self) -> RuptureShape:
        top, bottom = float(self.corners[:, 2].min()), float(self.corners[:, 2].max())
        plane = NodalPlane(0.0, getattr(self.surface, "dip", 45.0), self.rake, 1.0)
        depths = ((top + min((bottom - top) / 2, 2.0), 0.5), ((top + bottom) / 2, 0.5))
        return RuptureShape("WC1994", 1.5, top, bottom, (plane,), depths)


@dataclass(frozen=True, eq=False, kw_only=True)
class FloatingFault(Fault):
    """A simple or complex fault, over which ruptures smaller than the surface float."""

    surface: SimpleSurface | ComplexSurface
    scaling: str
    aspect_ratio: float


@dataclass(frozen=True, eq=False, kw_only=True)
class CharacteristicFault(Fault):
    """A fault whose whole surface breaks at every magnitude."""


def zone_polygons(sources: Iterable[Source]) -> list[shapely.Geometry]:
    """The zones with their corners joined straight in degrees, so that neighbours leave no gap."""
    return [polygons(each.rings, straight=True) for each in sources if isinstance(each, AreaSource)]
