"""The European model at sites: published PGA, the paper's k, and the effect of a longer reach.

    python tests/validation/europe_sites.py [CONFIG ...]     # by default: europe

HAZATLAS_REFERENCE names the folder that holds europe/published_pga.csv.
"""

import csv
import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from hazatlas.config.load import load_config
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.datasets.load import load_model
from hazatlas.hazard.engine import compute_curves
from hazatlas.model.hazard_model import Reach
from hazatlas.products.ec8.k_value import fit_power_law
from hazatlas.products.spectra import uniform_hazard_spectra

RETURN_PERIODS = (475, 2475)
# Figure 6 of the SHARE project's review of Eurocode 8. Our copy shows k for two of its sites.
PAPER_K = {
    "Bergen": (5.3821, 60.4, np.nan),
    "Bucharest": (26.1821, 44.5, np.nan),
    "Rhodes": (28.1821, 36.4, 2.40),
    "Thessaloniki": (22.8821, 40.6, 3.21),
}
REACH_SITES = {
    "Focsani": (27.1821, 45.7),
    "Bucharest": (26.1821, 44.5),
    "Iasi": (27.5821, 47.2),
    "Chisinau": (28.8821, 47.0),
    "Constanta": (28.5821, 44.2),
    "Kuchurgan": (29.9821, 46.6),
    "Burshtyn": (24.6821, 49.2),
    "Heraklion": (25.1821, 35.3),
    "Rhodes": (28.1821, 36.4),
    "Naxos": (25.4821, 37.1),
    "Athens": (23.6821, 38.0),
}
LONG_REACH_KM = 400.0


def row(*cells):
    print("|", " | ".join(cells), "|")


def curves_at(model, places, imts):
    lon, lat = np.array([place[:2] for place in places], dtype=float).T
    return compute_curves(model, Sites.on(model.ground, lon, lat), imts)


def implied_k(levels):
    """The slope between the 475- and 2,475-year levels."""
    return np.log(RETURN_PERIODS[1] / RETURN_PERIODS[0]) / np.log(levels[:, 1] / levels[:, 0])


def published_pga(model):
    path = Path(os.environ["HAZATLAS_REFERENCE"]) / "europe" / "published_pga.csv"
    with path.open(encoding="utf-8") as stream:
        nodes = list(csv.DictReader(stream))
    theirs = np.array([[float(node[f"pga_{t}yr"]) for t in RETURN_PERIODS] for node in nodes])
    curves = curves_at(model, [(node["lon"], node["lat"]) for node in nodes], [PGA])
    ours = uniform_hazard_spectra(curves, RETURN_PERIODS)[:, :, 0]
    differences = ours / theirs - 1
    row("Node", "475 yr (g)", "Published", "Difference", "At 2,475 yr", "Implied k", "Published")
    for i, node in enumerate(nodes):
        row(
            node["name"],
            *(f"{levels[i, 0]:.3f}" for levels in (ours, theirs)),
            *(f"{difference:+.1%}" for difference in differences[i]),
            *(f"{implied_k(levels)[i]:.2f}" for levels in (ours, theirs)),
        )
    medians = np.median(np.abs(differences), axis=0)
    print(f"Median absolute difference: {medians[0]:.1%} (475 yr), {medians[1]:.1%} (2,475 yr)\n")
    return medians[0]


def k_values(model):
    ours = fit_power_law(*curves_at(model, PAPER_K.values(), [PGA]).of(PGA)).k
    row("Site", "k", "Paper")
    for (name, place), k in zip(PAPER_K.items(), ours, strict=True):
        row(name, f"{k:.2f}", "" if np.isnan(place[2]) else f"{place[2]:.2f}")
    print()


def longer_reach(model):
    imts = [PGA, Imt(1.0), Imt(3.0)]
    far = replace(model, reach=dict.fromkeys(model.reach, Reach(LONG_REACH_KM)))
    near_levels, far_levels = (
        uniform_hazard_spectra(curves_at(each, REACH_SITES.values(), imts), [475])[:, 0]
        for each in (model, far)
    )
    row("Site", "475-year PGA (g)", f"At {LONG_REACH_KM:g} km", *map(str, imts))
    for name, near, longer in zip(REACH_SITES, near_levels, far_levels, strict=True):
        row(name, f"{near[0]:.3f}", f"{longer[0]:.3f}", *(f"{r - 1:+.0%}" for r in longer / near))


def main(configs):
    model = load_model(load_config(configs or ["europe"]))
    median = published_pga(model)
    k_values(model)
    longer_reach(model)
    return 0 if median <= 0.12 else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
