"""Local jobs are forks of one Python that has already loaded the libraries.

Starting Python, Numba and Matplotlib takes longer than most jobs do. A job's command, which is
fork_client.py, hands its arguments and streams to this server, and waits for the fork's status.
The server itself runs no step, so nothing passes from one job to the next.
"""

import atexit
import gc
import json
import os
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

_CREDENTIALS = struct.Struct("iII")  # process, user, group


def start(environment: Mapping[str, str]) -> str | None:
    """Start a server that ends with this process, and return its address. Only Linux has one."""
    if sys.platform != "linux":  # macOS's system libraries do not survive a fork
        return None
    try:
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind("")  # an address with no file, so a kill leaves nothing behind
            listener.listen(socket.SOMAXCONN)
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=environment,
                pass_fds=[listener.fileno()],
            )
            atexit.register(server.communicate)
            return str(listener.getsockname()[1:].decode())
    except OSError:  # each job then starts its own Python
        return None


def _serve(listener: socket.socket) -> None:
    """Until standard input closes, as it does however the run ends."""
    gc.disable()  # loading makes no garbage
    from hazatlas.pipeline import job

    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client, suppress(OSError, ValueError):
            _, streams, _, _ = socket.recv_fds(client, 1, 3)
            try:
                if _is_ours(client):
                    request = json.loads(client.makefile("rb").readline())
                    with suppress(Exception):  # the job will meet it again, and report it
                        job.preload(Path(request["folder"], request["arguments"][0]))
                    gc.freeze()  # or a fork's collector would touch, and so copy, every page
                    if os.fork() == 0:
                        listener.close()
                        _become_job(client, streams, request)
            finally:
                for stream in streams:
                    os.close(stream)
        _reap(os.WNOHANG)
    listener.close()
    _reap(0)
    os._exit(0)


def _is_ours(client: socket.socket) -> bool:
    """An address without a file has no permissions to keep other users out."""
    peer = client.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    return bool(_CREDENTIALS.unpack(peer)[1] == os.geteuid())


def _become_job(client: socket.socket, streams: list[int], request: dict[str, Any]) -> NoReturn:
    from hazatlas.pipeline import job

    def end_with_client() -> None:
        with suppress(OSError):
            client.recv(1)
        os._exit(1)

    status = 1
    try:
        client.sendall(b"+")
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["environment"])
        threading.Thread(target=end_with_client, daemon=True).start()
        gc.enable()
        status = job.run(request["arguments"])
    finally:
        with suppress(OSError):
            client.sendall(bytes([status]))
        os._exit(status)


def _reap(options: int) -> None:
    """So that the jobs' CPU time counts as the run's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _serve(socket.socket(fileno=int(sys.argv[1])))
