"""A tile's products, worked out by the job that makes its curves, while those are in memory.

The products keep their own rules, so that a new return period reruns no hazard. Their jobs take
over what was made ahead if its stamp is theirs, and else read the curves. Both ways give the
same bytes, since the curves are seen here as they are stored. The steps of the hazard do not
import this module, so that their results do not go stale with a product's code.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hazatlas.core.sites import Sites
from hazatlas.files.archive import Archive
from hazatlas.pipeline.steps.values import TileValues
from hazatlas.pipeline.store.job_settings import load_settings


class Ahead:
    """Whatever fails here is left to the product's own job, which reports it. The curves stay."""

    def __init__(self, settings_files: Sequence[Path]) -> None:
        self._products: dict[Path, TileValues] = {}
        for file in settings_files:
            with self._trying(file):
                settings = load_settings(file)
                names = ("config", "spectrum", "tree", "product", "origin")
                self._products[file] = TileValues(*(settings[name] for name in names))

    def watch(self, sites: Sites, block: Any) -> None:
        """Take one block of the tile."""
        for file, values in list(self._products.items()):
            with self._trying(file):
                values.add(sites, block.select(values.imts))

    def store(self, curves: Path) -> None:
        """Once the tile is whole."""
        for file, values in list(self._products.items()):
            with self._trying(file):
                tile = Archive(curves)
                values.write(values.ahead_file(tile), tile)

    @contextmanager
    def _trying(self, file: Path) -> Iterator[None]:
        try:
            yield
        except Exception:
            self._products.pop(file, None)
            logging.getLogger(__name__).info("%s is left to its rule:", file.stem, exc_info=True)
