"""One run a working folder, on one node or many, with or without working file locks."""

import atexit
import errno
import fcntl
import json
import logging
import os
import socket
from contextlib import suppress
from pathlib import Path

from hazatlas.core.errors import InputError
from hazatlas.files.atomic import PARTIAL_PREFIX, remove

STATE = Path(".snakemake", "hazatlas")
_RUN_LOCK, _JOBS_LOCK, _OWNER = STATE / "run.lock", STATE / "jobs.lock", STATE / "owner.json"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)

_log = logging.getLogger(__name__)


def claim_folder(results: Path, take_over: bool = False) -> None:
    """Hold the working folder until this process ends, and clear the partial files in `results`.

    With `take_over`, the user vouches that a run recorded on another node is dead.
    """
    try:
        has_locks = _try_lock(_RUN_LOCK, fcntl.LOCK_EX | fcntl.LOCK_NB) is not None
    except BlockingIOError:
        raise _occupied("Another run is alive in this folder. Wait for it, or stop it.") from None
    # Some file systems have no locks, and on others they hold within one node only.
    _refuse_live_owner(take_over)
    _record_owner()
    if has_locks:
        _wait_for_orphans()
    for partial in list(results.rglob(f"{PARTIAL_PREFIX}[0-9]*-*")):
        if "site_reports" not in partial.parts:  # `hazatlas site` may be writing there
            remove(partial)


def announce_job() -> None:
    """Keep a new run waiting until this job ends, should its own run be killed."""
    with suppress(OSError):
        _try_lock(_JOBS_LOCK, fcntl.LOCK_SH)


def _try_lock(path: Path, operation: int) -> int | None:
    """A descriptor that holds the lock, or None where the file system has no locks."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, operation)
    except OSError as error:
        os.close(descriptor)
        if error.errno in _NO_LOCKS:
            return None
        raise
    return descriptor


def _started(pid: int) -> float | None:
    """When a live process started, which tells it from a later one with the same number."""
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if process.status() != psutil.STATUS_ZOMBIE:
            return round(process.create_time() - psutil.boot_time(), 1)
    return None


def _refuse_live_owner(take_over: bool) -> None:
    try:
        host, pid, started = json.loads(_OWNER.read_text(encoding="utf-8"))
    except FileNotFoundError:
        return
    except ValueError:  # its run was killed while writing it
        host, pid, started = socket.gethostname(), os.getpid(), None
    if host != socket.gethostname() and not take_over:
        raise _occupied(
            f"Another run was started in this folder on {host}, as process {pid}. Wait for it, "
            "or, if it is dead, run once with `-- --unlock`."
        )
    if host == socket.gethostname() and pid != os.getpid() and _started(pid) == started:
        raise _occupied(f"Another run is alive in this folder (process {pid}). Wait for it.")
    _OWNER.unlink(missing_ok=True)


def _record_owner() -> None:
    try:
        with _OWNER.open("x", encoding="utf-8") as file:
            json.dump([socket.gethostname(), os.getpid(), _started(os.getpid())], file)
    except FileExistsError:
        raise _occupied("Another run is starting in this folder. Wait for it.") from None
    atexit.register(_OWNER.absolute().unlink, missing_ok=True)


def _wait_for_orphans() -> None:
    try:
        descriptor = _try_lock(_JOBS_LOCK, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        _log.warning("Waiting for the last jobs of a killed run to end.")
        descriptor = _try_lock(_JOBS_LOCK, fcntl.LOCK_EX)
    if descriptor is not None:
        os.close(descriptor)


def _occupied(problem: str) -> InputError:
    return InputError(problem, file=Path.cwd())
