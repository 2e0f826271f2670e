"""pyproject.toml declares what the library imports, whatever else this environment holds."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from hazatlas.core.paths import PACKAGE, ROOT

# Our own, those that come with Snakemake, and those of the worker in OpenQuake's environment.
ELSEWHERE = ("hazatlas", "snakemake_", "openquake", "toml")


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_import_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {re.match(r"[\w-]+", each)[0].lower() for each in project["dependencies"]}
    modules = {name for path in PACKAGE.parent.rglob("*.py") for name in imported(path)}
    modules = {name for name in modules - sys.stdlib_module_names if not name.startswith(ELSEWHERE)}
    owners = packages_distributions()
    assert "numba" in modules
    assert not {m for m in modules if not declared & {each.lower() for each in owners.get(m, ())}}
