"""The maps and figures of the product `pot`."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.measures import Imt, number_slug
from hazatlas.core.sites import Sites
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.layers import Layer, MapFigure
from hazatlas.products.pot.quantities import percentile_quantity, pot_quantities

KEYS = ("imts", "return_periods", "percentiles")


def layers(config: Config, spectrum: tuple[Imt, ...]) -> list[Layer]:
    """Every quantity, for each intensity measure and return period."""
    return [
        replace(layer, imt=imt, return_period=return_period)
        for imt in config.imts
        for return_period in config.return_periods
        for layer in _quantities(config.all_percentiles, imt.unit).values()
    ]


def map_figures(config: Config, spectrum: tuple[Imt, ...]) -> list[MapFigure]:
    """Figures 11 to 13 of Cito & Iervolino (2020), and the increases over the threshold."""
    quantities = {imt: _quantities(config.all_percentiles, imt.unit) for imt in config.imts}

    def panels(columns: Sequence[tuple[str, Imt]]) -> tuple[tuple[Layer, ...], ...]:
        return tuple(
            tuple(
                replace(quantities[imt][name], imt=imt, return_period=years)
                for name, imt in columns
            )
            for years in config.return_periods
        )

    slopes = panels([("slope", imt) for imt in config.imts])
    figures = [MapFigure("slope", "Slope of the hazard curve at the threshold", slopes, "all")]
    for imt in config.imts:
        amounts = panels([(name, imt) for name in ("threshold", "pot_mean", "pot_p95")])
        increases = panels([(name, imt) for name in ("pot_mean_increase", "pot_p95_increase")])
        figures += [
            MapFigure(f"pot_{imt.slug}", f"Peak over threshold, {imt}", amounts, "rows"),
            MapFigure(
                f"increase_{imt.slug}", f"Increase over the threshold, {imt}", increases, "columns"
            ),
        ]
    return figures


def needed_imts(config: Config, spectrum: tuple[Imt, ...]) -> tuple[Imt, ...]:
    """Only the mapped intensity measures."""
    return config.imts


def check(config: Config, model: HazardModel, spectrum: tuple[Imt, ...]) -> None:
    """Any model's curves have a POT."""


def _quantities(percentiles: Sequence[float], unit: str) -> dict[str, Layer]:
    statistics = {"pot_mean": "Expected POT"}
    statistics |= {percentile_quantity(p): f"{_ordinal(p)} percentile of POT" for p in percentiles}
    quantities = [
        Layer("threshold", "Threshold", unit),
        *(Layer(name, title, unit) for name, title in statistics.items()),
        Layer("pot_std", "Standard deviation of the POT", unit),
        Layer("pot_cov", "Coefficient of variation of the POT", "", kind="shape"),
        Layer("slope", "Slope of the hazard curve", "", kind="shape"),
        *(
            Layer(f"{name}_increase", f"{title}: increase", "%", kind="shape")
            for name, title in statistics.items()
        ),
    ]
    return {layer.quantity: layer for layer in quantities}


def _ordinal(number: float) -> str:
    endings = {} if number // 10 == 1 else {1.0: "st", 2.0: "nd", 3.0: "rd"}
    return number_slug(number) + endings.get(number % 10, "th")


def compute_layers(
    curves: Curves, sites: Sites, config: Config, model: Callable[[], HazardModel]
) -> dict[str, Floats]:
    """The values [site] of every layer."""
    return {
        Layer(quantity, "", "", imt, return_period).name: values[:, column]
        for imt in config.imts
        for quantity, values in pot_quantities(
            *curves.of(imt), config.return_periods, config.all_percentiles
        ).items()
        for column, return_period in enumerate(config.return_periods)
    }
