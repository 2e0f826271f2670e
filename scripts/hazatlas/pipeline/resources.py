"""Each job's memory and time limit, and the tiles, which are known only once there is a plan."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from hazatlas.pipeline.plan import Plan
from hazatlas.pipeline.store.timings import Timings

TREE_MEGABYTES = 3000  # the statistics over a logic tree work in blocks that fit in this
JOB_MEGABYTES = 600  # Python, the libraries, and one block of curves
SMALLEST_MEGABYTES = 1000  # on a cluster node, a job also carries two Snakemake processes
BRIDGE_MEGABYTES = 500  # OpenQuake's process

Estimate = float | Callable[[Any], float]


def memory(megabytes: Estimate, bridged: bool = False) -> Callable[..., int]:
    """A rule's `mem_mb`, doubled at each retry."""
    extra = BRIDGE_MEGABYTES if bridged else 0
    return _growing(megabytes, lambda value: max(value, SMALLEST_MEGABYTES) + extra)


def minutes(seconds: Estimate = 0.0, margin: float = 5) -> Callable[..., int]:
    """A rule's `runtime`: three times its estimate and `margin` minutes, doubled at each retry."""
    return _growing(seconds, lambda value: margin + 3 * value / 60)


def _growing(estimate: Estimate, convert: Callable[[float], float]) -> Callable[..., int]:
    def resource(wildcards: Any, attempt: int) -> int:
        try:
            value = estimate(wildcards) if callable(estimate) else estimate
        except (FileNotFoundError, KeyError):
            value = 0.0  # not measured yet; Snakemake asks again once the job's inputs are there
        return round(convert(value) * 2 ** (attempt - 1))

    return resource


class Planned:
    """Each method is, or makes, an input or resource function of Snakemake's."""

    def __init__(self, plan: str, timings: str, wait_for_plan: Callable[[], object]) -> None:
        self._plan_file, self._timings_file, self._wait = Path(plan), Path(timings), wait_for_plan

    def path(self, wildcards: Any) -> str:
        """The plan's file, as an input that makes a rule wait for the checkpoint."""
        self._wait()
        return str(self._plan_file)

    def timings_if_stale(
        self, output: str, settings: Callable[[Any], str]
    ) -> Callable[[Any], list[str]]:
        """The timings, as an input only of a job that must run anyway.

        `ancient` will not do: Snakemake overlooks stale jobs below an ancient input that it renews.
        """

        def timings(wildcards: Any) -> list[str]:
            made, changed = Path(output.format(**wildcards)), Path(settings(wildcards))
            is_current = made.exists() and made.stat().st_mtime >= changed.stat().st_mtime
            return [] if is_current else [str(self._timings_file)]

        return timings

    def each_tile(self, *patterns: str) -> Callable[[Any], list[str]]:
        """Fills `{tile}` in the patterns with each tile, dearest first."""

        def files(wildcards: Any) -> list[str]:
            self._wait()
            tiles = sorted(self._plan.tiles.values(), key=lambda tile: -tile.seconds)
            return [pattern.format(tile=tile.name) for tile in tiles for pattern in patterns]

        return files

    def each_share(self, pattern: str) -> Callable[[Any], list[str]]:
        """Fills `{share}` in the pattern with each share of the tables."""

        def files(wildcards: Any) -> list[str]:
            self._wait()
            return [pattern.format(share=share) for share in range(self._plan.table_shares)]

        return files

    def tables_seconds(self, wildcards: Any) -> float:
        """To build all the tables, of which one share may be nearly all."""
        return self._timings.tables_seconds

    def tile_seconds(self, wildcards: Any) -> float:
        """To compute a tile's curves."""
        return self._plan.tiles[wildcards.tile].seconds

    def tile_megabytes(self, wildcards: Any) -> float:
        """To compute a tile's curves. The tables are mapped, and read only where needed."""
        return JOB_MEGABYTES + min(self._timings.tables_bytes / 1e6, 2 * JOB_MEGABYTES)

    def tree_seconds(self, wildcards: Any) -> float:
        """To prepare the logic tree."""
        return self._timings.tree_seconds

    def tree_tile_seconds(self, wildcards: Any) -> float:
        """To compute a tile's statistics over the logic tree."""
        cells = self._plan.tiles[wildcards.tile].cells
        return self._timings.statistics_seconds(cells, at_most=True)

    def tree_sites_seconds(self, wildcards: Any) -> float:
        """To compute those of the named sites."""
        timings = self._timings
        return timings.tree_seconds + timings.statistics_seconds(timings.site_count, at_most=True)

    def product_seconds(self, product: str) -> Callable[[Any], float]:
        """To compute a product on a tile."""
        return lambda wildcards: (
            self._plan.tiles[wildcards.tile].cells * self._timings.products[product]
        )

    def with_products(self, own: Callable[[Any], float], products: list[str]) -> Estimate:
        """A tile's own seconds, and those of the products that its job makes ahead."""

        def seconds(wildcards: Any) -> float:
            each = sum(self._timings.products.get(name, 0.0) for name in products)
            return own(wildcards) + self._plan.tiles[wildcards.tile].cells * each

        return seconds

    def sites_seconds(self, wildcards: Any) -> float:
        """To compute the curves of the named sites."""
        return self._timings.tables_seconds + self._timings.sites_seconds

    def merge_seconds(self, wildcards: Any) -> float:
        """To merge or draw a product's maps."""
        return 2e-5 * self._plan.mask.size + 1e-3 * len(self._plan.points)

    def maps_seconds(self, count: int) -> Callable[[Any], float]:
        """To merge so many maps."""
        return lambda wildcards: self.merge_seconds(wildcards) * (1 + count / 100)

    def merge_megabytes(self, wildcards: Any) -> float:
        """To merge or draw a product's maps."""
        return JOB_MEGABYTES + 2.5e-4 * self._plan.mask.size + 5e-3 * len(self._plan.points)

    @property
    def _plan(self) -> Plan:
        return _loaded_plan(self._plan_file, self._plan_file.stat().st_mtime_ns)

    @property
    def _timings(self) -> Timings:
        return _loaded_timings(self._timings_file, self._timings_file.stat().st_mtime_ns)


@lru_cache(maxsize=1)
def _loaded_plan(path: Path, written: int) -> Plan:
    return Plan.load(path)


@lru_cache(maxsize=1)
def _loaded_timings(path: Path, written: int) -> Timings:
    return Timings.load(path)
