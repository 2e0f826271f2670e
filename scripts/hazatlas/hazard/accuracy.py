"""Every numerical resolution of the engine. docs/validation.md gives the errors that they leave.

A source's grid depends on that source and on these values, never on the other sources.
"""

from dataclasses import dataclass

from hazatlas.model.hazard_model import HazardModel


@dataclass(frozen=True)
class Accuracy:
    """A *fineness* divides a step, and an *error* is the RMS error in level that is allowed."""

    level_step: float  # between the levels of a curve, in ln units

    # Many grounds
    ground_error: float  # the most that a blend of anchors may leave, at any probe
    anchor_level_step: float

    # Zones and points
    ring_fineness: float
    zone_error: float  # from a wide zone's angular nodes, where it averages out
    far_error: float  # the same far away, where a zone spans a small angle
    point_error: float  # the same for points and small zones
    edge_bow_km: float  # how far the pieces of a zone's edge may stray from it

    # Faults
    corner_km: float  # how far a simplified surface may stray from the fault
    corner_share: float  # and, on a complex fault, this share of the depth besides
    position_fineness: float  # of floating ruptures, where exceedance is smooth
    kink_fineness: float  # the same where a cut below 3 sigmas leaves a kink in the curve
    listing_fineness: float  # the same for `ruptures_of`, since disaggregation bins distances
    stair_points: int  # ruptures in a cell without scatter: Fibonacci numbers
    step_points: int  # the same on a fault with one or two magnitudes
    distance_step: float  # of the lattice, in ln(1 + distance / 4 km)
    depth_step_km: float
    depth_error: float  # above this, that step is halved
    median_step: float  # of the bins of ground motion, in ln units
    sigma_step: float

    # The lattices of a large logic tree, which are quadratic across each panel
    panel_magnitudes: float  # its greatest width
    panel_sigmas: float  # how far the median may fall across a panel of distances
    panel_error: float  # in ln motion, at any probe

    @staticmethod
    def of(model: HazardModel) -> "Accuracy":
        """The values that a model asks for."""
        return ACCURACIES[model.accuracy]


STANDARD = Accuracy(
    level_step=0.28,
    ground_error=0.005,
    anchor_level_step=0.2,
    ring_fineness=1.0,
    zone_error=0.014,
    far_error=0.003,
    point_error=0.002,
    edge_bow_km=0.003,
    corner_km=0.01,
    corner_share=0.008,
    position_fineness=1.0,
    kink_fineness=4.0,
    listing_fineness=6.0,
    stair_points=377,
    step_points=4181,
    distance_step=0.04,
    depth_step_km=5.0,
    depth_error=0.008,
    median_step=0.05,
    sigma_step=0.01,
    panel_magnitudes=0.45,
    panel_sigmas=0.9,
    panel_error=0.03,
)
FINE = Accuracy(
    level_step=0.14,
    ground_error=0.002,
    anchor_level_step=0.1,
    ring_fineness=3.0,
    zone_error=0.004,
    far_error=0.0015,
    point_error=0.001,
    edge_bow_km=0.001,
    corner_km=0.003,
    corner_share=0.003,
    position_fineness=4.0,
    kink_fineness=6.0,
    listing_fineness=8.0,
    stair_points=987,
    step_points=10946,
    distance_step=0.015,
    depth_step_km=2.0,
    depth_error=0.002,
    median_step=0.02,
    sigma_step=0.005,
    panel_magnitudes=0.15,
    panel_sigmas=0.4,
    panel_error=0.003,
)
ACCURACIES = {"standard": STANDARD, "fine": FINE}
