"""The maps of a product, made of each quantile's curves in place of the mean's."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from types import ModuleType

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Floats
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.tree.statistics import Statistics
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.layers import Layer, MapFigure, few_imts, percent, quantile_slug

# The level at a rate rises with the curve, so that of a quantile curve is the level's quantile.
_LEVELS = re.compile(r"threshold|pot_p[\d.]+|ec8_ag|uhs|sd")
_LEVEL_MAPS = re.compile(rf"({_LEVELS.pattern})_(?!increase)")
FIGURE_COLUMNS = 3


class OfQuantiles:
    """Has the names of a product's module."""

    def __init__(self, mean: ModuleType) -> None:
        self._mean = mean
        self.KEYS = (*mean.KEYS, "quantiles")
        self.needed_imts = mean.needed_imts

    def layers(self, config: Config, spectrum: tuple[Imt, ...]) -> list[Layer]:
        """Each of the mean's, for each quantile."""
        layers = self._mean.layers(config, spectrum)
        return [of_quantile(layer, each) for each in sorted(config.quantiles) for layer in layers]

    def map_figures(self, config: Config, spectrum: tuple[Imt, ...]) -> list[MapFigure]:
        """The mean threshold and its quantiles on one scale."""
        pages = []
        for mean in self._mean.layers(config, spectrum):
            is_main = (
                mean.imt in few_imts(config.imts)
                and mean.return_period == config.main_return_period
            )
            if mean.quantity == "threshold" and is_main:
                panels = [of_quantile(mean, each) for each in sorted(config.quantiles)]
                panels.insert(0, replace(mean, title="Threshold of the mean curve"))
                title = f"The threshold over the logic tree, {mean.imt}"
                pages.append(MapFigure(f"quantiles_{mean.imt.slug}", title, in_rows(panels), "all"))
        return pages

    def compute_layers(
        self, block: Statistics, sites: Sites, config: Config, model: Callable[[], HazardModel]
    ) -> dict[str, Floats]:
        """Values by layer name."""
        found: dict[str, Floats] = {}
        lower: dict[str, Floats] = {}
        for quantile, curves in sorted(block.quantiles.items()):
            for name, values in self._mean.compute_layers(curves, sites, config, model).items():
                if _LEVEL_MAPS.match(name):
                    # The curves never cross at their levels, but nearly flat ones can between them.
                    below = lower.get(name, values)
                    lower[name] = values = np.where(values < below, below, values)
                found[f"{name}_{quantile_slug(quantile)}"] = values
        return found


def of_quantile(mean: Layer, quantile: float) -> Layer:
    """A map of the mean curves, as made of a quantile's."""
    if _LEVELS.fullmatch(mean.quantity):
        return replace(mean, title=f"{mean.title}, {percent(quantile)} quantile", quantile=quantile)
    title = f"{mean.title}, of the {percent(quantile)} curve"
    note = f"{mean.note} It comes from the quantile's curves, and is not itself a quantile."
    return replace(mean, title=title, note=note.strip(), quantile=quantile)


def in_rows(panels: Sequence[Layer]) -> tuple[tuple[Layer, ...], ...]:
    """The rows of a page."""
    columns = 2 if len(panels) == 4 else FIGURE_COLUMNS
    return tuple(tuple(panels[first : first + columns]) for first in range(0, len(panels), columns))
