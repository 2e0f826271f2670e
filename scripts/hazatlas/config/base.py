"""Building blocks of the config schema."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer, PlainValidator

from hazatlas.core.measures import Imt


class Located(str):
    """Text from a config file, which remembers the folder of that file."""

    folder: Path


def existing_path(value: Any) -> Path:
    """A path from the folder of the config file that names it."""
    if not isinstance(value, str | Path):
        raise ValueError(f"{value!r} is not a path. Write the name of a file or folder.")
    path = (getattr(value, "folder", Path()) / Path(value).expanduser()).resolve()
    if not path.exists():
        raise ValueError(
            f"{path} does not exist. A relative path starts at the config file that holds it."
        )
    return path


def _imt(value: Any) -> Imt:
    return value if isinstance(value, Imt) else Imt.parse(str(value))


# A user's file or folder. It must exist, and the jobs that are given it rerun when it changes.
InputPath = Annotated[Path, BeforeValidator(existing_path)]
ImtField = Annotated[Imt, PlainValidator(_imt), PlainSerializer(str)]
