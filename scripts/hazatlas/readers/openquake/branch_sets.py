"""Branch sets, as both kinds of NRML logic tree state them."""

from collections.abc import Iterator
from pathlib import Path

from hazatlas.readers.openquake.nrml_geometry import check_weights
from hazatlas.readers.openquake.safe_xml import Element, read_nrml


def read_branch_sets(path: Path) -> Iterator[Element]:
    """Each <logicTreeBranchSet> in order, inside a branching level or not."""
    tree = read_nrml(path, "logicTree")
    tree.expect_children(("logicTreeBranchSet", "logicTreeBranchingLevel"))
    if not tree.children:
        raise tree.error("The logic tree is empty. Add a <logicTreeBranchSet>.")
    for child in tree.children:
        yield child if child.tag == "logicTreeBranchSet" else child.descend("logicTreeBranchSet")


def read_branches(branch_set: Element) -> list[tuple[Element, float]]:
    """Each <logicTreeBranch> with its weight. The weights sum to 1."""
    branch_set.expect(("logicTreeBranch",), branch_set.attributes)
    branches = []
    for branch in branch_set.all("logicTreeBranch"):
        branch.expect(("uncertaintyModel", "uncertaintyWeight"), branch.attributes)
        for weight in branch.all("uncertaintyWeight"):
            if "imt" in weight.attributes:
                raise weight.error(
                    "Only a ground-motion tree takes weights by intensity measure. Remove the imt."
                )
        branches.append((branch, branch.child("uncertaintyWeight").number(None, 0, 1)))
    check_weights((weight for _, weight in branches), branch_set)
    return branches
