"""Where the ruptures of one magnitude lie on a fault: OpenQuake's rules, without its mesh.

A rupture is a *window* (start, end, top, bottom) in fractions along strike and down dip. The
equally likely windows of a magnitude are a table [i, j, 4], read bilinearly over the unit square.
"""

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.constants import EARTH_RADIUS_KM
from hazatlas.hazard.faults.surface import Mesh, step_lengths

WHOLE_SURFACE = np.tile([0.0, 1.0, 0.0, 1.0], (2, 2, 1))
# OpenQuake counts each column of a complex fault's mesh about twice, even where the fault is too
# narrow for a rupture to float down dip. On an endlessly fine mesh those ruptures would weigh
# nothing, and a large magnitude would crowd into the one spot that is just wide enough, which no
# practical mesh comes near. So they weigh what they do on a mesh with this many rows.
NOMINAL_ROWS = 20
_KNOTS_ALONG = 65
_KNOTS_DOWN = 9
_TRIAL_STARTS = 257


def simple_windows(area: float, aspect_ratio: float, length: float, width: float) -> Floats:
    """Rectangles of `area` km2, reshaped where they would overhang a fault of that size."""
    rupture_width = min(max(np.sqrt(area / aspect_ratio), area / length), width)
    along, down = min(area / rupture_width / length, 1.0), rupture_width / width
    return np.array(
        [
            [[start, start + along, top, top + down] for top in (0.0, 1 - down)]
            for start in (0.0, 1 - along)
        ]
    )


