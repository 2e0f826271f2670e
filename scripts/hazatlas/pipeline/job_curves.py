"""The curves of an OpenQuake job, at its own sites and levels."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.sites import Sites
from hazatlas.pipeline.store.curve_tiles import site_blocks
from hazatlas.readers.openquake.job import Job, read_job

logger = logging.getLogger(__name__)


def write_job_curves(
    path: Path,
    out: Path | None,
    accuracy: str,
    sites: Path | None = None,
    export: Path | None = None,
) -> None:
    """Read a job, say its notices, and write its curves table, OpenQuake's exports, or both."""
    from hazatlas.hazard.validity import range_notices
    from hazatlas.outputs.tables.curves import write_curves_table
    from hazatlas.pipeline.job_exports import EXPORT_KEYS, check_export, write_exports

    if not out and not export:
        raise InputError("There is nothing to write. Give --out FILE.csv, or --export FOLDER.")
    if out and out.is_dir():
        raise InputError("This is a folder. Give --out a file name.", file=out)
    job = read_job(path, accuracy=accuracy, sites=sites, also_used=EXPORT_KEYS if export else ())
    if out and out.exists() and any(map(out.samefile, job.files)):
        raise InputError("This is one of the job's own files. Give --out another name.", file=out)
    if export:
        check_export(job, export)
    for notice in (*job.model.notices, *range_notices(job.model, _sites_of(job))):
        logger.warning(notice)
    blocks = list(job_curves(job)) if export else job_curves(job)
    if out:
        write_curves_table(out, blocks)
    if export:
        write_exports(job, np.concatenate([curves.rates for _, curves in blocks]), export)


def job_curves(job: Job) -> Iterator[tuple[Sites, Curves]]:
    """The curves of blocks of sites. NaN pads the measures that have fewer levels than others."""
    from hazatlas.hazard.engine import build_tables, hazard_curves
    from hazatlas.hazard.validity import site_notices

    sites = _sites_of(job)
    imts = tuple(job.levels)
    for notice in site_notices(job.model, sites, imts):
        logger.warning(notice)
    tables = build_tables(job.model, imts, job.level_rows, sites)
    counts = np.array([[row.size] for row in job.levels.values()])
    padding = np.arange(counts.max()) >= counts
    levels = np.where(padding, np.nan, job.level_rows)
    for block in site_blocks(sites):
        rates = np.where(padding, np.nan, hazard_curves(tables, block).rates)
        yield block, Curves(imts, levels, rates)


def _sites_of(job: Job) -> Sites:
    if job.sites is None:
        raise InputError(
            "The job has no sites. Set sites, sites_csv, site_model_file, or a region and its "
            "region_grid_spacing.",
            file=job.files[0],
        )
    return job.sites
