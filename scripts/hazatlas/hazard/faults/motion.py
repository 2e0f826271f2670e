"""Calls of the ground-motion models, in the shapes and sizes that make them quick."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from hazatlas.core.arrays import Floats, Ints, Reals
from hazatlas.core.sites import SITE_PARAMETERS, Sites
from hazatlas.gmm.base import Scenario
from hazatlas.hazard.exceedance import Exceedance

_VALUES_A_CALL = 131_072  # ruptures times intensity measures


@dataclass(frozen=True)
class Motion:
    """Some branches of one region: those that the model in `exceedance` holds."""

    exceedance: Exceedance
    region: str

    @property
    def inputs(self) -> frozenset[str]:
        branches = self.exceedance.model.branches[self.region]
        return frozenset().union(*(branch.gmm.inputs for branch in branches))

    def scenarios(
        self, fields: Mapping[str, Floats], count: int
    ) -> Iterator[tuple[slice, Scenario]]:
        """Slices of `count` scenarios. A field is one value for all, or one for each."""
        step = max(_VALUES_A_CALL // len(self.exceedance.imts), 1)
        for start in range(0, count, step):
            part = slice(start, start + step)
            own = {name: values[part] if values.ndim else values for name, values in fields.items()}
            # Samples come in order of magnitude, whose terms then cost next to nothing.
            own |= {name: _shared(own[name]) for name in ("mag", "rake")}
            yield part, Scenario(**own)

    def add(self, fields: Mapping[str, Floats], rates: Reals, rows: Ints, out: Reals) -> None:
        """Add the scenarios' rates of exceedance to their rows of `out` [row, imt, level]."""
        for part, scenario in self.scenarios(fields, rates.size):
            self.exceedance.add(self.region, scenario, rates[part].astype(float), rows[part], out)


def ground_fields(sites: Sites, which: Ints) -> dict[str, Floats]:
    """The ground of some sites, with one value for a term that all the sites share."""
    fields = {name: _shared(getattr(sites, name)) for name in SITE_PARAMETERS}
    return {name: values[which] if values.ndim else values for name, values in fields.items()}


def _shared(values: Floats) -> Floats:
    same = (values == values[0]).all() or np.isnan(values).all()
    return np.asarray(values[0]) if same else values
