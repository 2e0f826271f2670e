"""`hazatlas curves`: the mean hazard curves of an OpenQuake job."""

from pathlib import Path
from typing import Annotated

import typer

from hazatlas.cli.arguments import Accuracy


def command(
    job: Annotated[Path, typer.Argument(metavar="JOB.ini", help="An OpenQuake classical job.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="The curves table to write.")
    ] = None,
    plugin: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.py", help="Python that registers ground-motion models."),
    ] = None,
    accuracy: Accuracy = None,
    sites: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Sites to use in place of the job's."),
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write OpenQuake's CSV curves, maps and spectra here."),
    ] = None,
) -> None:
    """Compute the mean hazard curves of an OpenQuake job, at its own sites and levels.

    The table has the columns site, lon, lat, imt, level and rate (per year). Levels are in g, or
    in the unit of their measure, as cm/s for PGV.

    Examples:

        hazatlas curves job.ini --out curves.csv

        hazatlas curves job.ini --sites towns.csv --export results

        hazatlas pot curves.csv --return-period 475 --out pot.csv
    """
    from hazatlas.pipeline.job_curves import write_job_curves

    if plugin:
        from hazatlas.config.schema import ModelSettings
        from hazatlas.datasets.load import load_plugins

        load_plugins(ModelSettings.model_construct(plugins=tuple(plugin)))
    write_job_curves(job, out, accuracy or "standard", sites, export)
