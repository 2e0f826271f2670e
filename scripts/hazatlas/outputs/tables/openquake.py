"""OpenQuake's CSV exports, with its file names, comment line, headers and number formats."""

import csv
import logging
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Sites
from hazatlas.files.atomic import atomic_path

# OpenQuake numbers its calculations from 1, so none of its own files is ever replaced.
CALCULATION = 0
_LEAST_PROBABILITY = 1e-30


@dataclass(frozen=True)
class Exports:
    """A folder of one job's exports."""

    folder: Path
    origin: str  # the start of each comment line
    sites: Sites
    named: bool  # whether the sites have names of their own
    levels: Mapping[Imt, Floats]
    years: float
    poes: Sequence[float]

    def write(self, curves: Mapping[Imt, Floats], quantile: float | None = None) -> None:
        """The curves, maps and spectra of the mean or a quantile. Curves are [site, level]."""
        kind = "mean" if quantile is None else f"quantile-{quantile}"
        name = "hazard_{}-mean" if quantile is None else f"quantile_{{}}-{quantile}"
        comment = f", kind='{kind}', investigation_time={self.years}"
        imts = sorted(self.levels, key=_period)
        for imt in imts:
            form = "poe-{:.7f}" if str(imt).startswith(("PGA", "PGV", "SA")) else "poe-{:.5e}"
            columns = zip(map(form.format, self.levels[imt]), curves[imt].T, strict=True)
            own = f"{comment}, imt='{imt}'"
            self._table(f"{name.format('curve')}-{imt}", own, list(columns), with_depth=True)
        if not self.poes:
            return
        maps = {
            (imt, poe): self._levels_at(imt, curves[imt], poe) for imt in imts for poe in self.poes
        }
        self._table(name.format("map"), comment, [(f"{i}-{p}", v) for (i, p), v in maps.items()])
        for poe in self.poes:
            years = round(-self.years / math.log1p(-poe))
            self._table(
                f"{name.format('map')}-{years}y", "", [(f"{i}", maps[i, poe]) for i in imts]
            )
        if spectral := [imt for imt in imts if imt == PGA or _period(imt)]:
            spectra = [(f"{p:.6f}~{imt}", maps[imt, p]) for p in self.poes for imt in spectral]
            self._table(name.format("uhs"), comment, spectra)

    def _levels_at(self, imt: Imt, curves: Floats, poe: float) -> Floats:
        """OpenQuake's rule: log-log in probability, 0 above the curve, its last level below it."""
        if (curves[:, -1] > poe).any():
            logging.getLogger(__name__).warning(
                "The curves of %s end above the probability %g at some sites. As in OpenQuake, "
                "their exported maps hold the last level, which is too low. Add higher levels.",
                imt,
                poe,
            )
        ln_levels = np.log(self.levels[imt][::-1])
        rows = np.log(np.maximum(curves[:, ::-1], _LEAST_PROBABILITY))
        return np.exp([np.interp(math.log(poe), row, ln_levels, right=-np.inf) for row in rows])

    def _table(
        self, name: str, comment: str, values: list[tuple[str, Floats]], *, with_depth: bool = False
    ) -> None:
        sites = self.sites
        places = [("lon", sites.lon), ("lat", sites.lat)]
        places += [("depth", sites.site_depth)] * bool(with_depth or sites.site_depth.any())
        columns = [("custom_site_id", list(sites.names))] * self.named
        for form, group in (("{:.5f}", places), ("{:.6E}", values)):
            columns += [(head, list(map(form.format, each.tolist()))) for head, each in group]
        with (
            atomic_path(self.folder / f"{name}_{CALCULATION}.csv") as partial,
            partial.open("w", encoding="utf-8", newline="") as file,
        ):
            writer = csv.writer(file)
            writer.writerow(["#", *[""] * (len(columns) - 2), self.origin + comment])
            writer.writerow(head for head, _ in columns)
            writer.writerows(zip(*(cells for _, cells in columns), strict=True))


def _period(imt: Imt) -> float:
    """What OpenQuake sorts by: the first number in brackets, or 0."""
    found = re.search(r"\(([\d.]+)", str(imt))
    return float(found[1]) if found else 0.0
