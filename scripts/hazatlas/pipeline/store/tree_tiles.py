"""Stored quantile curves and shares of the variance, of a tile or of the named sites."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.files.archive import write_archive
from hazatlas.pipeline.store.curve_tiles import CurveTile, Watcher, add_block

if TYPE_CHECKING:
    from hazatlas.hazard.tree.statistics import Statistics


def write_tree_tile(
    path: Path,
    blocks: Iterable[tuple[Sites, "Statistics"]],
    origin: str = "",
    watch: Watcher | None = None,
) -> None:
    """Store blocks that share their levels. `origin` comes from `Plan.origin_of`."""
    header: dict[str, Any] = {"origin": origin, "names": []}
    with write_archive(path, header) as add:
        for number, (sites, block) in enumerate(blocks):
            header["quantiles"] = sorted(block.quantiles)
            stored = add_block(add, header, number, sites, block.quantiles)
            add(f"{number}/shares", shares := block.shares.astype(np.float32, copy=False))
            if watch:
                watch(sites, replace(block, quantiles=stored, shares=shares))


class TreeTile(CurveTile):
    """A stored file of statistics."""

    def statistics(self, imts: Sequence[Imt] | None = None) -> Iterator[tuple[Sites, "Statistics"]]:
        """Sites and their statistics, for some intensity measures or for all."""
        from hazatlas.hazard.tree.statistics import Statistics  # the mean's jobs need none of it

        quantiles = self.header["quantiles"]
        rows = [self.imts.index(imt) for imt in (self.imts if imts is None else imts)]
        together = zip(*(self.blocks(imts, each) for each in quantiles), strict=True)
        for number, blocks in enumerate(together):
            curves = dict(zip(quantiles, (curves for _, curves in blocks), strict=True))
            yield blocks[0][0], Statistics(curves, self.array(f"{number}/shares")[:, rows])
