"""A job's results as OpenQuake would export them."""

import logging
import zlib
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from hazatlas import __version__
from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.sites import Sites
from hazatlas.hazard.paths import MOST_PATHS, Paths, weighted_quantile
from hazatlas.outputs.tables.openquake import Exports
from hazatlas.readers.openquake.job import Job

EXPORT_KEYS = ("investigation_time", "poes", "quantiles", "use_rates")
_BLOCK_VALUES = 20_000_000  # of the components or paths of a block of sites

logger = logging.getLogger(__name__)


def check_export(job: Job, folder: Path) -> None:
    """Refuse what cannot be exported, before any work."""
    if folder.exists() and not folder.is_dir():
        raise InputError("This is a file. Give --export a folder.", file=folder)
    if not job.investigation_time:
        raise InputError("Exports are probabilities. Set investigation_time.", file=job.files[0])
    job.return_periods  # noqa: B018 (it checks the poes)


def write_exports(job: Job, mean_rates: Floats, folder: Path) -> None:
    """Write the mean and the quantiles. `mean_rates` are [site, imt, level]."""
    assert job.sites and job.investigation_time
    sites, years = job.sites, job.investigation_time
    mean, quantiles = path_statistics(job, job.quantiles)
    of_rates = " (mean of rates)" * (mean is None and not job.use_rates and has_paths(job))
    checksum = zlib.crc32(b"".join(file.read_bytes() for file in job.files))
    order = np.lexsort((sites.lat, sites.lon)) if job.sorts_sites else np.arange(len(sites))
    exports = Exports(
        folder,
        f"generated_by='hazatlas {__version__}{of_rates}', "
        f"start_date='{datetime.now():%Y-%m-%dT%H:%M:%S}', checksum={checksum}",
        sites.take(order),
        any(name != f"site {n}" for n, name in enumerate(sites.names, 1)),
        job.levels,
        years,
        job.poes,
    )
    mean = -np.expm1(-years * mean_rates.astype(float)) if mean is None else mean
    for quantile, values in ((None, mean), *quantiles.items()):
        rows = enumerate(job.levels.items())
        exports.write({imt: values[order, n, : own.size] for n, (imt, own) in rows}, quantile)


def has_paths(job: Job) -> bool:
    """Whether its logic trees offer any choice."""
    return Paths(job.model, tuple(job.levels)).count > 1


def path_statistics(
    job: Job, quantiles: Sequence[float] = ()
) -> tuple[Floats | None, dict[float, Floats]]:
    """The mean of the paths' probabilities and its quantiles, each [site, imt, level].

    The mean is None where that of the rates is asked for, is the same, or must stand in.
    """
    assert job.sites and job.investigation_time
    paths, years = Paths(job.model, tuple(job.levels)), job.investigation_time
    averaged = not job.use_rates and paths.count > 1
    if averaged and not paths.is_small:
        averaged = False
        logger.warning(
            "The exported mean is that of the paths' rates, as with use_rates = true: the logic "
            "tree is too large to average their probabilities. It is higher than that mean, most "
            "where the probability is large."
        )
    if quantiles and not (paths.is_small and paths.count <= MOST_PATHS):
        quantiles = ()
        logger.warning("No quantiles are exported: the logic tree is too large to enumerate.")
    if not averaged and not quantiles:
        return None, {}
    levels = job.level_rows
    held = len(paths.tree.versions) * len(job.model.gmms) + 4 * paths.count * bool(quantiles)
    step = max(1, _BLOCK_VALUES // (held * levels.size))

    def statistics(sites: Sites) -> list[Floats]:
        rates = paths.component_rates(sites, levels)
        found = [paths.mean_probability(rates, years)]
        if quantiles:
            every, weights = paths.path_rates(rates)
            values = every if job.use_rates else -np.expm1(-years * every)
            for quantile in quantiles:
                value = weighted_quantile(values, weights[:, None, :, None], quantile)
                found.append(-np.expm1(-years * value) if job.use_rates else value)
        return found

    blocks = (job.sites.take(slice(at, at + step)) for at in range(0, len(job.sites), step))
    mean, *others = np.concatenate([statistics(block) for block in blocks], axis=1)
    return mean if averaged else None, dict(zip(quantiles, others, strict=True))
