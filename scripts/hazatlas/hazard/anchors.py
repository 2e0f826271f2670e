"""Any ground from the tables of a few anchor grounds.

Most of a site term multiplies every rupture's motion alike, which only shifts a hazard curve along
the ln levels. What is left, such as soil that softens under strong shaking, is the ground's
*shape*. It changes slowly, so it is interpolated between the two anchors a and b around it:

    rate(ln y) = blend, with a share w, of rate_a(ln y - shift_a) and rate_b(ln y - shift_b)

Shifts and shapes come from the model's own answers for a few probe ruptures on each ground. So no
model need declare its breakpoints, and classes, basin depths and xvf are all treated alike. A
ground that no two anchors give within the allowed error is its own anchor, which is exact.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Singles
from hazatlas.core.jit import FAST_MATH, kernel
from hazatlas.core.measures import Imt
from hazatlas.core.sites import SITE_PARAMETERS, Sites, ground_arrays
from hazatlas.core.vector_math import lagrange_cubic
from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.grounds import distinct_grounds
from hazatlas.hazard.rectangles import Rectangles, rectangles_of, scenario_at
from hazatlas.model.hazard_model import Branch, HazardModel

PROBE_RUPTURES, PROBE_DISTANCES, NEAREST_PROBE_KM = 8, 6, 8.0
PROBE_EPSILON = 2.5  # motion is compared at the median, and this many sigmas above it
SAMPLED_GROUNDS, MOST_ANCHORS = 1000, 64
SAMPLE_MARGIN = 0.75  # the sample must fit this much better, so that the grounds between it fit
# A blend of curves whose shapes differ by d errs in ln level by about this times w (1 - w) d^2.
BLENDING_ERROR = 0.25
SAME_MOTION = 1e-4  # in ln units
SPARE_SHIFT = 0.3  # in ln units, beyond the largest shift in the sample
USUAL_SIGMA = 0.45
# With less scatter a curve has corners, which no interpolation follows.
LEAST_SIGMA, LEAST_TRUNCATION = 0.2, 2.0
VALUES_AT_ONCE = 500_000


class Probes(NamedTuple):
    """Ruptures that span a region's magnitudes, depths and mechanisms, from near to far."""

    ruptures: Rectangles  # of [rupture, 1, 1]
    repi: Floats  # [rupture, distance, 1]

    @classmethod
    def of(cls, model: HazardModel, region: str) -> "Probes":
        """Each further rupture is the one least like those before."""
        rows = np.concatenate(
            [
                rectangles_of(s.typical_shape(), s.magnitudes[[0, s.magnitudes.size // 2, -1]])[
                    0
                ].as_rows()
                for s in model.sources
                if s.region == region and s.magnitudes.size
            ]
        )
        every = Rectangles(*rows.T)
        traits = np.nan_to_num([every.mag, every.hypo_depth, every.rake, every.dip])
        traits /= np.ptp(traits, axis=1, keepdims=True) + 1e-9
        traits[0] *= 3  # magnitude matters most
        chosen, unlikeness = [int(np.argmax(traits[0] - traits[1]))], np.inf
        while len(chosen) < PROBE_RUPTURES:
            gaps = np.abs(traits - traits[:, chosen[-1:]]).sum(axis=0)
            unlikeness = np.minimum(unlikeness, gaps)
            chosen.append(int(np.argmax(unlikeness)))
        ruptures = every.take(np.unique(chosen)[:, None, None])
        farthest = np.maximum(model.reach[region].at(ruptures.mag[:, 0]), 2 * NEAREST_PROBE_KM)
        repi = np.geomspace(NEAREST_PROBE_KM, farthest, PROBE_DISTANCES - 1, axis=1)
        return cls(ruptures, np.insert(repi, 0, 0.0, axis=1))

    def motions(self, branch: Branch, imts: Sequence[Imt], grounds: Sites) -> Floats:
        """ln motion [ground, imt, (median, high), probe]."""
        scenario = scenario_at(self.ruptures, self.repi, self.ruptures.strike + 90, grounds)
        ln_median, sigma = branch.motion(scenario, imts)
        both = np.stack([ln_median, ln_median + PROBE_EPSILON * sigma], axis=1)
        return np.moveaxis(both, -1, 0).reshape(len(grounds), len(imts), 2, -1)


class Blend(NamedTuple):
    """How each of some grounds comes from two anchors."""

    anchors: Ints  # [ground, 2]; -1 where the ground is its own anchor
    share: Floats  # [ground]: the second anchor's
    shifts: Floats  # [ground, 2, imt]: the ground's ln motion less each anchor's
    error: Floats  # [ground]: in ln level, at the worst probe


@dataclass(frozen=True, eq=False)
class Anchors:
    """The anchor grounds of some branches that all respond to the ground alike."""

    branches: tuple[Branch, ...]
    imts: tuple[Imt, ...]
    probes: Probes
    grounds: Sites
    motions: Floats  # of the first branch on them, as `Probes.motions` gives
    ln_levels: Floats  # [imt, level], evenly spaced: those of the anchors' curves
    allowed_error: float
    largest_shift: float  # that those levels leave room for

    def blend(self, sites: Sites) -> Blend:
        """For each site. It depends on that site's ground alone."""
        first, label = distinct_grounds([branch.gmm for branch in self.branches], sites)
        step = max(VALUES_AT_ONCE // self.motions[0].size, 1)
        parts = (sites.take(first[at : at + step]) for at in range(0, first.size, step))
        fits = [
            fit(self.probes.motions(self.branches[0], self.imts, part), self.motions)
            for part in parts
        ]
        blend = Blend(*(np.concatenate(each)[label] for each in zip(*fits, strict=True)))
        too_far = np.abs(blend.shifts).max(axis=(1, 2)) > self.largest_shift
        unfit = too_far | (blend.error > self.allowed_error)
        blend.anchors[unfit], blend.share[unfit], blend.shifts[unfit] = -1, 0.0, 0.0
        return blend

    def stand_ins(self, sites: Sites, blend: Blend) -> tuple[Sites, Ints]:
        """The sites on their anchors' grounds, and the rows [site, 2] of each one's among them."""
        second = np.flatnonzero(blend.share > 0)
        rows = np.arange(len(sites))[:, None].repeat(2, axis=1)
        rows[second, 1] = len(sites) + np.arange(second.size)
        anchor = np.append(blend.anchors[:, 0], blend.anchors[second, 1])
        moved = sites.take(np.append(rows[:, 0], second))
        grounds = {
            name: np.where(anchor < 0, getattr(moved, name), values[anchor])
            for name, values in ground_arrays(self.grounds).items()
        }
        return moved.with_ground(**grounds), rows


def choose_anchors(
    model: HazardModel,
    region: str,
    branches: Sequence[Branch],
    imts: tuple[Imt, ...],
    levels: Floats,
    sites: Sites,
) -> Iterator[Anchors]:
    """Anchors among the sites' own grounds, for those of some branches that can have them."""
    if model.truncation.level < LEAST_TRUNCATION:
        return
    probes, accuracy = Probes.of(model, region), Accuracy.of(model)
    sample = sample_grounds(branches, replace(sites, names=()))
    found: list[tuple[Floats, list[Branch], list[Floats]]] = []
    for branch in branches:
        motions = probes.motions(branch, imts, sample)
        sigma = (motions[:, :, 1] - motions[:, :, 0]) / PROBE_EPSILON
        if sigma.min() < LEAST_SIGMA:
            continue
        alike = (each for each in found if np.ptp(motions - each[0], axis=0).max() < SAME_MOTION)
        if (group := next(alike, None)) is None:
            found.append(group := (motions, [], []))
        group[1].append(branch)
        # Below this motion every rupture exceeds, and the curve is flat.
        certain = (motions[:, :, 0] - min(model.truncation.level + 1, 5) * sigma).min(axis=(0, 2))
        group[2].append(np.array([certain, sigma.mean(axis=(0, 2))]))
    for motions, members, ranges in found:
        chosen = fewest_anchors(motions, SAMPLE_MARGIN * accuracy.ground_error)
        shift = float(np.abs(fit(motions, motions[chosen]).shifts).max()) + SPARE_SHIFT
        certain, sigma = np.min(ranges, axis=0)
        step = accuracy.anchor_level_step * min(model.truncation.level / 3, 1) ** 2
        step *= min(sigma.min() / USUAL_SIGMA, 1)
        low, high = np.maximum(np.log(levels[:, 0]) - shift, certain), np.log(levels[:, -1]) + shift
        count = max(math.ceil((high - low).max() / step), 0) + 5  # the cubic needs two at each end
        ln_levels = step * (np.floor(low / step)[:, None] - 1 + np.arange(count))
        yield Anchors(
            tuple(members), imts, probes, sample.take(chosen), motions[chosen], ln_levels,
            accuracy.ground_error, shift,
        )  # fmt: skip


def sample_grounds(branches: Sequence[Branch], sites: Sites, count: int = SAMPLED_GROUNDS) -> Sites:
    """Distinct grounds that are evenly spread, with each class and each parameter's extremes."""
    grounds = sites.take(distinct_grounds([branch.gmm for branch in branches], sites)[0])
    chosen = [np.linspace(0, len(grounds) - 1, count).astype(np.int64)]
    for name, values in ground_arrays(grounds).items():
        first = np.unique(values, return_index=True)[1]  # NaN comes last
        chosen.append(
            first if SITE_PARAMETERS[name].is_discrete else first[[0, -2 % first.size, -1]]
        )
    return grounds.take(np.unique(np.concatenate(chosen)))


def fewest_anchors(motions: Floats, error: float, shifting: bool = True) -> Ints:
    """The ground that fits worst becomes an anchor, until all fit."""
    offsets = motions.mean(axis=(1, 2, 3))
    from_first = fit(motions, motions[:1], shifting).error
    if from_first.max() <= error:  # the middle one needs the least shifts
        return np.array([np.abs(offsets - (offsets.min() + offsets.max()) / 2).argmin()])
    chosen = [int(from_first.argmax())]
    while len(chosen) < MOST_ANCHORS:
        errors = fit(motions, motions[chosen], shifting).error
        if errors.max() <= error:
            break
        chosen.append(int(errors.argmax()))
    return np.array(chosen)


def fit(motions: Floats, anchors: Floats, shifting: bool = True) -> Blend:
    """Each ground's nearest anchor in shape, and the second one that leaves the least error."""
    offsets, anchor_offsets = (shifting * each.mean(axis=(2, 3)) for each in (motions, anchors))
    shapes = (motions - offsets[..., None, None]).reshape(len(motions), -1)
    fixed = (anchors - anchor_offsets[..., None, None]).reshape(len(anchors), -1)
    # Mean squared distances, [ground, anchor] and [anchor, anchor].
    apart, between = (_mean_squares(each - fixed[0], fixed - fixed[0]) for each in (shapes, fixed))
    first = apart.argmin(axis=1)
    nearest, span = apart.min(axis=1, keepdims=True), between[first]
    shares = np.clip((nearest + span - apart) / (2 * span + 1e-12), 0.0, 0.5)
    left = np.sqrt(np.maximum(nearest - shares**2 * span, 0.0))
    second = (left + BLENDING_ERROR * shares * (1 - shares) * span).argmin(axis=1)
    share = shares[np.arange(first.size), second]
    towards = fixed[second] - fixed[first]
    length = np.abs(towards).max(axis=1)
    share[share * length < SAME_MOTION] = 0.0
    error = np.abs(shapes - fixed[first] - share[:, None] * towards).max(axis=1)
    error += BLENDING_ERROR * share * (1 - share) * length**2
    pair = np.column_stack([first, np.where(share > 0, second, first)])
    return Blend(pair, share, offsets[:, None] - anchor_offsets[pair], error)


def _mean_squares(rows: Floats, others: Floats) -> Floats:
    squares = np.einsum("ij,ij->i", rows, rows)[:, None] + np.einsum("ij,ij->i", others, others)
    return np.maximum(squares - 2 * rows @ others.T, 0.0) / rows.shape[1]


def blended_rates(
    anchors: Anchors, blend: Blend, rates: Singles, rows: Ints, levels: Floats
) -> Singles:
    """Rates [site, imt, level] from the stand-ins' `rates`, which are overwritten."""
    for _ in range(3):  # the 8th root is nearly as straight as the logarithm, and can reach zero
        np.sqrt(rates, out=rates)
    start, step = anchors.ln_levels[:, :1], anchors.ln_levels[0, 1] - anchors.ln_levels[0, 0]
    out = np.zeros((len(rows), *levels.shape), np.float32)
    for side, share in enumerate((1 - blend.share, blend.share)):
        places = (np.log(levels) - start) / step
        _add_shifted(rates, rows[:, side].copy(), share, places, blend.shifts[:, side] / step, out)
    for _ in range(3):
        np.square(out, out=out)
    return out


@kernel(fastmath=FAST_MATH)
def _add_shifted(
    curves: Singles, rows: Ints, shares: Floats, places: Floats, shifts: Floats, out: Singles
) -> None:
    """Add a share of each site's row of `curves`, read at `places` [imt, level] less its shift."""
    last = curves.shape[2] - 3
    for site in np.flatnonzero(shares):
        for imt in range(places.shape[0]):
            curve, previous = curves[rows[site], imt], np.inf
            for level in range(places.shape[1]):
                place = max(places[imt, level] - shifts[site, imt], 1.0)
                node = min(int(place), last)
                t = place - node
                a, b, c, d = curve[node - 1], curve[node], curve[node + 1], curve[node + 2]
                cubic = lagrange_cubic(a, b, c, d, t)
                previous = min(max(cubic, c), b, previous)  # a curve never rises
                out[site, imt, level] += shares[site] * previous
