"""What rules need from the plan, which exists only once its checkpoint has run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from hazatlas.pipeline.plan import Plan

JOB_MEGABYTES = 600  # Python, the libraries, and one block of curves


class Planned:
    """Each method is an input or resource function of Snakemake's."""

    def __init__(self, checkpoint_output: Callable[[], str]) -> None:
        self._checkpoint_output = checkpoint_output
        self._loaded: tuple[int, Plan] | None = None

    def path(self, wildcards: Any) -> str:
        """The plan's file, as an input that makes a rule wait for the checkpoint."""
        return str(self._checkpoint_output())

    def each_tile(self, pattern: str) -> Callable[[Any], list[str]]:
        """An input function that fills `{tile}` in `pattern` with each tile, dearest first."""

        def files(wildcards: Any) -> list[str]:
            tiles = sorted(self._plan().tiles.values(), key=lambda tile: -tile.seconds)
            return [pattern.format(tile=tile.name) for tile in tiles]

        return files

    def tables_seconds(self, wildcards: Any) -> float:
        """To build the tables."""
        return self._plan().tables_seconds

    def tables_megabytes(self, wildcards: Any) -> float:
        """To build the tables."""
        return 2 * JOB_MEGABYTES + self._plan().tables_bytes / 1e6

    def tile_seconds(self, wildcards: Any) -> float:
        """To compute a tile's curves."""
        return self._plan().tiles[wildcards.tile].seconds

    def tile_megabytes(self, wildcards: Any) -> float:
        """To compute a tile's curves. The tables are mapped, and read only where needed."""
        return JOB_MEGABYTES + min(self._plan().tables_bytes / 1e6, 2 * JOB_MEGABYTES)

    def merge_seconds(self, wildcards: Any) -> float:
        """To merge or draw a product's maps."""
        return 2e-5 * self._plan().mask.size

    def merge_megabytes(self, wildcards: Any) -> float:
        """To merge or draw a product's maps."""
        return JOB_MEGABYTES + 2.5e-4 * self._plan().mask.size

    def _plan(self) -> Plan:
        path = Path(self._checkpoint_output())
        stamp = path.stat().st_mtime_ns
        if self._loaded is None or self._loaded[0] != stamp:
            self._loaded = stamp, Plan.load(path)
        return self._loaded[1]
