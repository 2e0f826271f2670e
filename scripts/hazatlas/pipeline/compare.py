"""`hazatlas compare`: the ratios and differences of two sets of maps, B against A."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.config.schema import FigureSettings
from hazatlas.core.arrays import Floats, Ints
from hazatlas.core.errors import InputError
from hazatlas.core.units import conversion
from hazatlas.datasets.eshm20.build import NOT_OFFICIAL
from hazatlas.files.caveat import stamping
from hazatlas.files.csv_out import csv_writer, write_csv
from hazatlas.files.tables.read import TABLE_SUFFIXES
from hazatlas.outputs.geotiff import GeoTiffWriter
from hazatlas.outputs.layers import Layer, MapFigure
from hazatlas.outputs.qgis_style import write_style
from hazatlas.pipeline.differences import Difference, differences, run_differences
from hazatlas.readers.maps import Maps, Points, Raster, Results, read_published

logger = logging.getLogger(__name__)

LARGEST = 10  # changes of each map, by each of the two measures
MOST_FIGURES = 12  # past so many maps, only those of the hazard itself are drawn and printed
_HAZARD = ("threshold_", "ec8_ag_")
_STATISTICS = {"least": 0, "p05": 5, "median": 50, "p95": 95, "greatest": 100}


@dataclass(frozen=True, eq=False)
class Pair:
    """One map from both sides, at the places where either has a value."""

    layer: Layer
    frame: Raster | None  # whose cells these are, unless they are points
    cells: Ints
    lon: Floats
    lat: Floats
    a: Floats  # [band, place]
    b: Floats

    @property
    def ratio(self) -> Floats:
        """Equal values give 1, even if they are 0."""
        return np.where(self.a == self.b, 1.0, self.b / np.where(self.a == 0, np.nan, self.a))

    def rows(self, band: int, places: Ints) -> dict[str, Any]:
        """Columns of a table."""
        a, b, ratio = (
            each[band, places].astype(np.float32) for each in (self.a, self.b, self.ratio)
        )
        label = {"map": self.layer.name, "band": (self.layer.bands or ("",))[band]}
        columns = {"lon": self.lon[places].round(6), "lat": self.lat[places].round(6)}
        columns |= {"a": a, "b": b, "ratio": ratio, "difference": b - a}
        return {name: [text] * places.size for name, text in label.items()} | columns


def compare(
    a: Path, b: Path, out: Path, patterns: Sequence[str] = (), columns: Sequence[str] = ()
) -> str:
    """Write everything under `out`, and give a summary in words."""
    (first, second), changes = _sides(a, b, patterns, columns)
    tags = {"A": next(iter(first.values())).tags, "B": next(iter(second.values())).tags}
    about = {"compared": f"A: {a}. B: {b}."}
    for key in ("model", "ground", "credits", "limits"):
        about |= {f"{key}_{side}": own[key] for side, own in tags.items() if key in own}
    models = dict.fromkeys(own.get("model", "") for own in tags.values())
    with stamping("; ".join(model for model in models if NOT_OFFICIAL in model)):
        return _write(first, second, changes, about, out, draw_all=bool(patterns))


def _write(
    first: Maps,
    second: Maps,
    changes: list[Difference] | None,
    about: Mapping[str, str],
    out: Path,
    draw_all: bool,
) -> str:
    names = [name for name in first if name in second]
    pairs = (pair for name in names if (pair := _paired(name, first[name], second[name])))
    shown = [name for name in names if name.startswith(_HAZARD)] or names[:MOST_FIGURES]
    shown = names if len(names) <= MOST_FIGURES or draw_all else shown
    ratios: list[dict[str, Any]] = []
    largest, points = list[dict[str, Any]](), list[dict[str, Any]]()
    for pair in pairs:
        for band in range(len(pair.a)):
            ratios.append(_statistics(pair, band))
            largest += _largest(pair, band)
            points += [] if pair.frame else [pair.rows(band, pair.cells)]
        if pair.frame:
            _write_rasters(pair, pair.frame, out, about)
        if pair.layer.name in shown:
            _draw(pair, out, about["compared"])
    if not ratios:
        raise InputError(
            "The two have values at no common place. Check their extents and coordinates."
        )
    write_csv(out / "ratios.csv", {key: [row[key] for row in ratios] for key in ratios[0]})
    for name, blocks in (("largest_changes", largest), ("points", points)):
        if blocks:
            with csv_writer(out / f"{name}.csv") as write:
                for block in blocks:
                    write(block)
    if changes is not None:
        table = {name: [row[i] for row in changes] for i, name in enumerate(("key", "a", "b"))}
        write_csv(out / "config_differences.csv", table)
    if left := [path for path in out.glob("ratio_*.tif") if path.stem[6:] not in names]:
        logger.warning("%d ratios, such as %s, are of an earlier comparison.", len(left), left[0])
    return _in_words([row for row in ratios if row["map"] in shown], changes, len(names), out)


def _sides(
    a: Path, b: Path, patterns: Sequence[str], columns: Sequence[str]
) -> tuple[list[Maps], list[Difference] | None]:
    """The maps of each, under names that match; and how they were made, where both say."""
    for path in (path for path in (a, b) if not path.exists()):
        raise InputError("There is no such folder or file. Check the path.", file=path)
    tables = [path for path in (a, b) if path.is_file() and path.suffix.lower() in TABLE_SUFFIXES]
    if len(tables) == 2 or (columns and not tables) or not all("=" in c for c in columns):
        raise InputError("One side, and no more, may be a table. --column HEADER=MAP is for it.")
    folders = {path: Results(path) for path in (a, b) if path.is_dir()}
    sides: dict[Path, Maps] = {}
    for path in (path for path in (a, b) if path not in tables):
        own = folders.get(path)
        sides[path] = _matching(own.maps(), patterns) if own else {path.stem: Raster(path)}
    changes = None
    if tables:
        (maps,), chosen = sides.values(), (column.rpartition("=") for column in columns)
        sides[tables[0]] = read_published(tables[0], maps, {name: c for c, _, name in chosen})
    elif len(folders) < len(sides) and len(sides[a]) == len(sides[b]) == 1:
        (first,), (second,) = sides[a].values(), sides[b].values()
        name = b.stem if b.is_file() else a.stem
        return [{name: first}, {name: second}], differences(first.tags, second.tags)
    elif not sides[a].keys() & sides[b].keys():
        raise InputError(
            f"No map has the same name in both: {a} has {next(iter(sides[a]))}, and {b} has "
            f"{next(iter(sides[b]))}, among others. Name two GeoTIFFs."
        )
    elif a in folders and b in folders:
        for one, other in ((a, b), (b, a)):
            if alone := sorted(sides[one].keys() - sides[other].keys()):
                logger.warning("%d maps, such as %s, are only in %s.", len(alone), alone[0], one)
        if folders[a].manifest and folders[b].manifest:
            changes = run_differences(folders[a].manifest, folders[b].manifest)
    return [sides[a], sides[b]], changes


def _matching(maps: Maps, patterns: Sequence[str]) -> Maps:
    found = {} if patterns else maps
    for pattern in patterns:
        if not (own := [name for name in maps if fnmatchcase(name, pattern.removesuffix(".tif"))]):
            raise InputError(
                f"No map is named {pattern}. One is {next(iter(maps))}.", place="--map"
            )
        found |= {name: maps[name] for name in own}
    return found


def _paired(name: str, a: Raster | Points, b: Raster | Points) -> Pair | None:
    """At the points of a side that has them, or else on the coarser grid, which is A's if equal."""
    bands = [each.bands if isinstance(each, Raster) else [""] for each in (a, b)]
    shared = [band for band in bands[0] if band in bands[1]] if max(map(len, bands)) > 1 else [""]
    if not shared:
        raise InputError(f"The two sides of {name} share no band. Save one band of each alone.")
    own = next((each for each in (a, b) if isinstance(each, Points)), None)
    rasters = [each for each in (a, b) if isinstance(each, Raster) and each.grid]
    if not (base := own or max(rasters, key=lambda x: float(f"{x.cell_area:.6g}"), default=None)):
        raise InputError(f"Neither {name} has north up. Warp one in a GIS.")
    lon, lat = (base.lon, base.lat) if isinstance(base, Points) else base.centres()

    def values(side: Raster | Points) -> Floats:
        if isinstance(side, Points):
            same = np.array_equal([side.lon, side.lat], [lon, lat])
            return (side.values if same else side.at(lon, lat))[None]
        indices = [side.bands.index(band) if band else 0 for band in shared]
        return np.array([side.read(i) if side is base else side.at(lon, lat, i) for i in indices])

    first, second = values(a), _factor(name, a, b) * values(b)
    if np.isnan(first + second).all():
        logger.warning("%s has values on both sides at no place, and is left out.", name)
        return None
    cells = np.arange(lon.size) if own else np.flatnonzero(np.isfinite([first, second]).any((0, 1)))
    title, unit = (a.tags.get(key) or b.tags.get(key, "") for key in ("title", "units"))
    layer = Layer(name, title, "" if unit == "1" else unit, bands=tuple(filter(None, shared)))
    frame = base if isinstance(base, Raster) else None
    return Pair(layer, frame, cells, lon[cells], lat[cells], first[:, cells], second[:, cells])


