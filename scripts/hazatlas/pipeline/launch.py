"""What the Snakefile does before its first rule."""

import logging
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.exceptions import IncompleteCheckpointException

from hazatlas.config.load import load_config
from hazatlas.core.errors import InputError, explain_os_error
from hazatlas.core.notices import show_notices
from hazatlas.core.paths import SCRIPTS
from hazatlas.core.surroundings import use_own_libraries
from hazatlas.pipeline import snakemake_private as private
from hazatlas.pipeline.locks import claim_folder
from hazatlas.pipeline.run import Run

SMALLEST_MEGABYTES = 1000  # on a cluster node, a job also carries two Snakemake processes


def launch(workflow: Any) -> Run:
    """Read the config. In the leading process, also check all input and claim the folder."""
    show_notices()
    logging.getLogger("hazatlas").propagate = False  # Snakemake would print each notice again
    try:
        use_own_libraries()
        run = Run(load_config(*private.config_of(workflow)))
        if private.is_leading(workflow):
            from hazatlas.pipeline.preflight import preflight

            preflight(run)
            if not private.is_dry_run(workflow):
                claim_folder(Path(run.folder), take_over="--unlock" in sys.argv)
                private.keep_finished(list(Path(run.work, "curves").glob("r*.npz")))
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {explain_os_error(error)}")
    return run


def shell_prefix() -> str:
    """Defines `job SCRIPT ...`, which runs a script of scripts/ in this Python, on one thread."""
    python, scripts = shlex.quote(sys.executable), shlex.quote(str(SCRIPTS))
    threads = "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 NUMBA_NUM_THREADS=1"
    # GDAL would stamp each GeoPackage with the time, and two runs' sums would differ.
    variables = f"{threads} OGR_CURRENT_DATE=1970-01-01T00:00:00.000Z"
    prefix = f'set -euo pipefail; job() {{ {variables} {python} {scripts}/"$1".py "${{@:2}}"; }}; '
    return prefix.replace("{", "{{").replace("}", "}}")


def memory(megabytes: float | Callable[[Any], float]) -> Callable[..., int]:
    """A rule's `mem_mb`, doubled at each retry."""
    return _growing(megabytes, lambda value: max(value, SMALLEST_MEGABYTES))


def minutes(seconds: float | Callable[[Any], float] = 0.0, margin: float = 5) -> Callable[..., int]:
    """A rule's `runtime`: three times its estimate and `margin` minutes, doubled at each retry."""
    return _growing(seconds, lambda value: margin + 3 * value / 60)


def _growing(
    estimate: float | Callable[[Any], float], convert: Callable[[float], float]
) -> Callable[..., int]:
    def resource(wildcards: Any, attempt: int) -> int:
        try:
            value = estimate(wildcards) if callable(estimate) else estimate
        except IncompleteCheckpointException:
            value = 0.0  # no plan yet; the job is made anew, with its resources, once there is one
        return round(convert(value) * 2 ** (attempt - 1))

    return resource
