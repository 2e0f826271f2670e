"""A rule's settings file, as its jobs read it."""

import json
from pathlib import Path
from typing import Any

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.pipeline.model_info import TreeInfo


def load_settings(path: Path) -> dict[str, Any]:
    """With the config, the spectrum and the tree as objects."""
    settings = dict(json.loads(path.read_text(encoding="utf-8")))
    return settings | {
        "config": Config.from_slice(settings["config"]),
        "spectrum": tuple(map(Imt.parse, settings.get("spectrum", ()))),
        "tree": TreeInfo(**settings.get("tree", {})),
    }
