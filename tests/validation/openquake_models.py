"""Every ground-motion model and scaling relation of OpenQuake, through the bridge.

    python tests/validation/openquake_models.py

Each model is built without arguments, and compared at varied scenarios with OpenQuake's own
ContextMaker. It fails if one differs, or if fewer than LEAST_SERVED are served.
"""

import re
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import numpy as np

from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import OutOfRange
from hazatlas.gmm.bridge.models import bridged_models
from hazatlas.gmm.bridge.process import ask, openquake_python, openquake_version
from hazatlas.model.scaling import rupture_area

sys.path.insert(0, str(Path(__file__).parents[1]))
from gmm.openquake_oracle import openquake_motions
from gmm.varied_scenarios import varied_scenarios

LEAST_SERVED = 0.85
MEASURES = """PGA SA(0.2) SA(1.0) SA(3.0) PGV PGD AvgSA(1.0) Sa_avg2(1.0) IA CAV FIV3(1.0)
SDi(1.0,2.0) RSD575 RSD595 EAS(1.0) FAS(1.0) DRVT(1.0)"""


def measures_of(gmm):
    found, first = [], None
    for imt in map(Imt.parse, MEASURES.split()):
        try:
            gmm.check_imt(imt)
            found.append(imt)
        except InputError as error:
            first = first or (error if imt.kind in gmm.measures else None)
    if not found:
        raise first or InputError(f"gives only {', '.join(sorted(gmm.measures))}")
    return found


def within_range(gmm, scenario, imts):
    """[(ln median, sigma), imt, scenario], and NaN for a scenario that the model refuses."""
    with suppress(OutOfRange):
        return np.array(gmm.ln_median_and_sigma(scenario, imts))
    motion = np.full((2, len(imts), *scenario.shape), np.nan)
    for row in range(motion.shape[2]):
        with suppress(OutOfRange):
            motion[..., [row]] = gmm.ln_median_and_sigma(scenario.take([row], scenario.shape), imts)
    return motion


def reason(error):
    text = str(error)
    if needs := re.search(r"needs (.*), which hazatlas", text):
        return f"needs {needs[1]}"
    if re.search(r"cannot build.*(required|KeyError|IndexError|IsADirectory)", text):
        return "needs arguments, which this sweep does not give"
    if "is conditional" in text:
        return "needs a second model, which this sweep does not give"
    return re.sub(r"^.*?(cannot build \S+|cannot give \S+|fails in OpenQuake) ", "", text)[:110]


def main():
    names = ask("names")[0]
    scenario, columns = varied_scenarios(12)
    served, refused, mixtures = {}, defaultdict(list), []
    for name in names["models"]:
        try:
            (gmm, _), *others = bridged_models(name, {}, Path())
            imts = measures_of(gmm)
            motion = within_range(gmm, scenario, imts)
        except InputError as error:
            refused[reason(error)].append(name)
            continue
        if others:
            mixtures.append(name)
        else:
            served[name] = imts, motion
    asked = [(name, imts) for name, (imts, _) in served.items()]
    answers = openquake_motions(openquake_python(), asked, columns)
    unchecked, wrong = [], []
    for (name, (_, motion)), answer in zip(served.items(), answers, strict=True):
        if np.isnan(answer).all():
            unchecked.append(name)
        elif not np.allclose(motion, answer, rtol=0, atol=1e-5, equal_nan=True):
            wrong.append(name)
    scaling = []
    for name in names["scaling"]:
        with suppress(InputError):
            rupture_area("CScalingMSR.C=4.2" if name == "CScalingMSR" else name, 7, [0, 90, -90])
            scaling.append(name)

    count = len(served) + len(mixtures)
    print(f"OpenQuake {openquake_version()}: {count} of {len(names['models'])} models served")
    print(f"  {len(served) - len(wrong) - len(unchecked)} equal OpenQuake's own values to 1e-5")
    print(f"  {len(mixtures)} are mixtures, compared as curves in the tests")
    print(f"  {len(unchecked)} fail in OpenQuake's own route: {' '.join(unchecked)}")
    print(f"  {len(wrong)} differ: {' '.join(wrong)}")
    for why, which in sorted(refused.items(), key=lambda item: -len(item[1])):
        print(f"{len(which):4} {why}: {' '.join(which[:3])}{' ...' * (len(which) > 3)}")
    print(f"{len(scaling)} of {len(names['scaling'])} scaling relations served")
    enough = count >= LEAST_SERVED * len(names["models"]) and scaling == names["scaling"]
    return 0 if enough and not wrong else 1


if __name__ == "__main__":
    sys.exit(main())