def _factor(name: str, a: Raster | Points, b: Raster | Points) -> float:
    """From B's unit to A's. A side that states none is taken to have the other's."""
    first, second = (each.tags.get("units", "") for each in (a, b))
    if first == second or not (first and second):
        return 1.0
    for common in ("g", "m/s", "m", "s", "fraction"):
        if (own := conversion(first, common)) and (other := conversion(second, common)):
            return other / own
    raise InputError(f"{name} is in {first} in A, and in {second} in B. Compare like maps.")


def _statistics(pair: Pair, band: int) -> dict[str, Any]:
    (has_a, has_b), ratio = ~np.isnan([pair.a[band], pair.b[band]]), pair.ratio[band]
    row = {"map": pair.layer.name, "band": (pair.layer.bands or ("",))[band]}
    counts = {"places": has_a & has_b, "only_a": has_a & ~has_b, "only_b": has_b & ~has_a}
    known = ratio[~np.isnan(ratio)] if not np.isnan(ratio).all() else np.array([np.nan])
    spread = {key: float(f"{np.percentile(known, p):.6g}") for key, p in _STATISTICS.items()}
    return row | {key: int(which.sum()) for key, which in counts.items()} | spread


def _largest(pair: Pair, band: int) -> Iterator[dict[str, Any]]:
    with np.errstate(divide="ignore", invalid="ignore"):
        sizes = {"ratio": np.log(pair.ratio[band]), "difference": pair.b[band] - pair.a[band]}
    for measure, size in sizes.items():
        known = np.flatnonzero(~np.isnan(size))
        places = known[np.argsort(-np.abs(size[known]), kind="stable")[:LARGEST]]
        yield pair.rows(band, places) | {"largest_by": [measure] * places.size}


