"""Count the jumps in the maps of F0, TB, TC and TD, and check that each is a true tie.

    python tests/validation/ec8_smoothness.py results/italy-1km/maps/uhs_475yr.tif

Between two neighbouring cells whose values differ by over 1%, the spectrum is blended from one to
the other and bisected. A smooth change vanishes, while a jump stays. At a jump of a global fit,
the parameters on either side must fit the same spectrum equally well.
"""

import sys
from pathlib import Path

import numpy as np
import rasterio

from hazatlas.core.measures import Imt
from hazatlas.products.ec8.fit import fit_spectra
from hazatlas.products.ec8.sampling import Sampler
from hazatlas.products.ec8.settings import FitSettings

sys.path.insert(0, str(Path(__file__).parents[1]))
from products.ec8.oracles import shape

NAMES = ("F0", "TB", "TC", "TD")
SIZES = (0.01, 0.02, 0.05, 0.2)
HALVINGS = 20


def read_spectra(path):
    """Periods, the spectra of the cells that have one, and pairs of neighbours among those."""
    with rasterio.open(path) as raster:
        periods = np.array([Imt.parse(name).period for name in raster.descriptions])
        bands = raster.read()
    known = np.isfinite(bands).all(axis=0)
    number = np.where(known, np.cumsum(known).reshape(known.shape) - 1, -1)
    sides = ((number[:, :-1], number[:, 1:]), (number[:-1], number[1:]))
    pairs = np.concatenate([np.stack([a.ravel(), b.ravel()], axis=1) for a, b in sides])
    return periods, bands[:, known].T.astype(float), pairs[(pairs >= 0).all(axis=1)]


def logarithms(periods, spectra):
    fit = fit_spectra(periods, spectra)
    return np.log([fit.f0, fit.tb, fit.tc, fit.best_td]).T, np.isfinite(fit.td)


def bisect(periods, ends, values, column):
    """Narrow [2, pair, ...] onto the steepest change of one parameter."""
    pairs = np.arange(ends.shape[1])
    for _ in range(HALVINGS):
        middle = ends.mean(axis=0)
        found = logarithms(periods, middle)[0]
        calmer = np.abs(values - found)[..., column].argmin(axis=0)
        ends[calmer, pairs], values[calmer, pairs] = middle, found
    return ends[0], values


def tie_gap(periods, spectra, values):
    """The largest relative difference in misfit between the two sides of a jump."""
    sampler = Sampler.of(periods, FitSettings())
    models = shape(sampler.periods, *np.exp(values).transpose(2, 0, 1)[..., None])
    first, second = np.sum((models - sampler.sample(spectra)) ** 2, axis=-1)
    return np.max(np.abs(first / second - 1), initial=0)


def main():
    periods, spectra, pairs = read_spectra(sys.argv[1])
    values, has_td = logarithms(periods, spectra)
    print(f"{len(spectra)} cells. Cells beside a jump of over", *(f"{x:.0%}" for x in SIZES))
    for column, name in enumerate(NAMES):
        mapped = pairs[has_td[pairs].all(axis=1)] if name == "TD" else pairs
        steep = mapped[np.abs(np.diff(values[mapped, column])[:, 0]) > np.log1p(SIZES[0])]
        at_jump, sides = bisect(periods, spectra[steep.T], values[steep.T], column)
        jump = np.expm1(np.abs(sides[0] - sides[1])[:, column])
        counts = " | ".join(str(np.unique(steep[jump > size]).size) for size in SIZES)
        gap = tie_gap(periods, at_jump[jump > SIZES[0]], sides[:, jump > SIZES[0]])
        print(f"| {name} | {counts} | largest {jump.max(initial=0):.1%} | tie to {gap:.0e} |")

    noise = 1 + 1e-6 * np.random.default_rng(0).uniform(-1, 1, spectra.shape)
    shaken, still_has_td = logarithms(periods, spectra * noise)
    change = np.abs(shaken - values)
    change[~has_td, 3] = 0
    moved = (change.max(axis=1) > 1e-4) | (has_td != still_has_td)
    print(f"Noise of 1e-6 in the spectra moves {moved.sum()} cells by over 1e-4.")


if __name__ == "__main__":
    main()
