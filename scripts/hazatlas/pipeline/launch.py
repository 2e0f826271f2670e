"""What the Snakefile needs: the run's start, each rule's settings, and the command of a job."""

import logging
import os
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from hazatlas.config.load import load_config
from hazatlas.core.errors import InputError, explain_os_error
from hazatlas.core.notices import notices_shown, show_notices
from hazatlas.core.paths import PACKAGE
from hazatlas.core.surroundings import use_own_libraries
from hazatlas.datasets.load import fetch_model
from hazatlas.gmm.bridge.process import stop as stop_bridge
from hazatlas.pipeline import fork_client, fork_server
from hazatlas.pipeline import snakemake_private as private
from hazatlas.pipeline.locks import claim_folder
from hazatlas.pipeline.run import Run
from hazatlas.pipeline.settings import describe_rule, mend_times, store_settings
from hazatlas.pipeline.store.notices import store_rules
from snakemake_logger_plugin_hazatlas import LISTENERS

# The Snakefile itself imports the library, so a second environment could only differ from this.
_NO_CONDA = (
    "Every job runs in the Python that starts the workflow, so --sdm conda would build an "
    "environment that nothing uses. Remove it, and `use-conda`, from the command and the profile. "
    "To use conda, create the environment from environment.yml and start the run in that."
)
_JOB_VARIABLES = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"),
    # glibc would give each large array back to the system, and fault the next one in page by page.
    **{"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(512 << 20)},
    # GDAL would stamp each GeoPackage with the time, and two runs' sums would differ.
    "OGR_CURRENT_DATE": "1970-01-01T00:00:00.000Z",
}


class JobsBegin(NamedTuple):
    """For the progress bar, which is spared reading the model again."""

    run: Run
    workers: int


class Launch:
    """Reads the config. The leading process also checks all input, and claims the folder."""

    def __init__(self, workflow: Any, rules: Any) -> None:
        self._workflow, self._rules = workflow, rules
        self._settings: dict[str, str] = {}
        self.notices: tuple[str, ...] = ()  # of the checks
        show_notices()
        logging.getLogger("hazatlas").propagate = False  # Snakemake would print each one again
        with _errors_in_one_line():
            use_own_libraries()
            if private.deploys_conda(workflow):
                raise InputError(_NO_CONDA)
            self.run = Run(load_config(*private.config_of(workflow)))
            if private.is_leading(workflow):
                self._start(dry_run=private.is_dry_run(workflow))
            else:
                self.run.recall_facts()
            self.bridged = bool(self.run.bridge_version)
            stop_bridge()  # this process only waits from now on

    def settings_of(self, rule: str) -> Callable[[Any], str]:
        """The input that holds a rule's params, and is renewed exactly when the rule must rerun."""

        def settings_file(wildcards: Any) -> str:
            if not private.is_leading(self._workflow):
                return self.run.settings_file(rule)
            if rule not in self._settings:
                with _errors_in_one_line():
                    self._store(rule, for_real=private.is_executing(self._workflow))
            return self._settings[rule]

        return settings_file

    def ahead_option(self, of_tree: bool) -> str:
        """Tells a tile's job of its products. They are no inputs: a change reruns no tile."""
        files = (self.run.settings_file(f"{name}_tile") for name in self.run.made_ahead(of_tree))
        return _literal(shlex.join(["--ahead", *files]))

    def before_jobs(self) -> str:
        """Get ready to run jobs, and return their `shell_prefix`."""
        for listener in LISTENERS:
            listener(JobsBegin(self.run, private.workers(self._workflow)))
        private.drop_default_rate_limit(self._workflow)
        return shell_prefix(forks=private.is_local(self._workflow))

    def _start(self, dry_run: bool) -> None:
        from hazatlas.pipeline.preflight import preflight

        if not dry_run:
            fetch_model(self.run.config)
        preflight(self.run)
        self.notices = tuple(notices_shown())
        if not dry_run:
            claim_folder(Path(self.run.folder), take_over="--unlock" in sys.argv)
            for dear in ("curves", "tree"):
                private.keep_finished(list(Path(self.run.work, dear).glob("r*.npz")))

    def _store(self, rule: str, for_real: bool) -> None:
        if for_real and not self._settings:
            mend_times(self.run)
            self.run.store_facts()
        params = getattr(self._rules, rule).params.items()
        values = {name: value(None) if callable(value) else value for name, value in params}
        settings = describe_rule(self.run, values)
        if for_real and settings["step"] == "plan.tiles":  # outside the origin: a plan is kept
            settings["workers"] = private.workers(self._workflow)
            settings["is_local"] = private.is_local(self._workflow)
        self._settings[rule] = str(store_settings(self.run, rule, settings, for_real))
        if for_real:
            store_rules(Path(self.run.work), self._settings)


def shell_prefix(forks: bool = False) -> str:
    """Defines `step SETTINGS ...`, which runs a job in this Python and library, on one thread.

    With `forks`, this starts the server that the jobs are forked from.
    """
    paths = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
    variables = _JOB_VARIABLES | {"PYTHONPATH": paths}
    command = [sys.executable, "-P", "-m", "hazatlas.pipeline.job"]
    if forks and (address := fork_server.start(os.environ | variables)):
        command[1:] = ["-I", "-S", fork_client.__file__, address]
    words = (f"{name}={shlex.quote(value)}" for name, value in variables.items())
    function = f'step() {{ {" ".join(words)} {shlex.join(command)} "$@"; }}'
    return _literal(f"set -euo pipefail; {function}; ")


def _literal(command: str) -> str:
    return command.replace("{", "{{").replace("}", "}}")


@contextmanager
def _errors_in_one_line() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {explain_os_error(error)}")
