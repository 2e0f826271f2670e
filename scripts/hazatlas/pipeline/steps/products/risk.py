"""The maps of the `risk` product."""

from collections.abc import Callable

from hazatlas.config.schema import MAX_RETURN_PERIOD, Config
from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.layers import Layer, MapFigure
from hazatlas.products.risk.design import design_risk

KEYS = ("imts", "return_periods", "risk")

_RAREST_TARGET = 0.01 / MAX_RETURN_PERIOD  # a year


def _note(config: Config) -> str:
    risk = config.risk
    return (
        f"Generic fragility: dispersion {risk.dispersion:g}, {100 * risk.anchor:g}% failure at the "
        f"design value. Target: {100 * risk.target_probability:g}% in {risk.target_years:g} years."
    )


def targeted_layer(config: Config, imt: Imt) -> Layer:
    """The design value that gives the target failure rate."""
    return Layer("risk_targeted", "Risk-targeted ground motion", imt.unit, imt, note=_note(config))


def failure_layer(config: Config, imt: Imt, years: float) -> Layer:
    """The failure rate of a design to the threshold."""
    title = "Failure rate of uniform-hazard design"
    return Layer("failure_rate", title, "1/yr", imt, years, kind="shape", note=_note(config))


def coefficient_layer(config: Config, imt: Imt, years: float) -> Layer:
    """The risk-targeted value over the threshold."""
    title = "Risk coefficient"
    return Layer("risk_coefficient", title, "", imt, years, kind="shape", note=_note(config))


def layers(config: Config, spectrum: tuple[Imt, ...]) -> list[Layer]:
    """Every GeoTIFF."""
    return [layer for page in map_figures(config, spectrum) for row in page.rows for layer in row]


def map_figures(config: Config, spectrum: tuple[Imt, ...]) -> list[MapFigure]:
    """One page of risk-targeted values, and one of uniform-hazard design for each measure."""
    targeted = [targeted_layer(config, imt) for imt in config.imts]
    rows = tuple(tuple(targeted[first : first + 3]) for first in range(0, len(targeted), 3))
    return [MapFigure("risk_targeted", "Risk-targeted ground motion", rows)] + [
        MapFigure(
            f"risk_{imt.slug}",
            f"The risk that uniform-hazard design implies, {imt}",
            tuple(
                (failure_layer(config, imt, years), coefficient_layer(config, imt, years))
                for years in config.return_periods
            ),
        )
        for imt in config.imts
    ]


def needed_imts(config: Config, spectrum: tuple[Imt, ...]) -> tuple[Imt, ...]:
    """The curves that the maps are made from."""
    return config.imts


def check(config: Config, model: HazardModel, spectrum: tuple[Imt, ...]) -> None:
    """Refuse a target that is rarer than the curves are made for."""
    if config.risk.target_rate < _RAREST_TARGET:
        raise InputError(
            f"The target is a failure rate of {config.risk.target_rate:.2g} a year. Raise "
            f"target_probability, to give {_RAREST_TARGET:g} or more.",
            place="risk",
        )


def compute_layers(
    curves: Curves, sites: Sites, config: Config, model: Callable[[], HazardModel]
) -> dict[str, Floats]:
    """Values [site] by layer name."""
    values = {}
    for imt in config.imts:
        risk = design_risk(*curves.of(imt), config.return_periods, config.risk)
        values[targeted_layer(config, imt).name] = risk.risk_targeted
        for index, years in enumerate(config.return_periods):
            values[failure_layer(config, imt, years).name] = risk.failure_rate[:, index]
            values[coefficient_layer(config, imt, years).name] = risk.risk_coefficient[:, index]
    return values
