"""What a whole logic tree gives at some sites. No component outlives its cluster of sites."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from hazatlas.core.arrays import Floats, Ints, Reals, Singles
from hazatlas.core.curves import Curves
from hazatlas.core.loglog import evaluate_curves
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Ground, Sites
from hazatlas.hazard.engine import checked_levels
from hazatlas.hazard.grounds import check_ground
from hazatlas.hazard.tree.components import Components, Piece, prepare_components
from hazatlas.hazard.tree.paths import NOT_MET, Paths, branch_sets, motion_set
from hazatlas.hazard.tree.quantiles import convolved_quantiles, listed_quantiles
from hazatlas.hazard.tree.shares import variance_shares
from hazatlas.hazard.tree.sums import BySourcePath, listed_rates, mean_rates, runs, weighted_rates
from hazatlas.model.hazard_model import HazardModel, check_periods


@dataclass(frozen=True, eq=False)
class Tree:
    """A model's logic tree, made ready for some measures and levels."""

    paths: Paths
    components: Components
    imts: tuple[Imt, ...]
    levels: Floats  # [imt, level]
    ground: Ground  # where a site states none
    branch_sets: tuple[str, ...]

    def at_levels(self, imt: int, values: Reals) -> Reals:
        """Curves [..., level] at some pieces' levels, brought to all the tree's."""
        known, wanted = np.log(self.components.levels[imt]), np.log(self.levels[imt])
        # Interpolated weights can let a curve rise a little where two paths cross.
        rows = np.minimum.accumulate(values, axis=-1).reshape(-1, values.shape[-1])
        rows = np.pad(rows, ((0, 0), (0, known.size - rows.shape[1])))
        if known.size < wanted.size:
            faint = np.flatnonzero(~np.isin(wanted, known))
            between = evaluate_curves(known, rows, np.tile(wanted[faint], (len(rows), 1)))
            rows = np.insert(rows, faint - np.arange(faint.size), between, axis=1)
        return rows.reshape(*values.shape[:-1], -1)

    def pieces(self, sites: Sites) -> Iterator[tuple[Ints, int, list[Piece]]]:
        """As `Components.pieces`, less the sites that have no Vs30 or are far out of reach."""
        known = np.flatnonzero(~np.isnan(sites.vs30))
        if known.size:
            for some, imt, pieces in self.components.pieces(replace(sites.take(known), names=())):
                if pieces:
                    yield known[some], imt, pieces

    def no_hazard(self, sites: Sites, count: int) -> Singles:
        """Rates [count, site, imt, level] that are 0, or NaN where a site has no Vs30."""
        rates = np.zeros((count, len(sites), *self.levels.shape), np.float32)
        rates[:, np.isnan(sites.vs30)] = np.nan
        return rates


@dataclass(frozen=True)
class Statistics:
    """Over the paths. The curves hold annual rates."""

    quantiles: dict[float, Curves]
    shares: Singles  # [site, imt, return period, entry of `branch_sets` and then the interactions]

    def select(self, imts: Sequence[Imt]) -> "Statistics":
        """Those of some intensity measures, in the order given."""
        rows = [next(iter(self.quantiles.values())).index(imt) for imt in imts]
        chosen = {each: curves.select(imts) for each, curves in self.quantiles.items()}
        return Statistics(chosen, self.shares[:, rows])


@dataclass(frozen=True)
class BranchCurves:
    """For each branch of one set, the mean hazard where the set takes that branch."""

    name: str
    group: str  # its entry in `branch_sets`
    ids: tuple[str, ...]
    weights: Floats  # [branch, imt]
    curves: tuple[Curves, ...]


def prepare_tree(model: HazardModel, imts: Sequence[Imt], levels: ArrayLike, sites: Sites) -> Tree:
    """`sites` are all those of a run, so that no result depends on the tiles."""
    imts, levels = tuple(imts), checked_levels(levels, len(imts))
    sites = replace(sites.take(~np.isnan(sites.vs30)), names=())
    paths = Paths.of(model)
    check_periods(model, imts)
    check_ground(model, paths.choices, sites)
    found = (
        prepare_components(model, imts, levels, sites, paths.draws is None)
        if len(sites)
        else Components(levels, (), ())
    )
    return Tree(paths, found, imts, levels, model.ground, tuple(branch_sets(model)))


def tree_statistics(
    tree: Tree, sites: Sites, quantiles: Sequence[float], return_periods: Sequence[float] = ()
) -> Statistics:
    """The quantile curves, and the shares of the variance at some return periods."""
    wanted, years = np.array(sorted(quantiles), float), np.array(return_periods, float)
    rates = tree.no_hazard(sites, wanted.size)
    shape = len(sites), len(tree.imts), years.size, len(tree.branch_sets) + 1
    shares = np.full(shape, np.nan, np.float32)
    for some, index, pieces in tree.pieces(sites):
        imt, levels = tree.imts[index], tree.components.levels[index]
        if wanted.size:
            rates[:, some, index] = tree.at_levels(
                index, quantile_rates(pieces, tree.paths, imt, wanted)
            )
        if years.size and tree.branch_sets:
            shares[some, index] = variance_shares(pieces, tree.paths, imt, levels, years)
    np.maximum.accumulate(rates, axis=0, out=rates)  # each was interpolated alone
    curves = {q: Curves(tree.imts, tree.levels, rates[wanted.searchsorted(q)]) for q in quantiles}
    return Statistics(curves, shares)


