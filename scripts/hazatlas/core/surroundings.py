"""Variables that other programs leave in the environment, and that would break our libraries."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

from hazatlas.core.errors import InputError

_GIS_FOLDERS = ("PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "GDAL_DRIVER_PATH")


def use_own_libraries() -> None:
    """Set the environment of a command and its jobs. Call it before Matplotlib or GDAL loads.

    The Python interface leaves its caller's environment alone.
    """
    os.environ["MPLBACKEND"] = "agg"  # figures go to files, whatever a notebook asks for
    foreign = [
        name
        for name in _GIS_FOLDERS
        if name in os.environ and not Path(os.environ[name]).is_relative_to(sys.prefix)
    ]
    if foreign and _has_own_proj_data():
        for name in foreign:
            del os.environ[name]
    elif foreign:  # a library that was built here may need them
        _check_proj_data(foreign)


def _has_own_proj_data() -> bool:
    """Wheels carry theirs, and conda installs it beside Python."""
    spec = find_spec("rasterio")
    wheel = [Path(spec.origin).with_name("proj_data")] if spec and spec.origin else []
    return any((f / "proj.db").is_file() for f in (*wheel, Path(sys.prefix, "share", "proj")))


def _check_proj_data(names: list[str]) -> None:
    import rasterio

    try:
        with rasterio.Env():
            rasterio.crs.CRS.from_epsg(4326)
    except rasterio.errors.CRSError as error:
        raise InputError(
            f"The coordinate systems cannot be read ({error}). Unset {' and '.join(names)}, "
            "or name the folder of the PROJ that rasterio was built with."
        ) from None
