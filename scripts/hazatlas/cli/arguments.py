"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

Configs = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[CONFIG]...",
        help="An OpenQuake JOB.ini, config files, or shipped names: italy, italy-1km, europe, "
        "europe-full, europe-long-period, soil. Each overrides those before it. Default: italy.",
        show_default=False,
    ),
]
JobSites = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A table of sites in place of the job's own.")
]
Cores = Annotated[
    int | None,
    typer.Option("--cores", "-c", min=1, help="Jobs at once. Default: all cores.", metavar="N"),
]


Accuracy = Annotated[
    str | None,
    typer.Option(metavar="standard|fine", help="Every numerical resolution. Default: standard."),
]
