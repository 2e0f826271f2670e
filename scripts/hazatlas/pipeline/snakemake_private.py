"""All that hazatlas knows of Snakemake beyond its documented interfaces."""

import base64
from pathlib import Path
from typing import Any

_MARKS = Path(".snakemake", "incomplete")


def config_of(workflow: Any) -> tuple[list[Path], dict[str, Any]]:
    """What `--configfile` and `--config` gave. Snakemake's merged config forgets the files."""
    return workflow.overwrite_configfiles, workflow.config_settings.config


def is_leading(workflow: Any) -> bool:
    """Whether this is the process that the user started, and not one on a cluster node."""
    return workflow.is_main_process


def is_dry_run(workflow: Any) -> bool:
    """Whether `--dry-run` was given."""
    return workflow.output_settings.dryrun


def keep_finished(tiles: list[Path]) -> None:
    """Unmark the tiles that were stored whole although Snakemake never saw their jobs end."""
    for tile in tiles:
        # A mark's name is the output's path in base 64, which Snakemake cuts if it is long.
        name = base64.urlsafe_b64encode(tile.as_posix().encode()).decode()
        mark = _MARKS / name
        if len(name) < 255 and mark.is_file() and tile.stat().st_mtime > mark.stat().st_mtime:
            mark.unlink()
