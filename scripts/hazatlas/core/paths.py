"""Where the shipped files, the third-party data and the caches are."""

import os
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the checkout's workflow, configs and resources inside the package.
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
CONFIGS = ROOT / "config"
RESOURCES = ROOT / "resources"


def data_folder() -> Path:
    """The folder of third-party data sets."""
    return Path(os.environ.get("HAZATLAS_DATA") or user_cache_path("hazatlas") / "data").absolute()


def kernel_cache_folder() -> Path:
    """The folder of compiled kernels."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("hazatlas") / "kernels")
