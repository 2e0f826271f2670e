import numpy as np

from hazatlas.core.measures import PGA
from hazatlas.gmm.adjusted_distances import AdjustedDistances
from hazatlas.gmm.base import GroundMotionModel, Scenario


class Distances(GroundMotionModel):
    name, component, valid_range, inputs = "Distances", "any", {}, frozenset({"rrup", "rhypo"})

    def ln_median_and_sigma(self, scenario, imts):
        return scenario.rrup, scenario.rhypo


def test_distances_from_a_depth_are_those_to_a_mesh_on_the_plane():
    draw = np.random.default_rng(3).uniform
    for _ in range(30):
        rx, ry0, ztor, dip, width = draw([-30, 0, 0, 10, 2], [40, 9, 9, 90, 30])
        depth, down = draw(-4, 6), np.linspace(0, width, 2001)
        x, z = down * np.cos(np.radians(dip)), ztor + down * np.sin(np.radians(dip))
        before, after = (np.sqrt((rx - x) ** 2 + ry0**2 + (z - d) ** 2) for d in (0, depth))
        shape = {"rx": rx, "ztor": ztor, "dip": dip, "width": width, "hypo_depth": z[700]}
        scenario = Scenario(mag=6, rrup=before.min(), rhypo=before[700], site_depth=depth, **shape)
        found = AdjustedDistances(Distances(), 0, at_depth=True).ln_median_and_sigma(
            scenario, [PGA]
        )
        np.testing.assert_allclose(found, [after.min(), after[700]], atol=1e-3)
