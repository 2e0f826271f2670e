"""Runs Snakemake for `hazatlas run`, in this process, so that killing the command ends the run."""

import hashlib
import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.errors import InputError
from hazatlas.core.paths import ROOT
from hazatlas.files.atomic import write_text
from hazatlas.pipeline.cost import describe_duration
from hazatlas.pipeline.locks import STATE
from hazatlas.pipeline.progress import RunMonitor
from hazatlas.pipeline.run import Run

PROFILES = ROOT / "workflow" / "profiles"
_CHOOSE_CORES = {"--cores", "-c", "--jobs", "-j", "--profile", "--executor", "-e"}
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
    arguments += ["--nolock", "--rerun-incomplete"]
    arguments += ["--configfile", str(_resolved_config(config))]
    if cores or not _CHOOSE_CORES & {argument.split("=")[0] for argument in extra}:
        arguments += ["--cores", str(cores or "all")]
    if extra:
        return _snakemake(arguments)
    with os.fdopen(os.dup(2), "w") as console, RunMonitor(run, console) as monitor:
        with _stderr_lines(monitor.read):
            status = _snakemake([*arguments, "--nocolor"])
        if status:
            monitor.explain_failure()
    if status == 0:
        print(_closing_summary(run, monitor.finished, time.monotonic() - started))
    return status


def _with_shipped_profiles(arguments: list[str]) -> list[str]:
    """`--profile slurm` means the shipped profile, unless the working folder has that name."""
    return [
        str(PROFILES / value)
        if flag in ("--profile", "--workflow-profile")
        and (PROFILES / value).is_dir()
        and not Path(value).exists()
        else value
        for flag, value in zip(["", *arguments], arguments, strict=False)
    ]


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
