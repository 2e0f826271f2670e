"""A run's progress as a bar on a terminal, and as plain lines anywhere else."""

import signal
import threading
import time
from pathlib import Path
from typing import Any, Self, TextIO

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn
from snakemake_interface_logger_plugins.common import LogEvent

from hazatlas.core.errors import InputError
from hazatlas.pipeline.cost import JOB_SECONDS, describe_duration, job_seconds
from hazatlas.pipeline.launch import JobsBegin
from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.timings import Timings
from hazatlas.pipeline.time_left import Job, TimeLeft
from snakemake_logger_plugin_hazatlas import LISTENERS

_FOR_THE_USER = ("Error: ", "Note: ")
_MEASURING = ("time_sample", "plan_tiles")
_LINES_KEPT = 25  # to show when Snakemake itself fails


class RunMonitor:
    """Shows the finished jobs and the time left, and passes on our own notices."""

    def __init__(self, console: TextIO, interrupted: threading.Event) -> None:
        self._interrupted = interrupted
        self.finished = 0
        self._started = time.monotonic()
        self._console = Console(file=console, markup=False, highlight=False, soft_wrap=True)
        columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
        self._bar = Progress(
            *columns,
            "{task.fields[left]}",
            console=self._console,
            transient=True,
            redirect_stderr=False,
            disable=not console.isatty(),
        )
        self._task = self._bar.add_task("Checking the input", total=None, left="")
        self._last: Job = ("", "")
        self._jobs: dict[int, Job] = {}  # by id
        self._counts: dict[str, int] = {}  # by rule: the jobs that are still to start
        self._done_rules: set[str] = set()
        self._begun: JobsBegin | None = None
        self._left: TimeLeft | None = None
        self._shown: set[str] = set()
        self._recent: list[str] = []

    def __enter__(self) -> Self:
        LISTENERS.append(self.follow)
        self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        LISTENERS.remove(self.follow)
        self._bar.stop()

    def read(self, line: str) -> None:
        """Take one line of standard error, and pass on our own notices and errors."""
        self._recent = [*self._recent[1 - _LINES_KEPT :], line]
        if line.startswith(_FOR_THE_USER):
            self._show_once(line)

    def follow(self, record: Any) -> None:
        """Take one of the events that Snakemake gives to logger plug-ins, or a `JobsBegin`."""
        event, now = getattr(record, "event", None), time.monotonic()
        if isinstance(record, JobsBegin):
            self._begun = record
        elif event == LogEvent.RUN_INFO:
            self._counts = dict(record.stats)
        elif event == LogEvent.JOB_INFO:
            self._jobs[record.jobid] = job = record.rule_name, " ".join(record.wildcards.values())
            self._counts[job[0]] = self._counts.get(job[0], 0) - 1
            if self._left:
                self._left.start(job, now)
        elif event == LogEvent.JOB_STARTED and self._interrupted.is_set():
            # Snakemake can lose a Ctrl-C that comes while it updates its graph.
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        elif event == LogEvent.JOB_FINISHED:
            self.finished += 1
            self._last = self._jobs.get(record.job_id, ("", ""))
            self._done_rules.add(self._last[0])
            if self._left:
                self._left.finish(self._last, now)
        elif event == LogEvent.PROGRESS:
            self._left = self._left or self._time_left()
            self._advance(record.done, record.total, now)

    def explain_failure(self) -> None:
        """Show Snakemake's last words, unless a job has given the cause."""
        if not any(line.startswith("Error: ") for line in self._shown):
            self._console.print("\n".join(self._recent))

    def _show_once(self, line: str) -> None:
        if line not in self._shown:
            self._shown.add(line)
            self._console.print(line)

    def _time_left(self) -> TimeLeft | None:
        """None until the sample is timed and the tiles are planned: a guess would mislead."""
        if not self._begun or {*_MEASURING} & self._counts.keys() - self._done_rules:
            return None
        run = self._begun.run
        try:
            plan, timings = (
                Plan.load(f"{run.work}/plan.npz"),
                Timings.load(Path(run.work, "timings.json")),
            )
        except (InputError, OSError):  # there are no maps, or the job that needs these will say so
            return None
        estimates, counts = job_seconds(run, plan, timings), dict(self._counts)
        if "plan_tiles" in counts:  # Snakemake counted the jobs before it knew of the tiles
            counts |= {rule: len(own) for rule, own in estimates.items() if "" not in own}
        elif not {"hazard_tile", "tree_tile"} & counts.keys():  # so nothing is made ahead
            for name, each in timings.products.items():
                own = {tile.name: JOB_SECONDS + tile.cells * each for tile in plan.tiles.values()}
                estimates[f"{name}_tile"] = own
        counts.pop("total", None)
        return TimeLeft(estimates, counts, self._begun.workers)

    def _advance(self, done: int, total: int, now: float) -> None:
        seconds = self._left.seconds(now) if self._left and done < total else None
        left = "" if seconds is None else f"about {describe_duration(max(seconds, 1))} left"
        passed = now - self._started
        completed, whole = (done, total) if seconds is None else (passed, passed + seconds)
        description = f"{done} of {total} jobs"
        self._bar.update(
            self._task, description=description, completed=completed, total=whole, left=left
        )
        if self._bar.disable:
            name = " ".join(self._last).strip()
            self._console.print(f"[{done}/{total}] {name}" + (f", {left}" if left else ""))
