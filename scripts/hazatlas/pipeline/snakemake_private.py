"""All that hazatlas knows of Snakemake beyond its documented interfaces."""

import base64
import io
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

from hazatlas.core.errors import InputError

_MARKS = Path(".snakemake", "incomplete")
_DEFAULT_RATE = (100, 1)  # jobs, and seconds


def config_of(workflow: Any) -> tuple[list[Path], dict[str, Any]]:
    """What `--configfile` and `--config` gave. Snakemake's merged config forgets the files."""
    return workflow.overwrite_configfiles, workflow.config_settings.config


def is_leading(workflow: Any) -> bool:
    """Whether this is the process that the user started, and not one on a cluster node."""
    return workflow.is_main_process


def is_dry_run(workflow: Any) -> bool:
    """Whether `--dry-run` was given."""
    return workflow.output_settings.dryrun


def is_executing(workflow: Any) -> bool:
    """Whether jobs will run, as they do not under `--summary` or `--dag`. Known after parsing."""
    return workflow.execution_settings is not None and not is_dry_run(workflow)


def is_local(workflow: Any) -> bool:
    """Whether the jobs run on this machine, and not through a scheduler."""
    return bool(workflow.local_exec)


def workers(workflow: Any) -> int:
    """How many jobs may run at once."""
    limits = workflow.resource_settings
    return int(min((limits.cores if is_local(workflow) else limits.nodes) or 1, 1_000_000))


def drop_default_rate_limit(workflow: Any) -> None:
    """Under a limit on jobs a second, each finished job adds a round of scheduling to every later
    second. That took a third of a core in a long run. A limit that the user set is kept.
    """
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE:
        workflow.scheduler.job_rate_limiter = None


def deploys_conda(workflow: Any) -> bool:
    """Whether `--sdm conda` or `--use-conda` was given, or is in a profile."""
    methods = workflow.deployment_settings.deployment_method if workflow.deployment_settings else ()
    return any(method.name == "CONDA" for method in methods)


def options_of(arguments: list[str]) -> Any:
    """The command line as Snakemake reads it, with what its profiles add."""
    from snakemake.cli import parse_args

    with redirect_stderr(io.StringIO()) as said:  # it names the profiles, and will again
        try:
            return parse_args(arguments)[1]
        except SystemExit:
            raise InputError(said.getvalue().strip().splitlines()[-1]) from None


def finds_profile(name: str) -> bool:
    """Whether the working folder, the user or the site has a profile of this name."""
    from snakemake.cli import get_profile_dir

    return get_profile_dir(name) is not None


def keep_finished(tiles: list[Path]) -> None:
    """Unmark the tiles that were stored whole although Snakemake never saw their jobs end."""
    for tile in tiles:
        # A mark's name is the output's path in base 64, which Snakemake cuts if it is long.
        name = base64.urlsafe_b64encode(tile.as_posix().encode()).decode()
        mark = _MARKS / name
        if len(name) < 255 and mark.is_file() and tile.stat().st_mtime > mark.stat().st_mtime:
            mark.unlink()
