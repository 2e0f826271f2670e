"""The one exception that users see without a traceback."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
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
        self.problem = problem


class Refusals:
    """Gathers the errors of independent steps, so that the user sees them all in one run."""

    MOST_SHOWN = 30

    def __init__(self) -> None:
        self._by_problem: dict[str, list[InputError]] = {}

    def add(self, error: InputError) -> None:
        """Keep an error for later."""
        self._by_problem.setdefault(error.problem, []).append(error)

    @contextmanager
    def gathered(self) -> Iterator[None]:
        """An InputError ends the block, and is kept for later."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_any(self) -> None:
        """Raise one error, with a line for each distinct problem."""
        groups = list(self._by_problem.values())
        if len(groups) == 1 and len(groups[0]) == 1:
            raise groups[0][0]
        lines = [
            f"{first}{f' The same holds in {len(rest):,} more place(s).' * bool(rest)}"
            for first, *rest in groups[: self.MOST_SHOWN]
        ]
        if len(groups) > self.MOST_SHOWN:
            lines.append(f"There are {len(groups) - self.MOST_SHOWN:,} more errors.")
        if lines:
            raise InputError("\n".join(lines))


def explain_os_error(error: OSError) -> str:
    """What the system refused, and the cure."""
    file = error.filename or Path.cwd()
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"{file}: The disk is full. Free some space and run the same command again: "
            "finished work is kept."
        )
    return f"{file}: {error.strerror or error}. Check the path and its permissions."
