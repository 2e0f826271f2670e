"""Puts the workflow into the wheel, under hazatlas/bundle and laid out as in a checkout."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUNDLED = ("Snakefile", "environment.yml", "config", "profiles", "resources", "workflow")


class BundleHook(BuildHookInterface):
    """An editable install needs no bundle: it runs the checkout."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        for pattern in BUNDLED if version != "editable" else ():
            for path in root.glob(pattern):
                target = f"hazatlas/bundle/{path.relative_to(root).as_posix()}"
                build_data["force_include"][str(path)] = target
