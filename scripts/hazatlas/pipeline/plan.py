"""The plan of a run: its grid, the cells and points to compute, and their tiles."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from hazatlas.core.arrays import Bools, Floats, Ints
from hazatlas.core.grid import Grid
from hazatlas.core.sites import Ground, Sites
from hazatlas.files.archive import Archive, write_archive

BLOCK_SIDE = 64  # cells; the engine is quickest on compact blocks
_SCALARS = ("origin", "tables_seconds", "table_shares", "points")
Stored = TypeVar("Stored", bound=Archive)


@dataclass(frozen=True)
class Tile:
    """A window of the grid; or, in the row below its last, a run of points."""

    row: int
    column: int
    rows: int
    columns: int
    cells: int  # in the mask
    seconds: float = 0.0  # estimated CPU time of its hazard curves

    @property
    def name(self) -> str:
        """Its north-west cell, as in file names."""
        return f"r{self.row}c{self.column}"


@dataclass(frozen=True)
class Plan:
    """Only tiles with a cell in the mask are listed."""

    grid: Grid
    mask: Bools  # [row, column]
    tiles: dict[str, Tile]
    origin: str = ""  # a hash of the cells and the model
    tables_seconds: float = 0.0  # estimated
    table_shares: int = 1  # the jobs that build the tables
    # For each of `places`: the site parameters that are its own, and a job's `lon` and `lat`.
    own: dict[str, Any] = field(default_factory=dict)
    points: list[tuple[int, str]] = field(
        default_factory=list
    )  # each one's row in the job, and name

    @cached_property
    def masked(self) -> Ints:
        """The numbers of the cells to compute, ascending."""
        return np.flatnonzero(self.mask)

    @cached_property
    def places(self) -> Ints:
        """Those, and then the numbers of the points, which follow the grid's last cell."""
        return np.concatenate([self.masked, self.mask.size + np.arange(len(self.points))])

    def centres(self, places: Ints) -> tuple[Floats, Floats]:
        """The longitudes and latitudes of some places."""
        if "lon" not in self.own:
            return self.grid.centres(places)
        index = self.places.searchsorted(places)
        return self.own["lon"][index], self.own["lat"][index]

    def sites(self, ground: Ground, places: Ints | None = None) -> Sites:
        """Some places, or all, each on its own ground as far as it has one."""
        places = self.places if places is None else places
        own = {name: values[self.places.searchsorted(places)] for name, values in self.own.items()}
        return Sites.on(ground, *self.centres(places)).with_ground(**own)

    def open_tile(self, kind: type[Stored], path: Path) -> Stored:
        """A stored file of a tile, once it is known to have been made under this plan."""
        stored = kind(path)
        if stored.header["origin"] != self.origin_of(path.stem):
            raise stored.set_aside("This tile belongs to another grid, model or place.")
        return stored

    def origin_of(self, name: str) -> str:
        """What the stored files of a tile must carry, to be merged under this plan."""
        return f"{self.origin}/{name}"

    def blocks(self, tile: Tile) -> Iterator[Ints]:
        """The masked cells of a tile, block by block, in the order in which they are stored."""
        if tile.row == self.grid.rows:
            yield self.mask.size + tile.column + np.arange(tile.columns)
            return
        window = self.mask[tile.row :, tile.column :][: tile.rows, : tile.columns]
        for top in range(0, tile.rows, BLOCK_SIDE):
            for left in range(0, tile.columns, BLOCK_SIDE):
                row, column = np.nonzero(window[top : top + BLOCK_SIDE, left : left + BLOCK_SIDE])
                if row.size:
                    yield (tile.row + top + row) * self.grid.columns + tile.column + left + column

    def cells(self, tile: Tile) -> Ints:
        """The masked cells of a tile, in the order in which they are stored."""
        return np.concatenate(list(self.blocks(tile)))

    def save(self, path: Path) -> None:
        """Store the plan."""
        tiles = [asdict(tile) for tile in self.tiles.values()]
        header: dict[str, object] = {"grid": asdict(self.grid), "tiles": tiles}
        header |= {name: getattr(self, name) for name in _SCALARS} | {"own": list(self.own)}
        with write_archive(path, header) as add:
            add("mask", np.packbits(self.mask, axis=1))
            for name, values in self.own.items():
                add(f"own/{name}", values)

    @classmethod
    def load(cls, path: Path | str) -> "Plan":
        """Read a stored plan."""
        archive = Archive(Path(path))
        grid = Grid(**archive.header["grid"])
        mask = np.unpackbits(archive.array("mask"), axis=1, count=grid.columns).view(bool)
        tiles = [Tile(**fields) for fields in archive.header["tiles"]]
        scalars = {name: archive.header[name] for name in _SCALARS if name in archive.header}
        own = {name: archive.array(f"own/{name}") for name in archive.header.get("own", ())}
        return cls(grid, mask, {tile.name: tile for tile in tiles}, own=own, **scalars)
