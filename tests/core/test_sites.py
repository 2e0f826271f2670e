"""One line in `Ground` is all that a new site parameter takes."""

import os
import shutil

import numpy as np
import pytest
from scipy.stats import norm

from hazatlas.core.errors import InputError
from hazatlas.core.paths import ROOT
from hazatlas.core.sites import SITE_PARAMETERS, Ground, Sites
from hazatlas.readers.openquake.site_model import read_site_model
from readers.openquake.nrml_text import area, fault, model
from running import HAZATLAS, call, rows

LINE = '    ridge: bool = _parameter(False, "On a ridge", "", (False, True), ("ridge",))\n'
PLUGIN = """
import numpy as np
from hazatlas.api import GroundMotionModel, register_gmm

@register_gmm
class Arc(GroundMotionModel):
    name, component, valid_range = "Arc", "any", {}
    inputs = frozenset({"mag", "rrup", "ridge"})

    def ln_median_and_sigma(self, s, imts):
        return (np.log(0.1) - s.ridge + 0 * s.rrup)[None], np.full((1, *s.shape), 0.6)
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
        table.read_text().replace("\n    def for_probing", f"{LINE}\n    def for_probing", 1)
    )
    sites = [f"{10 + n / 100},45,{n % 2}" for n in range(40)]
    files = {"arc.py": PLUGIN, "job.ini": JOB, "sources.xml": model(area(), fault())}
    for name, text in (files | {"sites.csv": "\n".join(["lon,lat,ridge", *sites])}).items():
        (tmp_path / name).write_text(text)
    command = [*HAZATLAS, "curves", "job.ini", "--plugin", "arc.py", "--out", "curves.csv"]
    call(command, tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "scripts")})
    rates = [float(row["rate"]) for row in rows(tmp_path / "curves.csv")]
    expected = 2 * (10**-1 - 10**-3) * norm.sf(np.arange(40) % 2 / 0.6)
    np.testing.assert_allclose(rates, expected, 2e-3)


def test_classes_are_read_only_where_a_model_needs_them(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("lon,lat,backarc,siteclass,xvf,region\n1,2,True,C,-30,Lazio\n1,3,2,A,5,Lazio\n")
    found = read_site_model([path], Ground(800.0), {"backarc", "siteclass", "xvf"})
    assert found.points.backarc.tolist() == [1, 2] and found.points.xvf.tolist() == [-30, 5]
    assert [SITE_PARAMETERS["siteclass"].words[int(n)] for n in found.points.siteclass] == [*"CA"]
    assert found.unused_columns == ("region",)
    with pytest.raises(InputError, match="Lazio"):
        read_site_model([path], Ground(800.0), {"region"})


def test_only_the_back_arc_and_basin_depths_may_be_left_out():
    sites = Sites.on(Ground(800.0, xvf=20.0), [10, 11], [45, 45])
    sites.require({"vs30", "backarc", "xvf", "z1pt0", "z2pt5"}, "Some")
    with pytest.raises(InputError, match=r"Some needs the site parameter region.* 11 45"):
        sites.with_ground(region=np.array([1, np.nan])).require({"region"}, "Some")
