"""A ground-motion model that sees distances from a site's own depth, or with a floor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import ChangedModel, Scenario

DISTANCES = frozenset({"rjb", "rrup", "rx", "ry0", "rhypo", "repi"})
# What it takes to move each distance that depends on the site's depth.
_TO_MOVE = {
    "rrup": {"site_depth", "rx", "ztor", "dip", "width"},
    "rhypo": {"site_depth", "hypo_depth"},
}


@dataclass(frozen=True)
class AdjustedDistances(ChangedModel):
    """Another model under its own name. As in OpenQuake, the floor also holds for Rx."""

    least_km: float
    at_depth: bool

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["inputs"] = self.inputs.union(*(_TO_MOVE[name] for name in self.moved))

    @property
    def moved(self) -> list[str]:
        """The distances that the site's depth changes."""
        return sorted(self.original.inputs & _TO_MOVE.keys()) if self.at_depth else []

    def ln_median_and_sigma(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        return self.original.ln_median_and_sigma(self._adjusted(scenario), imts)

    def tau_and_phi(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        return self.original.tau_and_phi(self._adjusted(scenario), imts)

    def _adjusted(self, scenario: Scenario) -> Scenario:
        distances: dict[str, Any] = {
            name: getattr(scenario, name) for name in self.original.inputs & DISTANCES
        }
        for name in self.moved:
            section = _section_squared if name == "rrup" else _vertical_squared
            gain = section(scenario, scenario.site_depth) - section(scenario, 0.0)
            distances[name] = np.sqrt(np.maximum(distances[name] ** 2 + gain, 0.0))
        if self.least_km:
            distances = {name: np.maximum(km, self.least_km) for name, km in distances.items()}
        return replace(scenario, **distances)


def _vertical_squared(scenario: Scenario, depth: Floats | float) -> Floats:
    return (scenario.hypo_depth - depth) ** 2


def _section_squared(scenario: Scenario, depth: Floats | float) -> Floats:
    """The squared distance to the rupture in a section across its strike. Exact for a plane."""
    dip, below = np.radians(scenario.dip), depth - scenario.ztor
    down_dip = np.clip(scenario.rx * np.cos(dip) + below * np.sin(dip), 0.0, scenario.width)
    return (scenario.rx - down_dip * np.cos(dip)) ** 2 + (below - down_dip * np.sin(dip)) ** 2
