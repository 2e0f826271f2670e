"""Our fit of the design spectrum against SciPy's SLSQP: misfit and CPU time, in one run.

    python tests/benchmarks/ec8_fit.py [results/europe/maps/uhs_475yr.tif ...]

The spectra are the Italian model's, at random points of its zones' surroundings. Where
HAZATLAS_REFERENCE is set, the European reference curves follow, and then random cells of each map
that is named. Both methods get the same samples, bounds and order of corners. Our time includes
smoothing and the test of TD; SLSQP's does not.
"""

import csv
import os
import sys
import time
from collections import defaultdict
from pathlib import Path

import numpy as np

from hazatlas.core.interpolation import levels_at_rates
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.products.ec8.fit import fit_spectra
from hazatlas.products.ec8.sampling import Sampler
from hazatlas.products.ec8.settings import FitSettings
from hazatlas.products.spectra import uniform_hazard_spectra

sys.path.insert(0, str(Path(__file__).parents[1]))
from products.ec8.oracles import slsqp, sum_of_squares
from validation.ec8_smoothness import read_spectra

STARTS = (  # F0, TB, TC, TD; the first, type 1, is the one that is timed
    (2.5, 0.15, 0.4, 2.0),
    (2.5, 0.05, 0.25, 1.2),
    (3.0, 0.1, 0.2, 0.7),
    (2.0, 0.2, 0.6, 1.0),
    (2.2, 0.3, 0.9, 3.0),
)
WORST_EXCESS, LEAST_SPEED_UP = 1e-3, 50


def italian_spectra(count=1200):
    model, rng = italy_model(), np.random.default_rng(0)
    corners = np.concatenate([source.rings[0] for source in model.sources])
    lon, lat = (rng.choice(corners, count // 3) + rng.normal(0, 0.3, (count // 3, 2))).T
    curves = compute_curves(model, Sites.on(model.ground, lon, lat), model.imts)
    spectra = uniform_hazard_spectra(curves, [50, 475, 2475])
    return np.array([imt.period for imt in curves.imts]), spectra.reshape(count, -1)


def european_spectra(path):
    curves = defaultdict(lambda: defaultdict(list))
    with path.open() as file:
        for row in csv.DictReader(file):
            point = float(row["level"]), float(row["rate"])
            curves[Imt.parse(row["imt"]).period][row["lon"], row["lat"]].append(point)
    periods, rates = sorted(curves), 1 / np.array([95, 475, 975, 2475, 5000])
    columns = [
        np.ravel([levels_at_rates(*np.transpose(curve), rates) for curve in curves[t].values()])
        for t in periods
    ]
    return np.array(periods), np.transpose(columns)


def compare(name, periods, spectra):
    spectra, settings = spectra[np.isfinite(spectra).all(axis=1)], FitSettings()
    sampler = Sampler.of(periods, settings)
    t, samples = sampler.periods, sampler.sample(spectra)
    bounds = [settings.bounds.F0, *t[np.array(sampler.corner_bounds(settings))]]
    fit = fit_spectra(periods, spectra)  # also loads the kernels
    ours = np.transpose([fit.f0, fit.tb, fit.tc, fit.best_td])
    misfits = np.array([sum_of_squares(p, t, y) for p, y in zip(ours, samples, strict=True)])

    many = np.resize(spectra, (24_000, periods.size))
    begun = time.process_time()
    fit_spectra(periods, many)
    our_seconds = (time.process_time() - begun) / len(many)

    theirs, seconds = [], []
    for start in STARTS:
        begun = time.process_time()
        inside = np.clip(start, *np.transpose(bounds))
        theirs.append([slsqp(t, y, bounds, inside)[0] for y in samples])
        seconds.append((time.process_time() - begun) / len(samples))
    excess, speed_up = misfits / np.min(theirs, axis=0) - 1, seconds[0] / our_seconds
    missed = np.array(theirs[0]) / misfits - 1 > WORST_EXCESS
    print(f"{name}: {len(spectra)} spectra of {periods.size} periods, {t.size} samples")
    print(f"  misfit over the best of {len(STARTS)} starts: {excess.min():+.1e}", end=" ")
    print(f"to {excess.max():+.1e}; one start misses by over 0.1% in {missed.mean():.1%}")
    print(f"  ours {our_seconds * 1e6:.1f} us, one start {seconds[0] * 1e6:.0f} us", end=" ")
    print(f"a spectrum: {speed_up:.0f} times faster")
    return excess.max() <= WORST_EXCESS and speed_up >= LEAST_SPEED_UP


def main():
    passed = compare("Italy", *italian_spectra())
    if folder := os.environ.get("HAZATLAS_REFERENCE"):
        passed &= compare("Europe", *european_spectra(Path(folder) / "europe/fsbg_curves.csv"))
    for path in sys.argv[1:]:
        periods, spectra, _ = read_spectra(path)
        passed &= compare(path, periods, np.random.default_rng(0).permutation(spectra)[:1000])
    sys.exit(0 if passed else "A target was missed.")


if __name__ == "__main__":
    main()
