"""OpenQuake's own environment, in the user's cache folder. Its pins clash with Snakemake's."""

import fcntl
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from hazatlas.core.errors import InputError

SETUP_COMMAND = "hazatlas setup openquake"
VERSION = "3.26.2"
# Its own list pins a GDAL that must be compiled and is not needed.
_DEPENDENCIES = (
    "alpha_shapes", "decorator~=5.1.1", "django<5", "docutils", "fiona", "geopandas", "h3", "h5py",
    "matplotlib", "numba~=0.61.2", "numpy", "onnxruntime", "pandas<3", "pillow", "psutil",
    "pyproj", "pyzmq>=26,<28", "requests", "scipy", "toml",
)  # fmt: skip
_FINISHED = "finished"  # written last, so that half an installation is never used


def environment_folder() -> Path:
    """Where `install` puts it."""
    return user_cache_path("hazatlas") / f"openquake-{VERSION}"


def installed_python() -> Path | None:
    """The Python of a finished installation."""
    python = environment_folder() / "bin" / "python"
    return python if (environment_folder() / _FINISHED).exists() and python.exists() else None


def install(base_python: str = sys.executable, *, again: bool = False) -> Path:
    """Install OpenQuake with pip unless it is there, and return its Python."""
    folder = environment_folder()
    folder.parent.mkdir(parents=True, exist_ok=True)
    python = folder / "bin" / "python"
    with Path(f"{folder}.lock").open("w") as lock:
        with suppress(OSError):  # some file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
        if installed_python() and not again:
            return python
        (folder / _FINISHED).unlink(missing_ok=True)
        pip = (str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
        try:
            _run(base_python, "-m", "venv", "--clear", str(folder))
            _run(*pip, *_DEPENDENCIES)
            _run(*pip, "--no-deps", f"openquake-engine=={VERSION}")
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        (folder / _FINISHED).touch()
    return python


def _run(*command: str) -> None:
    # On our own path, pip would find packages that the new environment then lacks.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        said = "\n".join((done.stderr or done.stdout).strip().splitlines()[-5:])
        raise InputError(
            f"OpenQuake could not be installed:\n{said}\nIt needs PyPI and Python 3.11 to 3.13, "
            "which --python can name. Or set HAZATLAS_OPENQUAKE to a Python that has OpenQuake."
        )
