"""Stored hazard curves, of a tile or of the named sites, in blocks of sites."""

import json
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.core.sites import SITE_PARAMETERS, Sites, ground_arrays
from hazatlas.files.archive import Archive, write_archive
from hazatlas.files.packed_curves import pack_curves, unpack_curves

BLOCK_SITES = 4096
_SITE_ROWS = ("lon", "lat", *SITE_PARAMETERS)  # older tiles have only the first few

# Is shown each block of sites as it is stored, with its curves or its statistics.
Watcher = Callable[[Sites, Any], None]


def site_blocks(sites: Sites) -> Iterator[Sites]:
    """Runs of sites whose curves fit in memory."""
    for start in range(0, len(sites), BLOCK_SITES):
        yield sites.take(slice(start, start + BLOCK_SITES))


def write_curve_tile(
    path: Path,
    blocks: Iterable[tuple[Sites, Curves]],
    origin: str = "",
    watch: Watcher | None = None,
) -> None:
    """Store blocks that share their levels. `origin` comes from `Plan.origin_of`."""
    header: dict[str, Any] = {"origin": origin, "names": []}
    with write_archive(path, header) as add:
        for block, (sites, curves) in enumerate(blocks):
            stored = add_block(add, header, block, sites, {None: curves})
            if watch:
                watch(sites, stored[None])


def add_block(
    add: Callable[[str, NDArray[Any]], None],
    header: dict[str, Any],
    block: int,
    sites: Sites,
    by_quantile: Mapping[Any, Curves],
) -> dict[Any, Curves]:
    """Add some sites and their curves to an archive, and return the curves as they will be read.

    The mean's quantile is None. The named sites have no origin: their rates go into tables, and
    so are not packed.
    """
    header["names"].append(sites.names)
    add(f"{block}/sites", np.stack([getattr(sites, field) for field in _SITE_ROWS]))
    stored = {}
    for quantile, curves in by_quantile.items():
        if "imts" not in header:
            header["imts"] = [str(imt) for imt in curves.imts]
            add("levels", curves.levels)
        # One array an intensity measure, so that a product reads only those it needs.
        by_imt = np.empty_like(curves.rates.transpose(1, 0, 2), np.float32, order="C")
        for imt, levels, rates in zip(curves.imts, curves.levels, by_imt, strict=True):
            name = f"{block}/{imt.slug}{suffix_of(quantile)}"
            rates[:] = curves.of(imt)[1]
            if header["origin"] and (packed := pack_curves(levels, rates)) is not None:
                add(f"{name}/packed", packed)
            else:
                rates[:] = curves.of(imt)[1]  # packing may have changed some
                add(name, rates)
        stored[quantile] = replace(curves, rates=by_imt.transpose(1, 0, 2))
    return stored


def suffix_of(quantile: float | None) -> str:
    """What tells a quantile's arrays from the others."""
    return "" if quantile is None else f"/{quantile!r}"


class CurveTile(Archive):
    """A stored file of curves."""

    @property
    def origin(self) -> str:
        """The plan and the tile that it was made for."""
        return self.header["origin"]

    @property
    def imts(self) -> tuple[Imt, ...]:
        """The intensity measures that it holds."""
        return tuple(map(Imt.parse, self.header["imts"]))

    def blocks(
        self, imts: Sequence[Imt] | None = None, quantile: float | None = None
    ) -> Iterator[tuple[Sites, Curves]]:
        """Sites and their curves, for some intensity measures or for all.

        A file holds either the mean, or quantiles: see tree_tiles.py.
        """
        stored = self.imts
        wanted = stored if imts is None else tuple(imts)
        levels = self.array("levels")[[stored.index(imt) for imt in wanted]]
        for block, names in enumerate(self.header["names"]):
            sites = Sites(
                **dict(zip(_SITE_ROWS, self.array(f"{block}/sites").copy(), strict=False))
            )
            sites = replace(sites, **ground_arrays(sites), names=tuple(names))
            rates = np.empty((len(wanted), len(sites), levels.shape[1]), np.float32)
            for index, imt in enumerate(wanted):
                name = f"{block}/{imt.slug}{suffix_of(quantile)}"
                if name in self:
                    rates[index] = self.array(name)
                else:
                    unpack_curves(self.array(f"{name}/packed"), rates[index])
            yield sites, Curves(wanted, levels, rates.transpose(1, 0, 2))


def read_tile(path: Path | str, quantile: float | None = None) -> Iterator[tuple[Sites, Curves]]:
    """The blocks of sites and curves in a file of work/curves; or of work/tree, for a quantile."""
    if not zipfile.is_zipfile(path):  # a run would set it aside, but this may be anyone's file
        raise InputError("This is no stored tile. Choose a file of work/curves.", file=Path(path))
    with np.load(path) as plain:
        header = json.loads(plain["header.json"]) if "header.json" in plain else {}
    held = header.get("quantiles", [None])
    if "imts" not in header or quantile not in held:
        cure = f"Give one of {held} as `quantile`." if "imts" in header else "Choose a tile."
        raise InputError(f"It holds no such curves. {cure}", file=Path(path))
    return CurveTile(Path(path)).blocks(quantile=quantile)
