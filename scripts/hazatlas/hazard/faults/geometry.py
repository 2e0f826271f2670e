"""A fault made ready for sampling: its mesh, and where each magnitude's ruptures lie on it."""

from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.faults.floating import WHOLE_SURFACE, ComplexFloating, simple_windows
from hazatlas.hazard.faults.frame import Frame, place
from hazatlas.hazard.faults.surface import (
    Mesh,
    fine_complex_mesh,
    simple_mesh,
    simplified,
    step_lengths,
)
from hazatlas.model.scaling import rupture_area
from hazatlas.model.sources import (
    ComplexSurface,
    Fault,
    FloatingFault,
    PlanarSurfaces,
    SimpleSurface,
)


@dataclass(frozen=True)
class MeshedFault:
    """A simple or complex surface."""

    mesh: Mesh
    size: tuple[float, float]  # its greatest length and width, km
    windows: tuple[Floats, ...]  # a table for each magnitude; see hazatlas.hazard.faults.floating

    @property
    def points(self) -> Floats:
        return self.mesh.points


@dataclass(frozen=True)
class PlanarFault:
    """Rectangles that all break at every magnitude."""

    points: Floats  # [plane, row, column, (east, north, down)]


def build_geometry(fault: Fault, frame: Frame, accuracy: Accuracy) -> MeshedFault | PlanarFault:
    """The geometry of a fault in its frame."""
    surface = fault.surface
    if isinstance(surface, PlanarSurfaces):
        corners = place(frame.axes, surface.corners)
        return PlanarFault(np.ascontiguousarray(corners[:, [[0, 1], [3, 2]]]))
    if isinstance(surface, ComplexSurface):
        fine = fine_complex_mesh(surface, frame.axes)
        mesh = simplified(fine, accuracy)
    else:
        mesh = simple_mesh(surface, frame.axes, accuracy)

    if not isinstance(fault, FloatingFault):
        windows = [WHOLE_SURFACE] * len(fault.magnitudes)
    else:
        areas = rupture_area(fault.scaling, fault.magnitudes, fault.rake)
        if isinstance(surface, SimpleSurface):
            length = step_lengths(place(frame.axes, surface.trace), axis=0).sum()
            width = (surface.lower_depth - surface.upper_depth) / np.sin(np.radians(surface.dip))
            windows = [simple_windows(area, fault.aspect_ratio, length, width) for area in areas]
        else:
            floating = ComplexFloating(fine)
            windows = [floating.windows(area, fault.aspect_ratio) for area in areas]
    return MeshedFault(mesh, (mesh.length, mesh.width), tuple(windows))
