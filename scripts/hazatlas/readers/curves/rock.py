"""Rock hazard curves that the user already has."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.files.tables.options import TableOptions
from hazatlas.files.unused import name_unused
from hazatlas.readers.curves.block import CurveBlock
from hazatlas.readers.curves.files import read_curve_blocks
from hazatlas.soil.hazard.site import StudySite

SAME_PLACE = 0.005  # degrees
LEVELS = 100
_OWN_LABELS = ("method", "basis")  # in the curves of a soil study


def read_rock_curves(path: Path, site: StudySite, options: TableOptions | None = None) -> Curves:
    """A site's curves from a file or a folder of files, on even levels over their own range."""
    from hazatlas.core.interpolation import rates_at_levels

    found = find_rock_curves(path, site, options)
    levels = np.array([np.geomspace(x[0], x[-1], LEVELS) for x, _ in found.values()])
    levels[:, [0, -1]] *= 1 + 1e-12, 1 - 1e-12
    rates = [
        rates_at_levels(*curve, own) for curve, own in zip(found.values(), levels, strict=True)
    ]
    return Curves(tuple(found), levels, np.stack(rates, axis=1))


def find_rock_curves(
    path: Path, site: StudySite, options: TableOptions | None = None
) -> dict[Imt, tuple[Floats, Floats]]:
    """The levels and rates, where they are finite and positive, by ascending period."""
    files: Sequence[Path] = sorted(path.glob("[!.]*")) if path.is_dir() else [path]
    found: dict[Imt, tuple[Floats, Floats]] = {}
    measures: list[str] = []
    labels: list[str] = []
    for block in read_curve_blocks(files, options):
        labels += [header for header in block.labels if header not in (*labels, *_OWN_LABELS)]
        if not block.imt_name:
            problem = "The file states no intensity measure. Add a column imt."
            raise InputError(problem, file=block.path)
        if block.imt is None:
            measures.append(block.imt_name)
            continue
        for row in _rows_of(block, site):
            usable = np.isfinite(block.rates[row]) & (block.rates[row] > 0)
            line = int(block.lines[row])
            if block.imt in found:
                problem = f"This is a second curve of {block.imt} at {site.name}. Remove one."
                raise InputError(problem, file=block.path, place=line)
            if usable.sum() < 3:
                problem = "This curve has fewer than three positive rates. Give a longer one."
                raise InputError(problem, file=block.path, place=line)
            found[block.imt] = block.levels[usable], block.rates[row, usable]
    if not found:
        raise InputError(
            f"There is no curve at {site.name} ({site.lon:g}, {site.lat:g}). Give curves within "
            f"{SAME_PLACE:g} degrees of it or, without coordinates, under its name.",
            file=path,
        )
    name_unused(path, "intensity measure", measures)
    name_unused(path, "column", labels)
    return dict(sorted(found.items()))


def _rows_of(block: CurveBlock, site: StudySite) -> list[int]:
    apart = np.maximum(
        np.abs((block.lon - site.lon + 180) % 360 - 180), np.abs(block.lat - site.lat)
    )
    named = block.names == site.name
    near = apart <= SAME_PLACE
    if near.any():
        return np.flatnonzero(apart == apart[near].min()).tolist()
    return np.flatnonzero(named & np.isnan(apart)).tolist()
