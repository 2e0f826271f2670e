"""The curves of an OpenQuake job, at its own sites and levels."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.sites import Sites
from hazatlas.readers.openquake.job import Job, read_job

_BLOCK_SITES = 4096

logger = logging.getLogger(__name__)


def write_job_curves(path: Path, out: Path, accuracy: str, sites: Path | None = None) -> None:
    """Read a job, say its notices, and write its curves table."""
    from hazatlas.hazard.validity import range_notices
    from hazatlas.outputs.tables.curves import write_curves_table

    if out.is_dir():
        raise InputError("This is a folder. Give --out a file name.", file=out)
    job = read_job(path, accuracy=accuracy, sites=sites)
    if out.exists() and any(map(out.samefile, job.files)):
        raise InputError("This is one of the job's own files. Give --out another name.", file=out)
    for notice in (*job.model.notices, *range_notices(job.model, _sites_of(job))):
        logger.warning(notice)
    write_curves_table(out, job_curves(job))


def job_curves(job: Job) -> Iterator[tuple[Sites, Curves]]:
    """The curves of blocks of sites. NaN pads the measures that have fewer levels than others."""
    from hazatlas.hazard.engine import build_tables, hazard_curves
    from hazatlas.hazard.validity import site_notices

    sites = _sites_of(job)
    imts = tuple(job.levels)
    for notice in site_notices(job.model, sites, imts):
        logger.warning(notice)
    # The engine takes rows of equal length, so short ones go on upwards and are blanked after.
    counts = np.array([row.size for row in job.levels.values()])
    beyond = np.arange(1, counts.max() + 1) - counts[:, None]
    levels = np.array(
        [np.pad(row, (0, counts.max() - row.size), "edge") for row in job.levels.values()]
    )
    tables = build_tables(job.model, imts, levels * (1 + beyond.clip(0) / counts.max()), sites)
    levels[beyond > 0] = np.nan
    for start in range(0, len(sites), _BLOCK_SITES):
        block = sites.take(slice(start, start + _BLOCK_SITES))
        rates = np.where(beyond > 0, np.nan, hazard_curves(tables, block).rates)
        yield block, Curves(imts, levels, rates)


def _sites_of(job: Job) -> Sites:
    if job.sites is None:
        raise InputError(
            "The job has no sites. Set sites, sites_csv, site_model_file, or a region and its "
            "region_grid_spacing.",
            file=job.files[0],
        )
    return job.sites
