"""`hazatlas check`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hazatlas.cli.arguments import Configs, Cores, JobSites

if TYPE_CHECKING:
    from hazatlas.config.schema import Config
    from hazatlas.pipeline.preflight import Checked


def command(
    configs: Configs = None,
    cores: Cores = None,
    sites: JobSites = None,
    draw: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Write a map of the sources, their magnitude distributions and sources.csv here.",
        ),
    ] = None,
) -> None:
    """Validate a config and its inputs, and estimate the run by timing a small part of it.

    For your own sources, it lists their rates and moments, and flags what is probably a slip.

    \b
    Examples:
      hazatlas check
      hazatlas check europe --cores 16
      hazatlas check job.ini
      hazatlas check model.yaml --draw check
    """
    from hazatlas.gmm.bridge.process import cpu_seconds
    from hazatlas.pipeline.cost import describe_duration, describe_size, estimate_run
    from hazatlas.pipeline.job_config import load_run_config
    from hazatlas.pipeline.preflight import preflight
    from hazatlas.pipeline.run import Run
    from hazatlas.pipeline.steps.model import model_notices
    from hazatlas.pipeline.tile_sizes import Workers, sized_tiles
    from hazatlas.pipeline.timing import time_run

    started = cpu_seconds()
    run = Run(load_run_config(configs or (), sites))
    model = None if run.missing_data else run.model
    reading_seconds = cpu_seconds() - started
    checked = preflight(run)
    cores = cores or os.cpu_count() or 1
    lines = {"Config": f"{run.config.name} is valid; results go to {run.folder}"}
    if model:
        lines["Model"] = f"{model.name}; {len(model.sources):,} sources"
    lines["Periods"] = f"{len(run.spectrum)} computed, {len(run.config.imts)} mapped"
    plan = checked.plan
    if model:
        timings = time_run(run.config, model, run.spectrum, plan, checked.sites)
        timings.reading_seconds = reading_seconds
        plan = plan and sized_tiles(plan, run.config, model, timings, Workers(cores))
    if plan:
        if plan.masked.size:
            lines["Cells"] = f"{plan.masked.size:,} of {plan.grid.columns} x {plan.grid.rows}"
        if plan.points:
            lines["Points"] = f"{len(plan.points):,}"
        lines["Tiles"] = f"{len(plan.tiles):,}"
        lines["Maps"] = f"{sum(len(run.layers(product)) for product in run.map_products):,}"
    lines["Sites"] = f"{len(checked.sites or ()):,}"
    if model:
        estimate = estimate_run(run, plan, timings)
        lines["Time"] = (
            f"about {describe_duration(estimate.wall_seconds(cores))} on {cores} cores "
            f"({describe_duration(estimate.cpu_seconds)} of CPU), once the kernels are compiled"
        )
        lines["Memory"] = f"about {describe_size(estimate.job_bytes)} in the largest job"
        lines["Disk"] = f"about {describe_size(estimate.disk_bytes)}"
    else:
        missing = [path.name for path in run.missing_data]
        names = ", ".join(missing) if len(missing) <= 4 else f"{len(missing)} files"
        lines["Data"] = f"the run fetches {names}; the model's check and the estimates need them"
    for label, text in lines.items():
        print(f"{label + ':':<9}{text}")
    for notice in model_notices(model) if model else ():
        print(f"Note:    {notice}")
    _show_sources(run.config, checked, draw)


def _show_sources(config: "Config", checked: "Checked", folder: Path | None) -> None:
    from hazatlas.core.errors import InputError
    from hazatlas.files.csv_out import write_csv
    from hazatlas.outputs.tables.sources import SourceRow, source_columns, source_listing

    if not (folder or config.model.has_own_sources or config.model.rates):
        return
    if not (model := checked.model):
        raise InputError("The model's data are still to be fetched. Run it first.", place="--draw")
    rows = [SourceRow.of(source, config.model.rigidity_gpa) for source in model.sources]
    print(f"\n{source_listing(rows)}")
    if folder:
        from hazatlas.outputs.figures.sources import save_distributions, save_source_map

        write_csv(folder / "sources.csv", source_columns(rows))
        save_source_map(model, checked.sites, config.figures, folder)
        drawn = save_distributions(model, config.figures, folder)
        some = f" of the {drawn} with most moment" * (drawn < len(rows))
        print(f"\n{folder} has sources.csv, a map of the sources, and the magnitudes{some}.")
