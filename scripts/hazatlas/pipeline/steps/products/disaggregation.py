"""The maps of the `disaggregation` product."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.hazard.disaggregation.sums import disaggregate_sites
from hazatlas.hazard.routes import check_poisson
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.layers import Layer, MapFigure
from hazatlas.products.ec8.spectrum_type import spectrum_type, type_2_limit
from hazatlas.products.spectra import uniform_hazard_spectra

KEYS = ("imts", "return_periods", "disaggregation", "model")

SPECTRUM_TYPE = Layer(
    "ec8_spectrum_type",
    "Eurocode 8 spectrum type",
    "",
    kind="classes",
    labels={1: "Type 1", 2: "Type 2"},
    note="From the mean magnitude given exceedance.",
)


def statistics(kind: str) -> list[Layer]:
    """The layers of the `mean` or the `modal` earthquake, named after the fields of `Summary`."""
    title = kind.capitalize()
    note = "Given exceedance. Magnitudes are in the model's own scale: Ms for Ambraseys1996Italy."
    return [
        Layer(f"{kind}_magnitude", f"{title} magnitude", "", kind="shape", note=note),
        Layer(f"{kind}_distance", f"{title} distance", "km", note=note),
        Layer(f"{kind}_epsilon", f"{title} epsilon", "", kind="shape", note=note),
    ]


def layers(config: Config, spectrum: tuple[Imt, ...]) -> list[Layer]:
    """Every quantity, for each intensity measure and return period."""
    return [
        replace(layer, imt=imt, return_period=years)
        for imt in config.imts
        for years in config.return_periods
        for layer in (*statistics("mean"), *statistics("modal"), SPECTRUM_TYPE)
    ]


def map_figures(config: Config, spectrum: tuple[Imt, ...]) -> list[MapFigure]:
    """Pages with a row for each return period."""

    def panels(columns: list[Layer]) -> tuple[tuple[Layer, ...], ...]:
        return tuple(
            tuple(replace(layer, return_period=years) for layer in columns)
            for years in config.return_periods
        )

    pages = [
        MapFigure(
            f"disaggregation_{kind}_{imt.slug}",
            f"The {kind} earthquake given exceedance, {imt}",
            panels([replace(layer, imt=imt) for layer in statistics(kind)]),
            "columns",
        )
        for imt in config.imts
        for kind in ("mean", "modal")
    ]
    types = panels([replace(SPECTRUM_TYPE, imt=imt) for imt in config.imts])
    return [*pages, MapFigure("ec8_spectrum_type", SPECTRUM_TYPE.title, types, "all")]


def needed_imts(config: Config, spectrum: tuple[Imt, ...]) -> tuple[Imt, ...]:
    """The curves that the thresholds are read from."""
    return config.imts


def check(config: Config, model: HazardModel, spectrum: tuple[Imt, ...]) -> None:
    """Refuse thresholds that a sum over the model's own ruptures does not explain."""
    check_poisson(model.sources)
    if config.soil.map_note:
        raise InputError(
            "Disaggregation needs the model's own ground, not a soil map. Make it in a run "
            "without the soil map.",
            place="products",
        )


def compute_layers(
    curves: Curves, sites: Sites, config: Config, model: Callable[[], HazardModel]
) -> dict[str, Floats]:
    """Values [site] by layer name."""
    thresholds = uniform_hazard_spectra(curves.select(config.imts), config.return_periods)
    summary = disaggregate_sites(
        model(), sites, config.imts, np.swapaxes(thresholds, 1, 2), config.disaggregation
    )
    limit = type_2_limit(model().magnitude_scale, config.disaggregation.type_2_magnitude)
    quantities = dict(vars(summary))
    quantities[SPECTRUM_TYPE.quantity] = spectrum_type(summary.mean_magnitude, limit)
    return {
        Layer(quantity, "", "", imt, years).name: values[:, row, column]
        for quantity, values in quantities.items()
        for row, imt in enumerate(config.imts)
        for column, years in enumerate(config.return_periods)
    }
