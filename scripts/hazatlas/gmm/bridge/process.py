"""The near end of the bridge: one OpenQuake process, started when it is first needed."""

import atexit
import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from hazatlas.core.errors import InputError
from hazatlas.gmm.bridge import server
from hazatlas.gmm.bridge.install import SETUP_COMMAND, installed_python

PYTHON_VARIABLE, PATIENCE_VARIABLE = "HAZATLAS_OPENQUAKE", "HAZATLAS_OPENQUAKE_TIMEOUT"
PATIENCE_S = 120  # a request is a second's work, and the start a few seconds'
_ENVIRONMENT = {
    "CI": "1",  # or OpenQuake may ask its makers' server for its latest version
    "NUMBA_DISABLE_JIT": "1",  # the models need no kernels, and so no cache to write to
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


class BridgeError(InputError):
    """OpenQuake's process could not start, died or hung."""


class Refusal(InputError):
    """OpenQuake answered with an error."""


def openquake_python() -> Path | None:
    """The Python that has OpenQuake, if there is one."""
    if not (named := os.environ.get(PYTHON_VARIABLE)):
        return installed_python()
    if named == "none":
        return None
    if found := shutil.which(Path(named).expanduser()):
        return Path(found).absolute()
    raise BridgeError(
        f"{PYTHON_VARIABLE} is {named}, which is not a program. Give the path of a Python that "
        f"has OpenQuake, or unset it and run `{SETUP_COMMAND}`."
    )


class _Process:
    def __init__(self, python: Path) -> None:
        self.python, self.version = python, ""
        self.log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        try:
            # -E keeps our own PYTHONPATH out. In a session of its own, Ctrl-C reaches only us.
            self.child = subprocess.Popen(
                [python, "-E", server.__file__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self.log,
                env=os.environ | _ENVIRONMENT,
                start_new_session=True,
            )
        except OSError as error:
            self.log.close()
            raise self._failure(f"could not start ({error.strerror})") from error
        self.version = self.exchange({"ask": "version"}, {})[0]["version"]

    def exchange(self, words: dict[str, Any], arrays: server.Arrays) -> server.Message:
        """Send a request and wait for the reply. Any failure ends the process."""
        assert self.child.stdin and self.child.stdout
        done, hung, seconds = threading.Event(), threading.Event(), _patience()

        def watch() -> None:
            # By single seconds, so that the time for which a job is suspended does not count.
            if not any(done.wait(1) for _ in range(seconds)):
                hung.set()
                self._kill()

        threading.Thread(target=watch, daemon=True).start()
        try:
            server.send(self.child.stdin, words, arrays)
            return server.receive(self.child.stdout)
        except (OSError, ValueError, TypeError) as error:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.child.wait(1)
            status, said = self.child.returncode, self._last_line()
            self.close()
            if hung.is_set():
                raise BridgeError(
                    f"OpenQuake ({self.python}) gave no answer in {seconds} s, and was stopped. "
                    f"Run the same command again. On a slow machine, raise {PATIENCE_VARIABLE}."
                ) from error
            ending = "sent no proper reply" if status is None else f"ended with status {status}"
            raise self._failure(f"{ending}{said}") from error
        except BaseException:  # after Ctrl-C, the next reply would answer the wrong request
            self.close()
            raise
        finally:
            done.set()

    def close(self) -> None:
        self._kill()
        self.child.wait()
        self.let_go()

    def let_go(self) -> None:
        for stream in (self.child.stdin, self.child.stdout, self.log):
            with contextlib.suppress(OSError):
                assert stream
                stream.close()

    def _kill(self) -> None:
        if self.child.returncode is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.child.pid, signal.SIGKILL)

    def _last_line(self) -> str:
        self.log.seek(0)
        lines = self.log.read().decode(errors="replace").strip().splitlines()
        return f" ({lines[-1][:200]})" if lines else ""

    def _failure(self, what: str) -> BridgeError:
        cure = (
            "It may have run out of memory. Run the same command again."
            if self.version
            else f"Set {PYTHON_VARIABLE} to a Python that has OpenQuake 3.24 or later, or unset "
            f"it and run `{SETUP_COMMAND}`."
        )
        return BridgeError(f"OpenQuake ({self.python}) {what}. {cure}")


def _patience() -> int:
    text = os.environ.get(PATIENCE_VARIABLE) or str(PATIENCE_S)
    if not (text.isdecimal() and int(text)):
        raise BridgeError(f"{PATIENCE_VARIABLE} is {text}. Give a whole number of seconds.")
    return int(text)


_current: _Process | None = None
_lock = threading.RLock()
_failed_starts: dict[tuple[Path, int], str] = {}  # or each branch of a tree would wait in turn


def _running() -> _Process:
    global _current
    python = openquake_python()
    if python is None:
        raise BridgeError(f"OpenQuake is not installed here. Run `{SETUP_COMMAND}`.")
    if _current is None or _current.python != python or _current.child.returncode is not None:
        stop()
        attempt = python, _patience()
        try:
            if attempt not in _failed_starts:
                _current = _Process(python)
        except BridgeError as error:
            _failed_starts[attempt] = str(error)
        if _current is None:
            raise BridgeError(_failed_starts[attempt])
    return _current


def ask(request: str, arrays: server.Arrays | None = None, **words: Any) -> server.Message:
    """Call a method of the server's library."""
    with _lock:
        reply = _running().exchange({"ask": request, **words}, arrays or {})
    if "error" in reply[0]:
        raise Refusal(" ".join(reply[0]["error"].split())[:300].rstrip("."))
    return reply


def openquake_version() -> str:
    """The version at the far end of the bridge, which this starts."""
    with _lock:
        return _running().version


def cpu_seconds() -> float:
    """The CPU time of this process and of the far end, so far."""
    import psutil

    with _lock:
        if _current is None or _current.child.returncode is not None:
            return time.process_time()
        return time.process_time() + sum(psutil.Process(_current.child.pid).cpu_times()[:2])


def version_of(python: Path) -> str:
    """The version of OpenQuake that some Python has."""
    trial = _Process(python)
    trial.close()
    return trial.version


@atexit.register
def stop() -> None:
    """End the process. The next request starts another."""
    global _current
    with _lock:
        if _current:
            _current.close()
        _current = None


def _after_fork() -> None:
    """A forked child must neither speak on its parent's pipe nor hold it open."""
    global _current, _lock
    if _current:
        _current.let_go()
    _current, _lock = None, threading.RLock()


os.register_at_fork(after_in_child=_after_fork)
