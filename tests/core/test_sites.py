"""One line in `Ground` is all that a new site parameter takes."""

import os
import shutil

import numpy as np
import pytest
from scipy.stats import norm

from hazatlas.core.paths import ROOT
from readers.openquake.nrml_text import area, fault, model
from running import HAZATLAS, call, rows

LINE = '    backarc: bool = _parameter(False, "Back-arc", "", (False, True), ("backarc",), "arc")\n'
PLUGIN = """
import numpy as np
from hazatlas.api import GroundMotionModel, register_gmm

@register_gmm
class Arc(GroundMotionModel):
    name, component, valid_range = "Arc", "any", {}
    inputs = frozenset({"mag", "rrup", "backarc"})

    def ln_median_and_sigma(self, s, imts):
        return (np.log(0.1) - s.backarc + 0 * s.rrup)[None], np.full((1, *s.shape), 0.6)
"""
JOB = """[general]
calculation_mode = classical
source_model_file = sources.xml
site_model_file = sites.csv
gsim = Arc
width_of_mfd_bin = 0.5
truncation_level = 99
maximum_distance = 900
intensity_measure_types_and_levels = {"PGA": [0.1]}
"""


@pytest.mark.slow
def test_a_new_parameter_reaches_the_model_from_a_site_model(tmp_path):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    table = tmp_path / "scripts/hazatlas/core/sites.py"
    table.write_text(
        table.read_text().replace("\n\nSITE_PARAMETERS", f"{LINE}\n\nSITE_PARAMETERS", 1)
    )
    sites = [f"{10 + n / 100},45,{n % 2}" for n in range(40)]
    files = {"arc.py": PLUGIN, "job.ini": JOB, "sources.xml": model(area(), fault())}
    for name, text in (files | {"sites.csv": "\n".join(["lon,lat,backarc", *sites])}).items():
        (tmp_path / name).write_text(text)
    command = [*HAZATLAS, "curves", "job.ini", "--plugin", "arc.py", "--out", "curves.csv"]
    call(command, tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "scripts")})
    rates = [float(row["rate"]) for row in rows(tmp_path / "curves.csv")]
    expected = 2 * (10**-1 - 10**-3) * norm.sf(np.arange(40) % 2 / 0.6)
    np.testing.assert_allclose(rates, expected, 2e-3)
