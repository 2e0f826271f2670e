"""Runs Snakemake for `hazatlas run`, in this process, so that killing the command ends the run."""

import hashlib
import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.errors import InputError
from hazatlas.core.paths import ROOT
from hazatlas.datasets.load import fetch_model
from hazatlas.files.atomic import write_text
from hazatlas.pipeline import snakemake_private as private
from hazatlas.pipeline.cost import describe_duration
from hazatlas.pipeline.locks import STATE
from hazatlas.pipeline.progress import RunMonitor
from hazatlas.pipeline.run import Run

PROFILES = ROOT / "workflow" / "profiles"
_PROFILES = ("--profile", "--workflow-profile")
_OWN_OPTIONS = ("--configfile", "--configfiles", "--snakefile", "-s", "--directory", "-d")


def drive(config: Config, cores: int | None, extra: list[str]) -> int:
    """Run the workflow and return its exit status. With `extra`, Snakemake speaks for itself."""
    for argument in extra:
        if argument.split("=")[0] in _OWN_OPTIONS:
            raise InputError(
                f"{argument} cannot be passed on. Name configs before the --, "
                "and start the command in the folder where the results should go."
            )
    run, started = Run(config), time.monotonic()
    arguments = [*_with_shipped_profiles(extra), "--snakefile", str(ROOT / "Snakefile")]
    # As profiles/default does, which a profile of the user's could displace.
    arguments += ["--nolock", "--rerun-incomplete", "--max-inventory-time", "0"]
    options = private.options_of(arguments)
    if not any(argument.startswith("--rerun-triggers") for argument in extra):
        arguments += ["--rerun-triggers", "mtime"]
    if not any(argument.split("=")[0] == "--scheduler" for argument in extra):
        arguments += ["--scheduler", "greedy"]
    if cores or not (options.cores or options.jobs or options.executor not in (None, "local")):
        arguments += ["--cores", str(cores or "all")]
    if options.executor == "slurm" and str(cores or options.cores or 1) != "1":
        logging.getLogger(__name__).warning(
            "SLURM bills each job for these cores, and still runs its tiles one after another. "
            "For more tiles at once, raise --jobs or lower --group-components."
        )
    arguments += ["--configfile", str(_resolved_config(config))]
    status, jobs = 1, 0
    with _interrupts() as interrupted:
        if not extra:  # the workflow would fetch too, but the monitor hides its progress bar
            fetch_model(config)
        status, jobs = (_snakemake(arguments), 0) if extra else _monitored(arguments, interrupted)
    if interrupted.is_set():
        print("Stopped. Run the same command to resume.", file=sys.stderr)
        return 128 + signal.SIGINT
    if status == 0 and not extra:
        print(_closing_summary(run, jobs, time.monotonic() - started))
    return status


def _monitored(arguments: list[str], interrupted: threading.Event) -> tuple[int, int]:
    """The exit status and the number of jobs, with a progress bar in place of Snakemake's words."""
    with os.fdopen(os.dup(2), "w") as console, RunMonitor(console, interrupted) as monitor:
        with _stderr_lines(monitor.read):
            status = _snakemake([*arguments, "--nocolor", "--logger", "hazatlas"])
        if status and not interrupted.is_set():
            monitor.explain_failure()
    return status, monitor.finished


@contextmanager
def _interrupts() -> Iterator[threading.Event]:
    """Tells of a Ctrl-C, which Snakemake catches and reports as a failure."""
    interrupted = threading.Event()

    def interrupt(*signal_and_frame: object) -> None:
        interrupted.set()
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        with suppress(KeyboardInterrupt):
            yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


def _with_shipped_profiles(arguments: list[str]) -> list[str]:
    """`--profile slurm` means the shipped profile, under any of that name that the user has."""
    words = [
        word
        for argument in arguments
        for word in (argument.split("=", 1) if argument.startswith(_PROFILES) else [argument])
    ]
    result: list[str] = []
    for flag, word in zip(["", *words], words, strict=False):
        if flag in _PROFILES and word in (path.name for path in PROFILES.iterdir()):
            own = ["--profile", word] if private.finds_profile(word) else []
            result[-1:] = ["--profile", str(PROFILES / word), *own]
        else:
            result.append(word)
    return result


def _resolved_config(config: Config) -> Path:
    """A file of its own for each config, since cluster jobs read it long after the start."""
    text = json.dumps(config.slice(*Config.model_fields), ensure_ascii=False, indent=1)
    path = STATE / f"config-{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    write_text(path, text)
    return path.absolute()


def _snakemake(arguments: list[str]) -> int:
    from snakemake.cli import main

    try:
        main(arguments)
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        return int(bool(stop.code))
    return 0


@contextmanager
def _stderr_lines(read: Callable[[str], None]) -> Iterator[None]:
    """Pass each line that this process and its jobs write to standard error to `read`."""
    source, sink = os.pipe()

    def relay() -> None:
        with os.fdopen(source, encoding="utf-8", errors="replace") as lines:
            for line in lines:
                read(line.rstrip("\n"))

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    original = os.dup(2)
    os.dup2(sink, 2)
    os.close(sink)
    try:
        yield
    finally:
        sys.stderr.flush()
        os.dup2(original, 2)
        os.close(original)
        thread.join(timeout=5)  # a job that outlives an interrupt still holds the pipe


def _closing_summary(run: Run, jobs: int, seconds: float) -> str:
    manifest = json.loads(Path(run.folder, "manifest.json").read_text(encoding="utf-8"))
    outputs = list(manifest["outputs"])
    done = f"Ran {jobs} jobs in {describe_duration(seconds)}." if jobs else "Nothing to do."
    lines = [f"{done} The results are in {Path(run.folder).absolute()}:"]
    for entry in sorted({name.split("/")[0] for name in outputs}):
        count = sum(name.startswith(f"{entry}/") and not name.endswith(".qml") for name in outputs)
        lines.append(f"  {entry + '/':<16}{count} files" if count else f"  {entry}")
    if "index.html" in outputs:
        lines.append("Open index.html in a browser to explore them.")
    return "\n".join(lines)
