"""Tables: the rates of exceedance that one unit of weight on each node causes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats, Singles
from hazatlas.core.sites import Ground
from hazatlas.hazard.exceedance import Exceedance
from hazatlas.hazard.rectangles import Rectangles
from hazatlas.hazard.zones.blending import add_interpolated
from hazatlas.hazard.zones.lookup import Lookups
from hazatlas.hazard.zones.patterns import Pattern, evaluation_grid, node_scenarios

# Smaller entries become 0: their products would be denormal, which is slow.
SMALLEST_ENTRY = 1e-30
SAMPLING_ALLOWANCE = 1.1  # a ring is sampled a little outside its radius


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a pattern's table that lie on some rings."""

    pattern: Pattern
    rings: range
    values: Singles  # [node on those rings, imt * level]

    @property
    def first_node(self) -> int:
        """The node of the first row."""
        return self.pattern.grid.nodes_of(self.rings).start


def row_count(pattern: Pattern, rings: range) -> int:
    """The number of nodes on some rings of a pattern's grid."""
    nodes = pattern.grid.nodes_of(rings)
    return nodes.stop - nodes.start


def family_order(pattern: Pattern) -> tuple[str, int, float, float]:
    """A sort key that brings together the patterns that may share ruptures."""
    layout = pattern.layout
    return layout.region, layout.quadrants, layout.strike, float(pattern.ruptures.hypo_depth[0])


def tabulate(
    exceedance: Exceedance, wanted: Sequence[tuple[Pattern, range]], ground: Ground
) -> list[Table]:
    """The tables of some patterns on some of their rings.

    A rupture that several patterns hold is evaluated once, on a grid that suits its own size.
    """
    columns = exceedance.levels.size
    tables = [
        Table(pattern, rings, np.zeros((row_count(pattern, rings), columns), dtype=np.float32))
        for pattern, rings in wanted
    ]
    families = defaultdict(list)
    for table in tables:
        layout, ruptures = table.pattern.layout, table.pattern.ruptures
        classes, rows = layout.size_classes(ruptures), ruptures.as_rows()
        depths = np.unique(ruptures.hypo_depth).tobytes()
        for size_class in np.unique(classes).tolist():
            chosen = classes == size_class
            member = table, rows[chosen], table.pattern.rates[chosen]
            families[layout, size_class, depths].append(member)
    for region in sorted({layout.region for layout, _, _ in families}):
        patterns = [pattern for pattern, _ in wanted if pattern.layout.region == region]
        lookups = Lookups(exceedance, region, ground, max(map(_farthest_km, patterns)))
        for (layout, size_class, _), members in families.items():
            if layout.region == region:
                _add_family(exceedance, lookups, size_class, members, ground)
    for table in tables:
        table.values[...] *= table.values >= SMALLEST_ENTRY
    return tables


def _farthest_km(pattern: Pattern) -> float:
    """Beyond any distance from a node of its grids to one of its ruptures."""
    return SAMPLING_ALLOWANCE * pattern.radii[-1] + pattern.ruptures.hypo_depth.max()


def _add_family(
    exceedance: Exceedance,
    lookups: Lookups,
    size_class: int,
    members: Sequence[tuple[Table, Floats, Floats]],
    ground: Ground,
) -> None:
    """Add ruptures of one size class to the tables that hold them, each at its own rates."""
    tables = [table for table, _, _ in members]
    layout = tables[0].pattern.layout
    reach = exceedance.model.reach[layout.region]
    grid = evaluation_grid(size_class, [table.pattern for table in tables])
    rings = range(min(t.rings.start for t in tables), max(t.rings.stop for t in tables))
    nodes = grid.nodes_of(rings)
    count = nodes.stop - nodes.start
    if not count:
        return
    distinct, rates = _distinct_ruptures(members)
    blends = []
    for table in tables:
        fine = table.pattern.grid
        shared = fine.nodes_of(range(table.rings.start, min(table.rings.stop, grid.radii.size)))
        before, share = grid.locate(fine.ring[shared], fine.angle[shared])
        blends.append((before - nodes.start, share))

    looked_up, direct, is_alone = lookups.of(distinct), lookups.direct, len(tables) == 1
    step = max(exceedance.batch // count, 1)
    for batch in (slice(start, start + step) for start in range(0, len(distinct), step)):
        scenario, in_reach = node_scenarios(
            layout, grid, nodes, distinct.take(batch), reach, ground
        )
        if direct:
            amounts = in_reach * rates[0, batch, None] if is_alone else in_reach
            each = direct.on_nodes(layout.region, scenario, amounts, summed=is_alone)
            each = each.reshape(*each.shape[:2], -1)
        for table, own_rates, blend in zip(tables, rates[:, batch], blends, strict=True):
            if not own_rates.any():
                continue
            if direct:
                by_level = each if is_alone else own_rates @ each
                coarse = by_level.reshape(-1, count).T.copy()
            else:
                coarse = np.zeros((count, exceedance.levels.size), np.float32)
            for lookup in looked_up:
                lookup.add(batch, scenario, own_rates[:, None] * in_reach, coarse)
            add_interpolated(coarse, *blend, table.values)


def _distinct_ruptures(
    members: Sequence[tuple[Table, Floats, Floats]],
) -> tuple[Rectangles, Singles]:
    """The distinct ruptures of a family, and each member's rates of them [member, rupture]."""
    rows = np.concatenate([ruptures for _, ruptures, _ in members])
    as_bytes = rows.view(f"V{rows.strides[0]}").ravel()  # so that NaN rakes are equal
    _, first, rupture = np.unique(as_bytes, return_index=True, return_inverse=True)
    member = np.repeat(np.arange(len(members)), [len(rates) for _, _, rates in members])
    rates = np.zeros((len(members), first.size))
    np.add.at(rates, (member, rupture), np.concatenate([rates for _, _, rates in members]))
    return Rectangles(*rows[first].T), rates.astype(np.float32)
