"""`hazatlas run`."""

from typing import Any

import typer
from typer.core import TyperCommand

from hazatlas.cli.arguments import Configs, Cores, JobSites


class PassThroughCommand(TyperCommand):
    """Keeps what follows `--` for Snakemake."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        ctx.meta["snakemake"] = args[cut + 1 :]
        return super().parse_args(ctx, args[:cut])


def command(
    context: typer.Context, configs: Configs = None, cores: Cores = None, sites: JobSites = None
) -> None:
    """Build the maps and tables of a config or an OpenQuake job, under results/NAME.

    Only what is missing or out of date is computed, so the same command resumes a run that was
    stopped. Arguments after -- go to Snakemake.

    \b
    Examples:
      hazatlas run --cores 2
      hazatlas run italy-1km my-changes.yaml --cores 8
      hazatlas run job.ini --sites nodes.csv
      hazatlas run europe -- --dry-run
      hazatlas run europe -- --profile slurm
    """
    from hazatlas.pipeline.driver import drive
    from hazatlas.pipeline.job_config import load_run_config

    status = drive(load_run_config(configs or (), sites), cores, context.meta["snakemake"])
    raise typer.Exit(status)
