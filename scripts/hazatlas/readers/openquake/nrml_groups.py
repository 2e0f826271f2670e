"""How the sources of a group, or the ruptures of a source, depend on each other and on time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazatlas.model.sources import (
    CharacteristicFault,
    Label,
    Member,
    NonPoissonGroup,
    RuptureList,
    RuptureTable,
    Source,
    sections_of,
)
from hazatlas.readers.openquake.nrml_ruptures import Listed, Reading, read_weights
from hazatlas.readers.openquake.safe_xml import Element

_CHOICES = {
    "src_interdep": ("indep", "mutex"),
    "rup_interdep": ("indep", "mutex"),
    "cluster": ("false", "true"),
    "tom": ("PoissonTOM",),
}
_OTHER_ATTRIBUTES = ("id", "name", "tectonicRegion", "grp_probability", "srcs_weights")


@dataclass(frozen=True)
class Dependence:
    """What a <sourceGroup> says of its sources."""

    exclusive_sources: bool = False
    exclusive_ruptures: bool = False
    cluster_rate: float | None = None
    probability: float = 1.0


INDEPENDENT = Dependence()


def read_dependence(group: Element) -> Dependence:
    """The attributes of a <sourceGroup>."""
    stated = {name: group.attributes.get(name, own[0]).strip() for name, own in _CHOICES.items()}
    for name, value in stated.items():
        if value not in _CHOICES[name]:
            raise group.error(
                f'{name}="{value}" is not supported. Use {" or ".join(_CHOICES[name])}.'
            )
    cluster = stated["cluster"] == "true"
    group.expect((), (*_OTHER_ATTRIBUTES, *_CHOICES, *("occurrence_rate",) * cluster))
    sources, ruptures = (stated[name] == "mutex" for name in ("src_interdep", "rup_interdep"))
    probability = (
        group.number("grp_probability", 0, 1) if "grp_probability" in group.attributes else 1
    )
    if probability != 1 and not (sources or ruptures):
        raise group.error(
            "A grp_probability other than 1 is not supported without mutex sources or ruptures, "
            "since OpenQuake would ignore it. Scale the rates."
        )
    if sources and ruptures:
        raise group.error(
            "Sources and ruptures that are both mutex are not supported, since OpenQuake would "
            "ignore srcs_weights. Put all the ruptures in one source."
        )
    # OpenQuake once wrote equal weights on every group.
    if not sources and len(set(group.attributes.get("srcs_weights", "").split())) > 1:
        group.remark('srcs_weights is ignored without src_interdep="mutex".')
    rate = group.number("occurrence_rate", 1e-30) if cluster else None
    return Dependence(sources, ruptures, rate, probability)


def years_of(element: Element, parent: Element, reading: Reading) -> float:
    """The time that the probabilities of a source or group are for."""
    reading.job_keys.add("investigation_time")
    model = parent.outer if parent.tag == "sourceGroup" and parent.outer else parent
    if "investigation_time" not in model.attributes:
        if reading.years is None:
            raise element.error("Its probabilities need a time. Set the investigation_time.")
        return reading.years
    years = model.number("investigation_time", 1e-9)
    if reading.years not in (None, years):
        raise model.error(
            f"Its probabilities are for {years:g} years and the job's for {reading.years:g}. "
            "They hold for no other time, so set the job's investigation_time to agree."
        )
    return years


def lone_sources(
    listed: Listed, element: Element, years: float, reading: Reading
) -> Iterator[Source]:
    """A list in no dependent group. Its ruptures that are as good as Poisson take a fast route."""
    if listed.weights is not None:
        element.remark('rup_weights is ignored without rup_interdep="mutex".')
        listed = replace(listed, weights=None)
    if reading.infer_rates and element.tag == "multiFaultSource":
        reading.job_keys.add("infer_occur_rates")
        if years != 1 or not listed.occurrences[:, 0].all():
            raise element.error(
                "infer_occur_rates needs an investigation_time of 1, and no certain rupture. "
                "Remove that key."
            )
        rates = -np.log(listed.occurrences[:, 0])
        for which, _ in listed.parts():
            if (own := which[rates[which] > 0]).size:
                yield RuptureList.of(
                    listed.label, listed.sections, listed.table.take(own), rates[own]
                )
        return
    for which, poisson in listed.parts():
        if member := listed.member(years, which):
            yield member.source if poisson else group_of(listed.label, [member], years)


def dependent_group(
    group: Element,
    label: Label,
    members: Sequence[tuple[Element, Listed | Source | None]],
    years: float,
) -> Source | None:
    """The group as one source, or None if nothing in it can occur."""
    rule = read_dependence(group)
    count = len(members)
    weights = (
        read_weights(group, "srcs_weights", count) if rule.exclusive_sources else [1.0] * count
    )
    kept = [
        replace(member, weight=float(weight))
        for (element, content), weight in zip(members, weights, strict=True)
        if content and (member := _member(element, content, rule, years)) and weight
    ]
    return group_of(label, kept, years, rule) if kept and rule.probability else None


def group_of(
    label: Label, members: Sequence[Member], years: float, rule: Dependence = INDEPENDENT
) -> NonPoissonGroup:
    """A group with its mean rates."""
    group = NonPoissonGroup(
        **label._asdict(),
        magnitudes=np.empty(0),
        rates=np.empty(0),
        members=tuple(members),
        years=years,
        exclusive=rule.exclusive_sources,
        probability=rule.probability,
        cluster_rate=rule.cluster_rate,
    )
    magnitudes, rates = group.mean_rates()
    return replace(group, magnitudes=magnitudes, rates=rates)


def _member(
    element: Element, content: Listed | Source, rule: Dependence, years: float
) -> Member | None:
    weighted = isinstance(content, Listed) and content.weights is not None
    if weighted != rule.exclusive_ruptures:
        raise element.error(
            'rup_interdep="mutex" needs a nonParametricSeismicSource with rup_weights, '
            "and the reverse. Give both or neither."
        )
    if rule.cluster_rate and not rule.exclusive_ruptures:
        element.remark(
            "As in OpenQuake, every rupture of this source occurs once in each cluster, "
            "whatever its own rate or probability."
        )
        content = _whole_ruptures(content, element)
        content = replace(content, occurrences=np.tile([0.0, 1.0], (len(content.occurrences), 1)))
    return content.member(years) if isinstance(content, Listed) else Member(content)


def _whole_ruptures(content: Listed | Source, element: Element) -> Listed:
    if isinstance(content, Listed):
        return content
    if not isinstance(content, CharacteristicFault):
        raise element.error(
            f"A {element.tag} is not supported in a cluster, where each of its countless "
            "ruptures would occur. Use characteristic or non-parametric sources."
        )
    table = RuptureTable.of_whole(content)
    label = Label(content.id, content.name, content.region)
    return Listed(label, sections_of(content.surface), table, np.empty((table.mags.size, 0)))
