"""The weighted ruptures that a region's faults present to a set of sites, in batches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Bools, Floats, Ints, Singles
from hazatlas.core.errors import InputError
from hazatlas.core.geodesy import UP, equidistant
from hazatlas.gmm.base import PLACES
from hazatlas.hazard.accuracy import Accuracy
from hazatlas.hazard.faults.frame import frame_of, least_cosine
from hazatlas.hazard.faults.geometry import MeshedFault, meshed_fault
from hazatlas.hazard.faults.sampling import (
    FIELDS,
    NO_ROOM,
    PLACE_FIELDS,
    Event,
    LocalSites,
    Output,
    Quadrature,
    Sampling,
    Wanted,
    sample_ruptures,
)
from hazatlas.hazard.faults.sections import SectionedFault, sectioned_fault
from hazatlas.model.hazard_model import Reach
from hazatlas.model.sources import Fault, PlanarSurfaces, Sections

_BATCH_CAPACITY = 65_536 + 16  # not a power of two, or the fields would share cache lines
_ROWS = (*FIELDS, *PLACE_FIELDS)


@dataclass(frozen=True)
class FaultSet:
    """Faults with one reach. An *event* is one kind of earthquake on one fault."""

    geometries: tuple[MeshedFault | SectionedFault, ...]
    numbers: Ints  # [fault]: its place among those that were given
    axes: Floats  # [fault, 3, 3]
    radii: Floats  # [fault], km
    first_events: Ints  # [fault + 1]
    magnitudes: Floats  # [event], as are the rest
    rakes: Floats
    rates: Floats
    reaches: Floats  # km; negative where the magnitude does not count

    @property
    def depth_range(self) -> Floats:
        """The least and the greatest depth of any surface, in km."""
        depths = np.concatenate([each.points[..., 2].ravel() for each in self.geometries])
        return np.array([depths.min(), depths.max()])

    def may_reach(self, directions: Floats) -> Bools:
        """[fault, site]: False where a site, given as a unit vector, is surely out of reach."""
        reaches = np.maximum.reduceat(self.reaches, self.first_events[:-1])
        return self.axes[:, UP] @ directions.T >= least_cosine(self.radii, reaches)[:, None]

    def fields(self, ruptures: "Samples", names: frozenset[str]) -> dict[str, Floats]:
        """The magnitudes and rakes of some ruptures, and those of their fields that are named."""
        own = {name: ruptures[name].astype(float) for name in names.intersection(FIELDS)}
        return own | {"mag": self.magnitudes[ruptures.events], "rake": self.rakes[ruptures.events]}


@dataclass(frozen=True)
class Samples:
    """Pairs of a rupture and a site. The arrays are overwritten by the next batch."""

    sites: Ints
    events: Ints
    values: Singles  # [field, pair], in the order of _ROWS

    def __len__(self) -> int:
        return self.sites.size

    def __getitem__(self, field: str) -> Singles:
        return self.values[_ROWS.index(field)]

    def part(self, which: slice | Ints) -> "Samples":
        """Some of the pairs."""
        return Samples(self.sites[which], self.events[which], self.values[:, which])


def build_fault_set(
    faults: Sequence[Fault], reach: Reach, directions: Floats, accuracy: Accuracy
) -> FaultSet | None:
    """The faults that may be in reach of a site, or None. Sites are unit vectors."""
    if reach.measure != "rrup":
        raise InputError(
            f"The fault {faults[0].id} is in a region whose reach is measured as {reach.measure}. "
            "Faults need a reach in rrup."
        )
    kept, numbers = [], []
    for number, fault in enumerate(faults):
        frame, reaches = frame_of(fault), reach.at(fault.magnitudes)
        if (
            reaches.size
            and (directions @ frame.axes[UP] >= least_cosine(frame.radius, reaches.max())).any()
        ):
            in_sections = isinstance(fault.surface, PlanarSurfaces | Sections)
            build = sectioned_fault if in_sections else meshed_fault
            if (geometry := build(fault, frame.axes, accuracy)).events.rates.size:
                kept.append((geometry, frame))
                numbers.append(number)
    if not kept:
        return None
    events = [geometry.events for geometry, _ in kept]
    magnitudes, rakes, rates = np.concatenate(events, axis=1, dtype=float)
    return FaultSet(
        geometries=tuple(geometry for geometry, _ in kept),
        numbers=np.array(numbers),
        axes=np.array([frame.axes for _, frame in kept]),
        radii=np.array([frame.radius for _, frame in kept]),
        first_events=np.cumsum([0, *(each.rates.size for each in events)]),
        magnitudes=magnitudes,
        rakes=rakes,
        rates=rates,
        reaches=reach.at(magnitudes),
    )


def ruptures_near(
    faults: FaultSet, directions: Floats, quadrature: Quadrature, inputs: frozenset[str]
) -> Iterator[Samples]:
    """Batches for sites given as unit vectors. Fields not among `inputs` may be left unset."""
    batch = _Batch(_BATCH_CAPACITY)
    shape = bool(inputs & {"dip", "ztor", "width"})
    distances = {name: name in inputs for name in ("rjb", "rx", "ry0")}
    wanted = Wanted(**distances, shape=shape, places=bool(inputs & PLACES))
    near = faults.may_reach(directions)
    pending = []
    for index in np.flatnonzero(near.any(axis=1)):
        labels = np.flatnonzero(near[index])
        sites = equidistant(faults.axes[index], directions[labels]).astype(np.float32)
        events = range(faults.first_events[index], faults.first_events[index + 1])
        geometry = faults.geometries[index]
        if isinstance(geometry, SectionedFault):
            for own, site, fields in geometry.measure(
                sites.astype(float), faults.reaches[events], inputs
            ):
                fields["rate"], unset = geometry.events.rates[own], np.full(site.size, np.nan)
                values = np.array([fields.get(name, unset) for name in _ROWS], dtype=np.float32)
                yield Samples(labels[site], own + events.start, values)
            continue
        east, north = sites.T.copy()
        mesh, local = geometry.mesh, LocalSites(east, north, labels)
        rough = geometry.rough.along, geometry.rough.down, geometry.rough.points
        for event, windows in zip(events, geometry.windows, strict=True):
            rate, reach = faults.rates[event], faults.reaches[event]
            if reach < 0:
                continue
            floating = Event(
                mesh.along, mesh.down, mesh.points, *geometry.size, windows, rate, reach,
                rough, geometry.slack_km,
            )  # fmt: skip
            pending.append((event, Sampling(floating, local, quadrature, wanted)))

    pending.sort(key=lambda item: faults.magnitudes[item[0]])  # see Motion.scenarios
    for event, task in pending:
        while (count := sample_ruptures(task, batch.output, batch.count)) == NO_ROOM:
            if batch.count:
                yield batch.take()
            else:
                batch = _Batch(2 * batch.sites.size)
        batch.events[batch.count : count] = event
        batch.count = count
    if batch.count:
        yield batch.take()


class _Batch:
    def __init__(self, capacity: int) -> None:
        self.sites, self.events = np.empty((2, capacity), dtype=np.int64)
        self.values = np.empty((len(_ROWS), capacity), dtype=np.float32)
        self.output, self.count = Output(self.values, self.sites), 0

    def take(self) -> Samples:
        filled, self.count = slice(self.count), 0
        return Samples(self.sites, self.events, self.values).part(filled)
