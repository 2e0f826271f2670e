"""`hazatlas site`: one site's tables, figures and report."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hazatlas.cli.arguments import Accuracy

# Without this, a negative coordinate would be taken for an option.
CONTEXT_SETTINGS = {"ignore_unknown_options": True}


def command(
    lon: Annotated[str, typer.Argument(metavar="LON", help="Degrees east; west is negative.")],
    lat: Annotated[str, typer.Argument(metavar="LAT", help="Degrees north; south is negative.")],
    configs: Annotated[
        list[str] | None, typer.Argument(metavar="CONFIG", help="Paths or shipped names.")
    ] = None,
    name: Annotated[str, typer.Option(help="The site's name in the report.")] = "",
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="By default under results/<name>/site_reports/."),
    ] = None,
    vs30: Annotated[float | None, typer.Option(help="The site's Vs30, in m/s.")] = None,
    imt: Annotated[list[str] | None, typer.Option(help="Replaces the config's imts.")] = None,
    return_period: Annotated[
        list[float] | None, typer.Option(metavar="YEARS", help="Replaces the config's.")
    ] = None,
    percentile: Annotated[
        list[float] | None, typer.Option(metavar="P", help="A POT percentile besides the 95th.")
    ] = None,
    period: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Of the structure, and of the conditional spectra."),
    ] = None,
    yield_acceleration: Annotated[
        float | None, typer.Option(metavar="G", help="Of the structure.")
    ] = None,
    backbone: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of displacement (m) and acceleration (g)."),
    ] = None,
    fragility_median: Annotated[
        float | None, typer.Option(metavar="G", help="The structure's median capacity.")
    ] = None,
    fragility_dispersion: Annotated[
        float | None, typer.Option(metavar="BETA", help="The standard deviation of ln capacity.")
    ] = None,
    accuracy: Accuracy = None,
) -> None:
    """Write one site's hazard, POT, disaggregation, spectra and risk as tables and a report.

    Options override the config. Those for lists may be repeated.

    Examples:

        hazatlas site 13.399 42.349 --name "L'Aquila"

        hazatlas site 13.399 42.349 --period 1.0 --yield-acceleration 0.19

        hazatlas site -9.14 38.72 europe --name Lisbon
    """
    from hazatlas.config.load import load_config
    from hazatlas.core.errors import InputError

    for argument in (lon, lat, *(configs or [])):
        if argument.startswith("--"):
            raise InputError(f"There is no option {argument}. See `hazatlas site --help`.")
    place = _degrees(lon, "longitude", 180), _degrees(lat, "latitude", 90)
    fragility = _given(median=fragility_median, dispersion=fragility_dispersion)
    structure = _given(
        period=period,
        yield_acceleration=yield_acceleration,
        backbone=backbone,
        fragility=fragility or None,
    )
    overrides = _given(
        vs30=vs30,
        accuracy=accuracy,
        imts=imt or None,
        return_periods=return_period or None,
        percentiles=percentile or None,
        structure=structure or None,
    )
    config = load_config(configs or [], overrides)

    from hazatlas.outputs.report.write import write_site_report

    typer.echo(f"Wrote {write_site_report(config, *place, name=name, folder=out)}")


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _degrees(text: str, what: str, limit: float) -> float:
    from hazatlas.core.errors import InputError

    try:
        # Coordinates pasted from a map come with a comma between them, or a typeset minus.
        value = float(text.removesuffix(",").replace("\u2212", "-"))
    except ValueError:
        raise InputError(
            f"{text!r} is not a {what}. Give decimal degrees with a point, such as 13.399."
        ) from None
    if not abs(value) <= limit:
        raise InputError(
            f"The {what} {text} is not between -{limit:g} and {limit:g}. "
            "Give the longitude first, then the latitude, in degrees."
        )
    return value + 0.0  # no negative zero
