"""Runs one job: `python -m hazatlas.pipeline.job SETTINGS.json --log FILE --name VALUE ...`.

The settings name a step, which is a function in steps/. Each of its parameters is filled from
the settings, which are the rule's params, or else from the option of that name.
"""

import argparse
import inspect
import json
import logging
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, get_args, get_origin

from hazatlas.core.errors import InputError, explain_os_error
from hazatlas.core.notices import notices_shown, show_notices
from hazatlas.files.caveat import stamping
from hazatlas.gmm.bridge.process import stop as stop_bridge
from hazatlas.pipeline.locks import announce_job
from hazatlas.pipeline.steps.products.registry import MAP_PRODUCTS, TREE_PRODUCTS, catalog
from hazatlas.pipeline.store.job_settings import load_settings
from hazatlas.pipeline.store.notices import store_notices
from hazatlas.pipeline.store.usage import store_usage


def run(arguments: Sequence[str]) -> int:
    """Run the step, and turn whatever goes wrong into one line and an exit status."""
    started, logger = time.monotonic(), logging.getLogger("hazatlas")
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("settings", type=Path)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--ahead", type=Path, nargs="*")  # the settings of a tile's products
    files, options = parser.parse_known_args(arguments)
    try:
        _log_to(files.log)
        announce_job()
        settings = load_settings(files.settings)
        with stamping(settings.get("caveat", "")):
            _run_step(settings, options, files.ahead)
        store_notices(files.settings, files.log.stem, notices_shown())
        stop_bridge()
        results = files.settings.parents[2]
        name = files.log.relative_to(results / "logs").with_suffix(".tsv")
        store_usage(results / "benchmarks" / name, time.monotonic() - started)
        logger.info("Finished.")
        return 0
    except InputError as error:
        logger.error("%s", error)
    except OSError as error:
        logger.info("The system refused:", exc_info=True)
        logger.error("%s", explain_os_error(error))
    except Exception as error:
        logger.info("The job failed:", exc_info=True)
        logger.error("%r. This is a fault in hazatlas: please report it with %s.", error, files.log)
    finally:
        stop_bridge()
        logging.shutdown()
        sys.stdout.flush()
    return 1


def preload(settings_file: Path) -> None:
    """Load what every job of a rule would: its step, its products, and Numba's compiler."""
    settings = json.loads(settings_file.read_text(encoding="utf-8"))
    _step(settings)
    for product in [settings["product"]] if "product" in settings else settings.get("products", ()):
        if product in (*MAP_PRODUCTS, *TREE_PRODUCTS):
            catalog(product)
    if jit := sys.modules.get("hazatlas.core.jit"):
        jit.prepare()


def _run_step(settings: dict[str, Any], options: list[str], ahead_of: list[Path] | None) -> None:
    step = _step(settings)
    if ahead_of is None:
        return step(**_arguments(step, settings, options))
    from hazatlas.pipeline.ahead import Ahead

    ahead = Ahead(ahead_of)
    arguments = _arguments(step, settings | {"watch": ahead.watch}, options)
    step(**arguments)
    return ahead.store(arguments["out"])


def _step(settings: dict[str, Any]) -> Callable[..., None]:
    stage, name = settings["step"].split(".")
    return getattr(import_module(f"hazatlas.pipeline.steps.{stage}"), name)


def _arguments(
    step: Callable[..., None], settings: dict[str, Any], options: list[str]
) -> dict[str, Any]:
    parser, given = argparse.ArgumentParser(), {}
    for name, parameter in inspect.signature(step).parameters.items():
        if name in settings:
            given[name] = Path(settings[name]) if parameter.annotation is Path else settings[name]
            continue
        required = parameter.default is inspect.Parameter.empty
        is_list = get_origin(parameter.annotation) is list
        parser.add_argument(
            f"--{name}",
            type=next(iter(get_args(parameter.annotation)), parameter.annotation),
            nargs="*" if is_list else None if required else "?",
            required=required,
        )
    return given | vars(parser.parse_args(options))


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


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # no traceback; every output is atomic
    # All outputs are closed. Taking Numba and GDAL apart would cost a third of a short job.
    os._exit(run(sys.argv[1:]))
