"""`hazatlas pot`: POT from hazard curves computed anywhere."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Tail(StrEnum):
    """How a curve goes on past its last level."""

    CURVED = "curved"
    POWER_LAW = "power-law"


def command(
    curves: Annotated[list[Path], typer.Argument(metavar="CURVES", help="Files of hazard curves.")],
    return_period: Annotated[
        list[float], typer.Option(metavar="YEARS", help="Of the threshold. May be repeated.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table to write.")],
    percentile: Annotated[
        list[float] | None,
        typer.Option(metavar="P", help="A percentile besides the 95th. May be repeated."),
    ] = None,
    maps: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Also write GeoTIFFs, if the sites form a grid."),
    ] = None,
    tail: Annotated[
        Tail,
        typer.Option(
            metavar="curved|power-law",
            help="How a curve continues past its last level. Default: curved.",
        ),
    ] = Tail.CURVED,
    imt: Annotated[
        str | None, typer.Option(help="The intensity measure, for files that state none.")
    ] = None,
    investigation_time: Annotated[
        float | None,
        typer.Option(metavar="YEARS", help="For files of probabilities that state none."),
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="The decimal mark, where it is in doubt.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="Of text that is not Unicode.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
) -> None:
    """Compute peak-over-threshold statistics from hazard curves.

    Reads OpenQuake's CSV exports, and other tables with a row or a column for each level.

    Examples:

        hazatlas pot hazard_curve-mean-*.csv --return-period 475 --out pot.csv --maps maps

        hazatlas pot curve.csv --imt PGA --return-period 475 --return-period 2475 --out pot.csv
    """
    from pydantic import ValidationError

    from hazatlas.core.errors import InputError
    from hazatlas.files.tables.options import TableOptions
    from hazatlas.pipeline.pot_from_files import PotRequest, write_pot_table

    hints = {"decimal": decimal, "encoding": encoding, "sheet": sheet}
    try:
        options = TableOptions.model_validate(hints)
    except ValidationError as error:
        fault = error.errors()[0]
        problem = fault["msg"].removeprefix("Value error, ")
        raise InputError(problem, place=f"--{fault['loc'][0]}") from None
    request = PotRequest(
        return_periods=tuple(dict.fromkeys(return_period)),
        percentiles=tuple(dict.fromkeys([95.0, *(percentile or [])])),
        tail=tail.value,
        imt=imt,
        investigation_time=investigation_time,
        options=options,
    )
    count = write_pot_table(curves, out, request, maps)
    typer.echo(f"Wrote the POT of {count:,} curve{'s' * (count != 1)} to {out}.")