class ComplexFloating:
    """Samples of a complex fault, whose top left corners are even over the mesh where they fit.

    A rupture runs along strike until it has its length, then down dip until it has its area.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.along, self.down = mesh.along, mesh.down
        points = mesh.points
        # The flat frame overstates horizontal lengths at depth.
        shrink = 1 - points[:, :-1, 2] / EARTH_RADIUS_KM
        self.lengths = np.pad((shrink * step_lengths(points, 1)).cumsum(axis=1), ((0, 0), (1, 0)))
        normals = np.cross(points[:-1, 1:] - points[1:, :-1], points[1:, 1:] - points[:-1, :-1])
        normals[..., 2] *= shrink[1:]
        cells = 0.5 * shrink[1:] * np.linalg.norm(normals, axis=-1)
        # [row, column]: the area above and before each corner.
        self.areas = np.pad(cells.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))

    def windows(self, area: float, aspect_ratio: float) -> Floats:
        """The table of windows for ruptures of `area` km2."""
        total = self.areas[-1]
        if area >= total[-1]:
            return WHOLE_SURFACE
        length = np.sqrt(area * aspect_ratio)
        last_starts = np.array(
            [np.interp(row[-1] - length, row, self.along) for row in self.lengths]
        )
        last_full_width = np.interp(total[-1] - area, total, self.along)
        # OpenQuake stops at the top row if a rupture there lacks area before it lacks length.
        if last_full_width <= last_starts[0]:
            return self._along_top(area, length, last_full_width)
        if last_starts.max() > 0:
            windows = self._over_surface(area, length, last_starts)
            if windows is not None:
                return windows
        return self._down_first_column(area, length)

    def _along_top(self, area: float, length: float, last_start: float) -> Floats:
        """Samples that hang from the top edge, lengthened where the fault is too narrow."""
        starts = np.linspace(0, last_start, _KNOTS_ALONG)
        ends = np.maximum(self._ends(starts, length)[0], self._full_width_ends(starts, area))
        return np.repeat(self._table(starts, ends, np.zeros_like(starts), area)[:, None], 2, axis=1)

    def _down_first_column(self, area: float, length: float) -> Floats:
        """Samples as long as the fault, which float down dip only."""
        start = np.zeros(1)
        ends = self._ends(start, length)
        lowest = _first_crossing(self._spare_area(start, ends, area), self.down)
        tops = np.linspace(0, lowest[0], _KNOTS_ALONG)
        table = self._table(0 * tops, np.interp(tops, self.down, ends[:, 0]), tops, area)
        return np.repeat(table[None], 2, axis=0)

    def _over_surface(self, area: float, length: float, last_starts: Floats) -> Floats | None:
        """Samples that float both ways, or None if there is no room for that."""
        trials = np.linspace(0, last_starts.max(), _TRIAL_STARTS)
        middles = 0.5 * (trials[1:] + trials[:-1])
        highest, lowest = self._range_of_tops(middles, area, length)
        # A column has a rupture for each row that fits, and for the first that does not. If none
        # fits, the top row's is lengthened.
        rows = NOMINAL_ROWS * (lowest - highest)
        counts = np.where(rows > 0, rows + 1.5, np.where(middles < last_starts[0], 2.0, 0.0))
        room = np.cumsum(np.concatenate([[0.0], counts]))
        if room[-1] == 0:
            return None
        # Knots at equal steps of probability; the two outermost stay just inside the room.
        shares = np.linspace(1e-9, 1 - 1e-9, _KNOTS_ALONG)
        starts = np.interp(shares * room[-1], room, trials)
        highest, lowest = self._range_of_tops(starts, area, length)
        tops = np.linspace(highest, np.maximum(highest, lowest), _KNOTS_DOWN, axis=1)
        row_ends = self._ends(starts, length).T
        ends = np.array([np.interp(t, self.down, e) for t, e in zip(tops, row_ends, strict=True)])
        lengthened = np.maximum(self._full_width_ends(starts, area)[:, None] - ends, 0)
        first_half = 0.5 + 0.5 * np.sign(np.linspace(1, -1, _KNOTS_DOWN))
        ends += lengthened * first_half * (lowest <= 0)[:, None]
        table = self._table(starts.repeat(_KNOTS_DOWN), ends.ravel(), tops.ravel(), area)
        return table.reshape(_KNOTS_ALONG, _KNOTS_DOWN, 4)

    def _range_of_tops(self, starts: Floats, area: float, length: float) -> tuple[Floats, Floats]:
        """The highest and lowest top at which a rupture fits, for each start."""
        spare_length = self.lengths[:, -1:] - self._at(self.lengths, starts) - length
        highest = _first_crossing(-spare_length, self.down)
        spare_length[self.down[:, None] < highest] = 0
        spare_area = self._spare_area(starts, self._ends(starts, length), area)
        lowest = [_first_crossing(spare, self.down) for spare in (spare_length, spare_area)]
        return highest, np.minimum(*lowest)

    def _ends(self, starts: Floats, length: float) -> Floats:
        """[row, start]: where a rupture ends."""
        reached = self._at(self.lengths, starts) + length
        pairs = zip(reached, self.lengths, strict=True)
        return np.array([np.interp(wanted, row, self.along) for wanted, row in pairs])

    def _full_width_ends(self, starts: Floats, area: float) -> Floats:
        total = self.areas[-1]
        return np.interp(np.interp(starts, self.along, total) + area, total, self.along)

    def _spare_area(self, starts: Floats, ends: Floats, area: float) -> Floats:
        """[row, start]: the area from that row down to the bottom edge, less the rupture's."""
        below = self.areas[-1] - self.areas
        to_end = [np.interp(end, self.along, row) for end, row in zip(ends, below, strict=True)]
        return np.array(to_end) - self._at(below, starts) - area

    def _table(self, starts: Floats, ends: Floats, tops: Floats, area: float) -> Floats:
        """[rupture, 4], with the bottoms that give each its area."""
        strips = self._at(self.areas, ends) - self._at(self.areas, starts)
        position = np.interp(tops, self.down, np.arange(len(self.down)))
        row = np.minimum(position.astype(int), len(self.down) - 2)
        upper, lower = (strips[r, np.arange(len(tops))] for r in (row, row + 1))
        above = upper + (position - row) * (lower - upper)
        bottoms = _first_crossing(above + area - strips, self.down)
        return np.column_stack([starts, ends, tops, bottoms])

    def _at(self, values: Floats, fractions: Floats) -> Floats:
        return np.array([np.interp(fractions, self.along, row) for row in values])


def _first_crossing(values: Floats, fractions: Floats) -> Floats:
    """For each column of `values`, the fraction at which it first turns negative, or else 1."""
    negative = values < 0
    after = negative.argmax(axis=0)
    before, columns = np.maximum(after - 1, 0), np.arange(values.shape[1])
    first, second = values[before, columns], values[after, columns]
    share = np.divide(first, first - second, out=np.zeros_like(first), where=after > 0)
    crossing = fractions[before] + share * (fractions[after] - fractions[before])
    return np.where(negative.any(axis=0), crossing, 1.0)
