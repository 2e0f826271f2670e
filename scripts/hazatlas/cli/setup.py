"""`hazatlas setup`: install what only some models need."""

import os
import sys
from enum import StrEnum
from typing import Annotated

import typer


class Extra(StrEnum):
    """What can be installed."""

    OPENQUAKE = "openquake"


def command(
    what: Annotated[Extra, typer.Argument(metavar="openquake", help="What to install.")],
    python: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Build on this Python (3.11 to 3.13), not ours."),
    ] = None,
    again: Annotated[bool, typer.Option("--again", help="Replace an earlier install.")] = False,
) -> None:
    """Install OpenQuake, for the models and scaling relations that are not built in.

    It takes 1.2 GB, from PyPI, in an environment of its own in the user's cache folder. The
    last line printed is its Python. HAZATLAS_OPENQUAKE names another, and wins over this one.

    Examples:

        hazatlas setup openquake
    """
    from hazatlas.gmm.bridge import install, process

    if again or not install.installed_python():
        print(f"Installing OpenQuake {install.VERSION}. This takes a few minutes.", file=sys.stderr)
    installed = install.install(python or sys.executable, again=again)
    print(f"OpenQuake {process.version_of(installed)} works.", file=sys.stderr)
    if named := os.environ.get(process.PYTHON_VARIABLE):
        print(f"Runs use {named} while {process.PYTHON_VARIABLE} is set.", file=sys.stderr)
    print(installed)
