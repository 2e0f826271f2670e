"""A source logic tree: its branch sets, and the versions of the sources that its paths choose.

A tree with 3 choices for each of 100 sources has 3**100 paths, and only 300 versions.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from hazatlas.model.sources import Source


@dataclass(frozen=True)
class SourceBranch:
    """One choice in a branch set."""

    id: str
    weight: float
    then: int | None = None  # the set that a path meets next; None ends the path


@dataclass(frozen=True)
class BranchSet:
    """Choices whose weights sum to 1."""

    id: str
    kind: str  # what is uncertain, such as `maxMagGRAbsolute`
    branches: tuple[SourceBranch, ...]


@dataclass(frozen=True)
class Condition:
    """The paths that hold a version, by the ids of their branches."""

    any_of: frozenset[str]  # those that bring in its source model
    all_of: frozenset[str] = frozenset()  # the changes that made it
    none_of: frozenset[str] = frozenset()  # the other changes that would apply to it

    def holds(self, path: frozenset[str]) -> bool:
        """Whether a path meets it."""
        return bool(self.any_of & path) and self.all_of <= path and not self.none_of & path


@dataclass(frozen=True, eq=False)
class Version:
    """Sources as they are on some paths. Their rates carry no weight."""

    sources: tuple[Source, ...]
    condition: Condition
    weight: float  # of all those paths
    name: str = ""  # tells a source from an unlike one with the same id


@dataclass(frozen=True, eq=False)
class SourceTree:
    """Every path starts at the first set."""

    sets: tuple[BranchSet, ...]
    versions: tuple[Version, ...]

    @classmethod
    def of_models(cls, models: Mapping[str, tuple[float, tuple[Source, ...]]]) -> "SourceTree":
        """One set of whole source models, each by its name with its weight."""
        branches = tuple(SourceBranch(name, weight) for name, (weight, _) in models.items())
        versions = tuple(
            Version(sources, Condition(frozenset({name})), weight, name)
            for name, (weight, sources) in models.items()
        )
        return cls((BranchSet("source models", "sourceModel", branches),), versions)

    def paths(self, first: int = 0) -> Iterator[tuple[frozenset[str], float]]:
        """The ids of each path's branches, and its weight."""
        for branch in self.sets[first].branches:
            rest = [(frozenset[str](), 1.0)] if branch.then is None else self.paths(branch.then)
            yield from ((ids | {branch.id}, branch.weight * weight) for ids, weight in rest)

    def sources_on(self, path: frozenset[str]) -> tuple[Source, ...]:
        """The source model of one path."""
        chosen = (version for version in self.versions if version.condition.holds(path))
        return tuple(source for version in chosen for source in version.sources)

    def changed(self, change: Callable[[Source], Source | None]) -> "SourceTree":
        """The tree with each version of each source changed, or left out for None."""
        versions = (
            replace(version, sources=tuple(filter(None, map(change, version.sources))))
            for version in self.versions
        )
        return replace(self, versions=tuple(versions))
