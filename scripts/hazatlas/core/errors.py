"""The one exception that users see without a traceback."""

import errno
from pathlib import Path


class InputError(ValueError):
    """Bad input. The message names the file, the place in it, the fault and the cure."""

    def __init__(
        self, problem: str, *, file: Path | str | None = None, place: str | int | None = None
    ) -> None:
        """An integer `place` is a line number."""
        where = f"line {place}" if isinstance(place, int) else place
        prefix = ", ".join(str(part) for part in (file, where) if part is not None)
        super().__init__(f"{prefix}: {problem}" if prefix else problem)


def explain_os_error(error: OSError) -> str:
    """What the system refused, and the cure."""
    file = error.filename or Path.cwd()
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"{file}: The disk is full. Free some space and run the same command again: "
            "finished work is kept."
        )
    return f"{file}: {error.strerror or error}. Check the path and its permissions."
