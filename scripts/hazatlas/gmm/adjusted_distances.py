"""A ground-motion model that sees distances from a site's own depth, or with a floor."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import GroundMotionModel, Scenario

DISTANCES = frozenset({"rjb", "rrup", "rx", "ry0", "rhypo", "repi"})
# What it takes to move each distance that depends on the site's depth.
_TO_MOVE = {
    "rrup": {"site_depth", "rx", "ztor", "dip", "width"},
    "rhypo": {"site_depth", "hypo_depth"},
}


class AdjustedDistances(GroundMotionModel):
    """Another model under its own name. As in OpenQuake, the floor also holds for Rx."""

    def __init__(self, gmm: GroundMotionModel, least_km: float, *, at_depth: bool) -> None:
        self.gmm, self.least_km = gmm, least_km
        self.moved = sorted(gmm.inputs & _TO_MOVE.keys()) if at_depth else []
        declared = ("name", "component", "valid_range", "magnitude_scale")
        vars(self).update({name: getattr(gmm, name) for name in declared})
        vars(self)["inputs"] = gmm.inputs.union(*(_TO_MOVE[name] for name in self.moved))

    def ln_median_and_sigma(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        return self.gmm.ln_median_and_sigma(self._adjusted(scenario), imts)

    def tau_and_phi(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        return self.gmm.tau_and_phi(self._adjusted(scenario), imts)

    def check_imt(self, imt: Imt) -> None:
        self.gmm.check_imt(imt)

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return self.gmm.equivalent_vs30(vs30)

    def _adjusted(self, scenario: Scenario) -> Scenario:
        distances: dict[str, Any] = {
            name: getattr(scenario, name) for name in self.gmm.inputs & DISTANCES
        }
        for name in self.moved:
            section = _section_squared if name == "rrup" else _vertical_squared
            gain = section(scenario, scenario.site_depth) - section(scenario, 0.0)
            distances[name] = np.sqrt(np.maximum(distances[name] ** 2 + gain, 0.0))
        if self.least_km:
            distances = {name: np.maximum(km, self.least_km) for name, km in distances.items()}
        return replace(scenario, **distances)

    def __repr__(self) -> str:
        return f"AdjustedDistances({self.gmm!r}, {self.least_km}, at_depth={bool(self.moved)})"


def _vertical_squared(scenario: Scenario, depth: Floats | float) -> Floats:
    return (scenario.hypo_depth - depth) ** 2


def _section_squared(scenario: Scenario, depth: Floats | float) -> Floats:
    """The squared distance to the rupture in a section across its strike. Exact for a plane."""
    dip, below = np.radians(scenario.dip), depth - scenario.ztor
    down_dip = np.clip(scenario.rx * np.cos(dip) + below * np.sin(dip), 0.0, scenario.width)
    return (scenario.rx - down_dip * np.cos(dip)) ** 2 + (below - down_dip * np.sin(dip)) ** 2
