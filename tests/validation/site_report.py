"""The errors of the site report and of `hazatlas pot`, in about 10 CPU seconds.

python tests/validation/site_report.py
"""

import csv
from pathlib import Path

import numpy as np
from scipy import stats

from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.hazard.disaggregation.site import disaggregate
from hazatlas.hazard.engine import compute_curves
from hazatlas.products.conditional import conditional_spectra
from hazatlas.products.conditional_correlation import baker_jayaram_2008
from hazatlas.products.pot.statistics import extended_pot
from hazatlas.products.risk.design import design_risk
from hazatlas.products.risk.failure import FailureCurves
from hazatlas.readers.curves.files import read_curve_blocks
from hazatlas.readers.openquake.job import read_job

CASES = Path(__file__).parents[1] / "reference"
IMTS, PERIODS = (PGA, Imt(1.0)), np.array([50.0, 475.0, 2475.0])
NAMES = ("threshold", "slope", "mean", "std", "percentiles")


def worst(found, expected):
    return f"{100 * np.nanmax(np.abs(np.divide(found, expected) - 1)):.2g}%"


def zone_sites(model):
    """The three towns of the paper, and a corner and the middle of every zone."""
    places = [[9.186, 45.465], [14.268, 40.854], [13.399, 42.349]]
    places += [place for s in model.sources for place in (s.rings[0][0], s.rings[0].mean(axis=0))]
    return Sites.on(model.ground, *np.transpose(places))


def closed_forms():
    levels, slopes = np.geomspace(0.005, 2, 14), np.array([[2.2], [2.5], [3.0], [4.0]])
    rates = (levels / 0.3) ** -slopes / 475
    exact = stats.pareto(slopes, scale=0.3)
    for digits in (7, 3):
        pot = extended_pot(levels, np.char.mod(f"%.{digits}g", rates).astype(float), [475])
        found = [pot.threshold, pot.slope, pot.mean, pot.std, pot.percentiles[..., 0]]
        expected = [0.3, slopes, exact.mean(), exact.std(), exact.ppf(0.95)]
        print(f"power law, {digits} digits:", *map(worst, found, expected))
    exact_rates = (np.array([0.5, 1, 2]) / 0.3) ** -slopes / 475 * np.exp((0.6 * slopes) ** 2 / 2)
    print("failure rate:", worst(FailureCurves(levels, rates, 0.6).rates([0.5, 1, 2]), exact_rates))


def thinned_curves(model):
    sites = zone_sites(model)
    curves, coarse = compute_curves(model, sites, IMTS), np.geomspace(0.005, 2, 20)
    short = compute_curves(model, sites, IMTS, coarse)
    kept = np.linspace(0, curves.levels.shape[1] - 1, 20).round().astype(int)
    full = [extended_pot(*curves.of(imt), PERIODS, resolved=True) for imt in IMTS]
    cases = {
        "thinned": [extended_pot(x[kept], y[:, kept], PERIODS) for x, y in map(curves.of, IMTS)],
        "to 2 g": [extended_pot(*short.of(imt), PERIODS) for imt in IMTS],
        "to 2 g, straight": [extended_pot(*short.of(i), PERIODS, tail="power-law") for i in IMTS],
    }
    for case, pots in cases.items():
        errors = [worst(*([getattr(p, n) for p in each] for each in (pots, full))) for n in NAMES]
        gaps = sum(np.count_nonzero(pot.gaps) for pot in pots)
        print(f"{len(sites)} sites, 20 levels, {case}:", *errors, f"no-data {gaps}")
    pots = cases["to 2 g"]
    unwarned = np.array([pot.std_tail_share <= 0.1 for pot in pots])
    found, expected = (np.array([pot.std for pot in each]) for each in (pots, full))
    print("  std where no warning is given:", worst(found[unwarned], expected[unwarned]))

    risk, edges = design_risk(*curves.of(PGA), PERIODS), np.geomspace(1e-4, 30, 800)
    bands = -np.diff(compute_curves(model, sites, [PGA], edges).rates[:, 0].astype(float))
    z = np.log(np.sqrt(edges[1:] * edges[:-1]) / risk.risk_targeted[:, None]) / 0.6
    rates = (stats.norm.cdf(z + stats.norm.ppf(0.1)) * bands).sum(axis=1)
    print("risk-targeted design:", worst(rates, -np.log(0.99) / 50))


def sums(model, sites):
    curves, rates, means, own_period = compute_curves(model, sites, IMTS), [], [], []
    for imt in IMTS:
        pot = extended_pot(*curves.of(imt), PERIODS, resolved=True)
        for index in range(len(sites)):
            site = sites.take(slice(index, index + 1))
            found = disaggregate(model, site, [(imt, level) for level in pot.threshold[index]])
            rates.append([each.exceedance.rate for each in found] * PERIODS)
            means.append([each.expected_pot for each in found] / pot.mean[index])
            spectra = conditional_spectra(model, site, imt, pot.mean[index], [imt])
            own_period.append(spectra.median[:, 0] / pot.mean[index])
    print(f"{model.name}, {len(sites)} sites: sum", worst(rates, 1), "equation 5", worst(means, 1))
    print("  conditional spectrum at its own period:", worst(own_period, 1))


def against_openquake(job):
    model, ours, theirs = job.model, [], []
    with (CASES / "openquake" / "disaggregation.csv").open() as file:
        for row in csv.DictReader(file):
            site = Sites.on(model.ground, float(row["lon"]), float(row["lat"]))
            target = Imt.parse(row["imt"]), float(row["level"])
            part = disaggregate(model, site, [target])[0].exceedance
            ours.append([part.mean_magnitude, part.mean_distance, part.mean_epsilon])
            theirs.append([float(row[name]) for name in ("magnitude", "distance", "epsilon")])
    gaps = np.abs(np.subtract(ours, theirs)).max(axis=0)
    distance = worst(np.array(ours)[:, 1], np.array(theirs)[:, 1])
    print(f"OpenQuake: magnitude {gaps[0]:.3f}, distance {distance}, epsilon {gaps[2]:.3f}")
    table = np.loadtxt(CASES / "openquake" / "correlations.csv", delimiter=",")
    print(
        "  correlations:",
        np.abs(baker_jayaram_2008(table[:, :1], table[:, 0]) - table[:, 1:]).max(),
    )
    for block in read_curve_blocks(sorted((CASES / "openquake").glob("hazard_curve-*.csv"))):
        curves = compute_curves(model, Sites.on(model.ground, block.lon, block.lat), [block.imt])
        pots = (
            extended_pot(block.levels, block.rates, PERIODS),
            extended_pot(*curves.of(block.imt), PERIODS, resolved=True),
        )
        print(
            f"  its export of {block.imt}:", *(worst(*(getattr(p, n) for p in pots)) for n in NAMES)
        )


def main():
    print("Largest differences; where there are five:", *NAMES)
    italy, job = italy_model(), read_job(CASES / "mixed_job" / "job.ini")
    closed_forms()
    thinned_curves(italy)
    sums(italy, zone_sites(italy).take(slice(15)))
    sums(job.model, job.sites)
    against_openquake(job)


if __name__ == "__main__":
    main()
