"""Ground-motion models for one site: single-station sigma, and amplification built in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.paths import RESOURCES
from hazatlas.gmm.base import GroundMotionModel, Scenario
from hazatlas.model.hazard_model import HazardModel
from hazatlas.soil.hazard.amplification import Amplification
from hazatlas.soil.hazard.settings import MethodSettings

SHIPPED_PHI_SS = RESOURCES / "soil" / "phi_ss.csv"
_PGA_PERIOD = 0.01  # s; where PGA stands on a logarithmic axis of period


class _Adjusted(GroundMotionModel):
    """A rock model with a changed distribution. It takes the same inputs."""

    def __init__(self, rock: GroundMotionModel) -> None:
        self.rock = rock
        for declared in ("name", "inputs", "component", "valid_range", "magnitude_scale"):
            setattr(self, declared, getattr(rock, declared))

    def check_imt(self, imt: Imt) -> None:
        self.rock.check_imt(imt)

    def equivalent_vs30(self, vs30: Floats) -> Floats:
        return self.rock.equivalent_vs30(vs30)


class SingleStation(_Adjusted):
    """Equation 1: the model's tau with phi_SS, given by period and linear in ln period."""

    def __init__(self, rock: GroundMotionModel, phi_ss: Mapping[float, float]) -> None:
        super().__init__(rock)
        self.periods, self.phi_ss = np.array(sorted(phi_ss.items())).T

    def tau_and_phi(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        tau = self.rock.tau_and_phi(scenario, imts)[0]
        wanted = np.log(np.maximum([imt.period for imt in imts], _PGA_PERIOD))
        phi = np.interp(wanted, np.log(np.maximum(self.periods, _PGA_PERIOD)), self.phi_ss)
        return tau, np.broadcast_to(_by_imt(phi, tau), tau.shape)

    def ln_median_and_sigma(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        ln_median = self.rock.ln_median_and_sigma(scenario, imts)[0]
        return ln_median, np.hypot(*self.tau_and_phi(scenario, imts))


class Amplified(_Adjusted):
    """Equations 4 and 6 for a factor, and their extension to a function linear in ln Sa."""

    def __init__(
        self, rock: GroundMotionModel, amplification: Amplification, imts: Sequence[Imt]
    ) -> None:
        super().__init__(rock)
        table = amplification.table(len(imts))
        if len(table) > 1 or table[..., 2].any():
            raise InputError("A model takes one linear amplification function. Convolve others.")
        self.functions = dict(zip(imts, table[0], strict=True))

    def check_imt(self, imt: Imt) -> None:
        super().check_imt(imt)
        if imt not in self.functions:
            raise InputError(f"There is no amplification at {imt}. Fit one at this period.")

    def ln_median_and_sigma(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        ln_median, sigma = self.rock.ln_median_and_sigma(scenario, imts)
        fields = np.array([self.functions[imt] for imt in imts]).T
        c1, c2, _, scatter = (_by_imt(field, ln_median) for field in fields[:4])
        return c1 + (1 + c2) * ln_median, np.hypot((1 + c2) * sigma, scatter)


def _by_imt(values: Floats, like: Floats) -> Floats:
    return values.reshape(-1, *[1] * (like.ndim - 1))


def phi_ss_by_period(settings: MethodSettings) -> Mapping[float, float]:
    """The configured phi_SS in ln units."""
    if settings.phi_ss is None:
        return dict(np.loadtxt(SHIPPED_PHI_SS, delimiter=",", skiprows=1).tolist())
    return settings.phi_ss if isinstance(settings.phi_ss, dict) else {0.0: settings.phi_ss}


def single_station_model(model: HazardModel, phi_ss: Mapping[float, float]) -> HazardModel:
    """The model with single-station sigma in every branch."""
    return _adjusted(model, lambda gmm: SingleStation(gmm, phi_ss))


def amplified_model(
    model: HazardModel, amplification: Amplification, imts: Sequence[Imt]
) -> HazardModel:
    """The model with one site's amplification in every branch. Compute it on rock."""
    return _adjusted(model, lambda gmm: Amplified(gmm, amplification, imts))


def _adjusted(
    model: HazardModel, adjust: Callable[[GroundMotionModel], GroundMotionModel]
) -> HazardModel:
    branches = {
        region: tuple(replace(branch, gmm=adjust(branch.gmm)) for branch in own)
        for region, own in model.branches.items()
    }
    return replace(model, branches=branches)