def quantile_rates(
    pieces: Sequence[Piece], paths: Paths, imt: Imt, wanted: Floats, years: float | None = None
) -> Singles:
    """[quantile, site, level], for ascending quantiles.

    With `years`, it is the paths' probabilities in that time that are interpolated.
    """
    sites, _, _, levels = pieces[0].rates.shape
    if paths.draws is not None and paths.has_all_sources:
        by_path = BySourcePath(pieces, paths, imt)
        out = np.empty((sites, levels, wanted.size), np.float32)
        for some in runs(sites, math.prod(by_path.shape)):
            convolved_quantiles(by_path.rates(some), by_path.structure, wanted, out[some])
        out = np.moveaxis(out, 2, 0)
    else:
        weights = paths.listed(imt).weights
        rows = (
            np.ascontiguousarray(each).reshape(-1, weights.size)
            for each in listed_rates(pieces, paths, imt)
        )
        out = np.hstack([listed_quantiles(each, weights, wanted, years) for each in rows])
        out = out.reshape(wanted.size, sites, levels)
    return out


def mean_probability(pieces: Sequence[Piece], paths: Paths, imt: Imt, years: float) -> Floats:
    """[site, level]: the mean of the paths' probabilities of exceedance in some years.

    Under a source path s the regions choose independently, so

        P = sum over s of w(s) (1 - product over regions of (1 - P(s, region))),
        P(s, region) = sum over its choices c of w(c) (1 - exp(-years * rate(s, region, c))).

    A sample of source paths is first scaled to the exact mean rate.
    """
    by_path, exact = BySourcePath(pieces, paths, imt), mean_rates(pieces, paths, imt)
    (source_weights, choice_weights, starts), out = by_path.structure, np.empty(exact.shape)
    for some in runs(len(exact), math.prod(by_path.shape)):
        rates = by_path.rates(some).astype(float)
        if not paths.has_all_sources:
            sampled = source_weights @ (choice_weights @ rates)
            rates *= (exact[some] / np.where(sampled, sampled, 1.0))[:, None, None]
        chances = np.add.reduceat(
            choice_weights[:, None] * -np.expm1(-years * rates), starts[:-1], 2
        )
        with np.errstate(divide="ignore"):
            out[some] = source_weights @ -np.expm1(np.log1p(-chances.clip(max=1)).sum(axis=2))
    return out


def branch_curves(tree: Tree, sites: Sites) -> list[BranchCurves]:
    """For each set that offers a choice: the source sets, and then the regions."""
    paths = tree.paths
    by_source = [
        (n, own, group)
        for n, (own, group) in enumerate(zip(paths.sets, paths.groups, strict=True))
        if group
    ]
    regions = {region: own for region, own in paths.choices.items() if len(own) > 1}
    given = [
        _bundle_weights(paths, n, b) for n, own, _ in by_source for b in range(len(own.branches))
    ]
    rates = tree.no_hazard(sites, len(given) + sum(map(len, regions.values())))
    for some, index, pieces in tree.pieces(sites):
        choices = {each: paths.choice_weights(each, tree.imts[index]) for each in paths.choices}
        weights = [(bundles, choices) for bundles in given]
        for region, own in regions.items():
            weights += [(paths.bundle_weights, choices | {region: one}) for one in np.eye(len(own))]
        rates[:, some, index] = tree.at_levels(
            index, np.array([weighted_rates(pieces, *each) for each in weights])
        )
    curves = (Curves(tree.imts, tree.levels, each) for each in rates)
    found = []
    for _, own_set, group in by_source:
        ids = tuple(branch.id for branch in own_set.branches)
        shares = np.array([[branch.weight] * len(tree.imts) for branch in own_set.branches])
        found.append(BranchCurves(own_set.id, group, ids, shares, tuple(next(curves) for _ in ids)))
    for region, own in regions.items():
        ids, name = tuple(choice.id for choice in own), motion_set(region)
        shares = np.column_stack([paths.choice_weights(region, imt) for imt in tree.imts])
        found.append(BranchCurves(name, name, ids, shares, tuple(next(curves) for _ in ids)))
    return found


def _bundle_weights(paths: Paths, number: int, branch: int) -> Floats:
    """Each bundle's weight where one set takes one branch. Paths that miss it stay as they are."""
    picks = paths.picks[:, number]
    meeting, taking = (paths.source_weights * own for own in (picks != NOT_MET, picks == branch))
    if not taking.any():  # it has no weight, or too little to be in the sample
        return np.full(paths.bundle_weights.size, np.nan)
    # As a change, so that a sample's error leaves the other bundles nearly alone.
    change = (taking * meeting.sum() / taking.sum() - meeting) @ paths.holds
    return np.maximum(paths.bundle_weights + change, 0.0)