def _results(pair: Pair) -> list[tuple[Layer, Floats]]:
    name, layer = pair.layer.name, pair.layer
    return [
        (
            replace(layer, quantity=f"ratio_{name}", title="B / A", units="", kind="ratio"),
            pair.ratio,
        ),
        (
            replace(layer, quantity=f"difference_{name}", title="B - A", kind="signed"),
            pair.b - pair.a,
        ),
    ]


def _write_rasters(pair: Pair, frame: Raster, out: Path, about: Mapping[str, str]) -> None:
    assert frame.grid
    writer = GeoTiffWriter(frame.grid, pair.cells, frame.crs.to_wkt())
    for layer, values in _results(pair):
        path = out / f"{layer.name}.tif"
        writer.write(path, values, layer, about)
        write_style(path, layer, values)


def _draw(pair: Pair, out: Path, sides: str) -> None:
    from hazatlas.outputs.figures.canvas import Canvas
    from hazatlas.outputs.figures.maps import save_map_figure

    settings, frame = FigureSettings(), pair.frame
    cells = (frame.grid, pair.cells) if frame and frame.grid and frame.crs.is_geographic else None
    canvas = Canvas(pair.lon, pair.lat, (), settings, cells)
    top = replace(pair.layer, kind="shape" if np.nanmin([pair.a, pair.b]) < 0 else "amount")
    panels = [(replace(top, title="A"), pair.a), (replace(top, title="B"), pair.b), *_results(pair)]
    values = {layer.title: each[0].astype(np.float32) for layer, each in panels}
    layers = tuple(layer for layer, _ in panels)
    title = ", ".join([pair.layer.name, *pair.layer.bands[:1]])
    page = MapFigure(pair.layer.name, title, (layers[:2], layers[2:]), "rows")
    save_map_figure(page, canvas, lambda x: values[x.title], sides, settings, out / "figures")


def _in_words(
    ratios: Sequence[Mapping[str, Any]], changes: Sequence[Difference] | None, maps: int, out: Path
) -> str:
    lines = []
    if changes is not None:
        lines = [
            "What differs, from A to B:" if changes else "Nothing differs in how they were made."
        ]
        lines += [f"  {key}: {a[:80]} -> {b[:80]}" for key, a, b in changes[:30]]
        lines += [f"  and {len(changes) - 30} more"] * (len(changes) > 30)
    labels = [f"{row['map']} {row['band']}".strip() for row in ratios]
    width = max(map(len, ["B over A", *labels]))
    lines.append("B over A".ljust(width) + "".join(f"{k:>9}" for k in (*_STATISTICS, "places")))
    for label, row in zip(labels, ratios, strict=True):
        numbers = "".join(f"{row[key]:9.3f}" for key in _STATISTICS)
        lines.append(f"{label:<{width}}{numbers}{row['places']:9,}")
    return "\n".join([*lines, f"{out} has the comparison of {maps} map{'s' * (maps > 1)}."])
