"""Finding models by name, and adding one's own."""

import re
import subprocess
import sys

import numpy as np
import pytest

from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.paths import ROOT
from hazatlas.gmm import registry
from hazatlas.gmm.base import GroundMotionModel, Scenario
from hazatlas.gmm.coefficients import CoefficientTable
from hazatlas.gmm.registry import get_gmm, gmm_names, register_gmm

MANUAL = (ROOT / "docs" / "ground-motion.md").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def _own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_models", {})


def model_class(class_name="Mine", **changes):
    body = {
        "name": "Mine",
        "inputs": frozenset({"mag"}),
        "component": "geometric mean",
        "valid_range": {},
        "ln_median_and_sigma": lambda self, scenario, imts: None,
    } | changes
    return type(class_name, (GroundMotionModel,), {k: v for k, v in body.items() if v is not None})


def test_one_model_loads_no_other():
    code = (
        "import sys; from hazatlas.gmm.registry import get_gmm; get_gmm('BindiEtAl2011'); "
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert re.findall(r"hazatlas\.gmm\.\w+_\d{4}", loaded.stdout) == ["hazatlas.gmm.bindi_2011"]


def test_unknown_name_suggests_the_nearest():
    with pytest.raises(InputError, match=r"Bindi2011 is not built in.*BindiEtAl2011"):
        get_gmm("Bindi2011")


def test_the_manual_lists_every_model():
    assert [name for name in gmm_names() if f"`{name}`" not in MANUAL] == []


def test_the_manuals_example_runs(tmp_path):
    (code,) = [
        part for part in re.findall(r"```python\n(.*?)```", MANUAL, re.S) if "@register" in part
    ]
    (table,) = re.findall(r"```csv\n(.*?)```", MANUAL, re.S)
    (tmp_path / "my_model.csv").write_text(table)
    for _ in range(2):  # as when a notebook cell is run again
        exec(code, {"__file__": str(tmp_path / "my_model.py"), "__name__": "my_model"})
    scenario = Scenario(mag=np.array([6.0]), rjb=np.array([8.0]))
    ln_median, sigma = get_gmm("MyModel").ln_median_and_sigma(scenario, [PGA, Imt(0.1**0.5)])
    np.testing.assert_allclose(ln_median[:, 0], np.array([0.9, 1.0]) - np.log(10.0))
    np.testing.assert_allclose(sigma[:, 0], [0.6, 0.7])
    assert registry.registered_files() == [tmp_path / "my_model.csv"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "SadighEtAl1997"}, "is taken"),
        ({"component": None}, "lacks component"),
        ({"ln_median_and_sigma": None}, "lacks ln_median_and_sigma"),
        ({"inputs": {"mag", "distance"}}, "declares distance"),
    ],
)
def test_faulty_classes_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        register_gmm(model_class(**changes))


def test_two_classes_cannot_share_a_name():
    register_gmm(model_class("First"))
    with pytest.raises(InputError, match="is taken"):
        register_gmm(model_class("Second"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T,a\n0,1\n", "first column must be period"),
        ("period;a\n0;1\n", "first column must be period"),
        ("period,a\n", "no rows"),
        ("period,a,a\n0,1,2\n", "a name of its own"),
        ("# note\nperiod,a\n0,1,2\n", "line 3.*3 cells"),
        ("period,a\nPGA,1\n", "line 2.*'PGA'"),
        ("period,a\n#REF!,1\n1,2\n", "line 2.*'#REF!'"),
        ("period,a\n0,\n", "column a is empty"),
        ("period,a\n0,inf\n", "line 2.*'inf'"),
        ("period,a\n1,1\n0.5,2\n", "must ascend"),
        ("period,a\n,1\n", "must ascend"),
        ("period,a\n-1,1\n0,2\n", "must ascend"),
    ],
)
def test_faulty_tables_are_refused(tmp_path, text, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        CoefficientTable(tmp_path / "table.csv").covers(PGA)


def test_a_table_saved_by_a_spreadsheet_is_read(tmp_path):
    (tmp_path / "table.csv").write_bytes(b'\xef\xbb\xbf"Period", a\r\n0,"1"\r\n1, 2\r\n,\r\n')
    assert CoefficientTable(tmp_path / "table.csv").at([Imt(1.0)], 0).a.tolist() == [2.0]
