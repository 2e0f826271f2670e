"""Ground-motion logic trees."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt
from hazatlas.gmm.base import GroundMotionModel
from hazatlas.gmm.registry import get_gmm
from hazatlas.model.hazard_model import Branch
from hazatlas.readers.openquake.branch_sets import read_branch_sets, read_branches
from hazatlas.readers.openquake.safe_xml import Element

_ANY_REGION = "*"
_NAME = re.compile(r"\[?\s*(?P<name>[\w-]+)\s*\]?(?P<arguments>.*)", re.DOTALL)


def named_gmm(text: str, imts: Sequence[Imt]) -> GroundMotionModel:
    """The model written as `Name` or `[Name]`, which must cover `imts`."""
    match = _NAME.fullmatch(re.sub(r"#.*", "", text).strip())
    if not match:
        raise InputError("There is no ground-motion model here. Write one's name.")
    gmm = get_gmm(match["name"])
    if arguments := " ".join(match["arguments"].split()):
        raise InputError(
            f"Arguments to the ground-motion model {match['name']} are not supported "
            f"({arguments[:60]}). Remove them, or register that variant from Python."
        )
    for imt in imts:
        gmm.check_imt(imt)
    return gmm


def read_gmm_tree(
    path: Path, regions: Collection[str], imts: Sequence[Imt] = ()
) -> dict[str, tuple[Branch, ...]]:
    """The branches of those `regions` that the tree covers. Other regions may name any model."""
    sets: dict[str, Element] = {}
    for element in read_branch_sets(path):
        if element.attribute("uncertaintyType") != "gmpeModel":
            raise element.error('A ground-motion tree takes only uncertaintyType="gmpeModel".')
        known = ("uncertaintyType", "branchSetID", "applyToTectonicRegionType")
        element.expect(("logicTreeBranch",), known)
        region = element.attribute("applyToTectonicRegionType")
        if sets.setdefault(region, element) is not element:
            raise element.error(
                f"The region {region!r} also has a set on line {sets[region].line}. Keep one."
            )
    if list(sets) == [_ANY_REGION]:
        sets = dict.fromkeys(regions, sets[_ANY_REGION])
    return {region: _read_set(sets[region], imts) for region in sets if region in regions}


def _read_set(element: Element, imts: Sequence[Imt]) -> tuple[Branch, ...]:
    branches = []
    for branch, weight in read_branches(element):
        model = branch.child("uncertaintyModel")
        arguments = "".join(f" {name}={value}" for name, value in model.attributes.items())
        gmm = model.checked(named_gmm, model.text + arguments, imts)
        model.expect()
        if weight:
            branches.append(Branch(gmm, weight, branch.attributes.get("branchID", gmm.name)))
    return tuple(branches)
