"""The matrix product of weights and tables, over the rows that a cluster of sites uses."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hazatlas.core.arrays import Ints, Singles
from hazatlas.hazard.zones.tabulation import Table

GATHERED_ENTRIES = 1_000_000  # of tables, for one product: they should stay in the cache


class Term(NamedTuple):
    """One pattern's part in a cluster's hazard."""

    weights: Singles  # [row, site]
    values: Singles
    rows: Ints


def summed_products(factors: Iterable[tuple[Singles, Table]], shape: tuple[int, ...]) -> Singles:
    """The sum of weights [site, node] times their tables, as [site, imt, level]."""
    products = (_product(batch).reshape(shape) for batch in _batches(factors))
    total = next(products, None)
    if total is None:
        return np.zeros(shape, dtype=np.float32)
    for product in products:
        total += product
    return total


def _batches(factors: Iterable[tuple[Singles, Table]]) -> Iterator[list[Term]]:
    batch, entries = [], 0
    for weights, table in factors:
        nodes = np.flatnonzero(weights.max(axis=0) > 0)
        if not nodes.size:
            continue
        rows = nodes - table.first_node
        if rows[0] < 0 or rows[-1] >= len(table.values):
            raise RuntimeError("A site needs a table row that was not built.")
        batch.append(Term(weights.T[nodes], table.values, rows))
        entries += rows.size * table.values.shape[1]
        if entries > GATHERED_ENTRIES:
            yield batch
            batch, entries = [], 0
    if batch:
        yield batch


def _product(terms: Sequence[Term]) -> Singles:
    weights = np.concatenate([term.weights for term in terms])
    gathered = np.empty((len(weights), terms[0].values.shape[1]), dtype=np.float32)
    start = 0
    for _, values, rows in terms:
        # Any mode but "raise" spares NumPy a copy.
        values.take(rows, axis=0, out=gathered[start : start + rows.size], mode="clip")
        start += rows.size
    return weights.T @ gathered
