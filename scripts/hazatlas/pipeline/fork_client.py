"""A local job's command: `python -I -S fork_client.py ADDRESS SETTINGS.json ...`.

It has fork_server.py run the job. It imports nothing of ours, so that it starts at once.
"""

import json
import os
import signal
import socket
import sys


def main(address: str, *arguments: str) -> int:
    """The job's exit status. If the server is gone, the job runs in a Python of its own."""
    request = {
        "arguments": arguments,
        "environment": dict(os.environ),
        "folder": os.getcwd(),  # noqa: PTH109 (pathlib is slow to import)
    }
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(f"\0{address}")
            socket.send_fds(server, [b"+"], [0, 1, 2])
            server.sendall(f"{json.dumps(request)}\n".encode())
            has_started = bool(server.recv(1))
        except OSError:
            has_started = False
        if not has_started:
            plain = [sys.executable, "-P", "-m", "hazatlas.pipeline.job", *arguments]
            os.execv(sys.executable, plain)
        if status := server.recv(1):
            return status[0]
    print("Error: A job was killed. If memory ran out, use fewer cores.", file=sys.stderr)
    return 1


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(main(*sys.argv[1:]))
