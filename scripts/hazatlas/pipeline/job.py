"""Runs a rule's script: its arguments, its log, and its failures."""

import argparse
import inspect
import json
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args, get_origin

from hazatlas.config.schema import Config
from hazatlas.core.errors import InputError, explain_os_error
from hazatlas.core.measures import Imt
from hazatlas.core.notices import show_notices
from hazatlas.pipeline.locks import announce_job

# Parameters of `main` that come from the task, not from an option.
_FROM_TASK: dict[str, Callable[[dict[str, Any]], Any]] = {
    "config": lambda task: Config.from_slice(task["config"]),
    "spectrum": lambda task: tuple(Imt(float(period)) for period in task["spectrum"].split()),
    "origin": lambda task: task["origin"],
    "surface": lambda task: task["surface"],
}


def run_job(main: Callable[..., None]) -> None:
    """Call `main` with the task's values, and an option `--name` for each other parameter."""
    parameters = inspect.signature(main).parameters
    parser = argparse.ArgumentParser(description=inspect.getdoc(inspect.getmodule(main)))
    parser.add_argument("task", type=json.loads)
    parser.add_argument("--log", type=Path, required=True)
    for name, parameter in parameters.items():
        if name not in _FROM_TASK:
            _add_option(parser, parameter)
    options = vars(parser.parse_args())
    task, log = options.pop("task"), options.pop("log")
    logger = logging.getLogger("hazatlas")
    try:
        _log_to(log)
        announce_job()
        main(
            **options, **{name: _FROM_TASK[name](task) for name in parameters if name in _FROM_TASK}
        )
        logger.info("Finished.")
    except InputError as error:
        logger.error("%s", error)
        sys.exit(1)
    except OSError as error:
        logger.info("The system refused:", exc_info=True)
        logger.error("%s", explain_os_error(error))
        sys.exit(1)
    except Exception as error:
        logger.info("The job failed:", exc_info=True)
        logger.error("%r. This is a fault in hazatlas: please report it with %s.", error, log)
        sys.exit(1)
    # All outputs are closed. Taking Numba and GDAL apart would cost a third of a short job.
    logging.shutdown()
    sys.stdout.flush()
    os._exit(0)


def _add_option(parser: argparse.ArgumentParser, parameter: inspect.Parameter) -> None:
    kind = next(iter(get_args(parameter.annotation)), parameter.annotation)
    required = parameter.default is inspect.Parameter.empty
    is_list = get_origin(parameter.annotation) is list
    parser.add_argument(
        f"--{parameter.name.replace('_', '-')}",
        type=kind,
        nargs="*" if is_list else None if required else "?",
        required=required,
        default=None if required else parameter.default,
    )


def _log_to(path: Path) -> None:
    """Everything goes to the log. Our own warnings and errors also reach the user."""
    logging.raiseExceptions = False  # a full disk must not bury the message about it
    show_notices()
    logging.getLogger("hazatlas").setLevel(logging.INFO)
    path.parent.mkdir(parents=True, exist_ok=True)
    file = logging.FileHandler(path, "w", encoding="utf-8")
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    logging.getLogger().addHandler(file)
    logging.captureWarnings(True)
