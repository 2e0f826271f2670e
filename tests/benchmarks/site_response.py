"""CPU time of one equivalent-linear analysis against pystrata, on Mirandola's mean profile.

Both get the same sub-layers, curves, tolerance and Fourier length, and both are warmed up.
One oscillator turns the surface motions of both into spectra, outside the timing.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np

from hazatlas.config.soil import SoilSettings
from hazatlas.core.paths import ROOT, data_folder
from hazatlas.readers.profiles import load_profiles
from hazatlas.readers.records import read_records
from hazatlas.soil.response.equivalent_linear import analyse, padded_length
from hazatlas.soil.response.oscillator import response_spectrum
from hazatlas.soil.response.settings import ResponseSettings
from hazatlas.soil.response.stochastic import simulate

PEER = Path(os.environ.get("PYSTRATA_PYTHON", ROOT / ".peers/pystrata/bin/python"))
PERIODS = np.r_[0.0, np.geomspace(0.01, 4.0, 80)]
LEAST_SPEEDUP, LARGEST_DIFFERENCE = 20, 0.02
REPEATS = 10


def choose_motions():
    folder = data_folder() / "records" / "rock20"
    if folder.is_dir():
        return "rock20", read_records(folder)
    random = np.random.default_rng(0)
    pairs = [(mw, km) for mw in (5.0, 5.5, 6.0, 6.5) for km in (5, 10, 20, 40, 80)]
    return "stochastic", [simulate("", mw, km, random) for mw, km in pairs]


def run_peer(column, motions, settings):
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.npz"), Path(folder, "out.npz")
        np.savez(
            source,
            **asdict(column),
            **settings.model_dump(),
            **{f"motion{index}": motion.acceleration for index, motion in enumerate(motions)},
            steps=[motion.step for motion in motions],
            lengths=[padded_length(column, motion, settings) for motion in motions],
        )
        worker = Path(__file__).with_name("site_response_peer.py")
        subprocess.run([PEER, worker, source, target], check=True)
        found = dict(np.load(target))
    return float(found["seconds"]), [found[f"surface{index}"] for index in range(len(motions))]


def main():
    if not PEER.exists():
        sys.exit(f"{PEER} is missing. Install pystrata 0.5.4 there, or set PYSTRATA_PYTHON.")
    settings = ResponseSettings()
    column = load_profiles(SoilSettings())["Mirandola"].column(settings)
    label, motions = choose_motions()
    analyse(column, motions[0], settings)
    start = time.process_time()
    for _ in range(REPEATS):
        responses = [analyse(column, motion, settings) for motion in motions]
    seconds = (time.process_time() - start) / REPEATS
    peer_seconds, peer_surfaces = run_peer(column, motions, settings)
    ratios = [
        response_spectrum(ours.surface, motion.step, PERIODS)
        / response_spectrum(theirs, motion.step, PERIODS)
        for motion, ours, theirs in zip(motions, responses, peer_surfaces, strict=True)
    ]
    speedup, difference = peer_seconds / seconds, np.abs(np.array(ratios) - 1).max()
    print(
        f"Site response: {column.thickness.size} sub-layers, {len(motions)} {label} motions, "
        f"tolerance {settings.tolerance_percent:g}%\n"
        f"  hazatlas {1000 * seconds / len(motions):.2f} ms an analysis, "
        f"pystrata {1000 * peer_seconds / len(motions):.0f} ms: {speedup:.0f} times faster "
        f"(at least {LEAST_SPEEDUP} wanted)\n"
        f"  surface spectra within {difference:.2%} (at most {LARGEST_DIFFERENCE:.0%} wanted)"
    )
    return int(speedup < LEAST_SPEEDUP or difference > LARGEST_DIFFERENCE)


if __name__ == "__main__":
    sys.exit(main())
