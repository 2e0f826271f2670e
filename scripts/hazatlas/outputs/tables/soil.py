"""The tables of a soil study. Each row says what it rests on, in the column `basis`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.config.soil import SoilSettings
from hazatlas.core.curves import Curves
from hazatlas.core.measures import Imt
from hazatlas.core.sites import Ground, Sites
from hazatlas.files.atomic import atomic_path
from hazatlas.files.csv_out import csv_writer
from hazatlas.outputs.soil_names import method_bases
from hazatlas.outputs.tables.curves import curve_rows
from hazatlas.outputs.tables.ec8 import parameter_table
from hazatlas.outputs.tables.pot import pot_rows, uhs_rows
from hazatlas.outputs.tables.site_rows import site_rows
from hazatlas.soil.hazard.amplification import fit_amplification
from hazatlas.soil.hazard.site import SoilHazard, StudySite
from hazatlas.soil.response.factors import BANDS
from hazatlas.soil.response.simulations import Analyses

Rows = dict[str, Any]
_REGRESSION_COLUMNS = ("c1", "c2", "c3", "sigma", "rock_low", "rock_high", "r_squared")


def write_response_tables(
    paths: Mapping[str, Path],
    sites: Sequence[StudySite],
    analyses: Sequence[Analyses],
    imts: Sequence[Sequence[Imt]],
    settings: SoilSettings,
) -> None:
    """Write the tables `amplification`, `records`, `analyses` and `regressions`."""
    cases = list(zip(map(_place, sites), analyses, imts, strict=True))
    tables = {
        "amplification": (_factor_rows(place, own) for place, own, _ in cases),
        "records": (_record_rows(place, own) for place, own, _ in cases),
        "analyses": (_analysis_rows(place, own) for place, own, _ in cases),
        "regressions": (rows for case in cases for rows in _regression_rows(*case, settings)),
    }
    for name, parts in tables.items():
        _write(paths[name], (_labelled(rows, basis=settings.motions_note) for rows in parts))


def write_hazard_tables(
    paths: Mapping[str, Path],
    sites: Sequence[StudySite],
    hazards: Sequence[SoilHazard],
    config: Config,
) -> None:
    """Write the folder `curves`, and `level0`, `uhs`, `pot` and `ec8` where `paths` names them."""
    bases = method_bases(config.soil)
    cases = list(zip(map(_place, sites), hazards, strict=True))

    def parts(rows: Callable[[Sites, Curves], Rows], methods: Iterable[str]) -> Iterable[Rows]:
        for place, hazard in cases:
            for method in methods:
                yield _labelled(rows(place, hazard.of(method)), method=method, basis=bases[method])

    with atomic_path(paths["curves"]) as folder:
        for method in bases:
            _write(folder / f"{method}.csv", parts(curve_rows, [method]))
    builders: dict[str, Callable[[Sites, Curves], Rows]] = {
        "uhs": lambda place, curves: uhs_rows(place, curves, config),
        "pot": lambda place, curves: pot_rows(place, curves, config),
        "ec8": lambda place, curves: parameter_table(curves, place, config),
    }
    for name in builders.keys() & paths.keys():
        _write(paths[name], parts(builders[name], bases))
    level0 = (_labelled(site_rows(p), **h.level0, basis=bases["level0"]) for p, h in cases)
    _write(paths["level0"], level0)


def _factor_rows(place: Sites, analyses: Analyses) -> Rows:
    simulations = analyses.simulations
    values = np.array([simulations.factor(name).ravel() for name in BANDS])
    return _labelled(
        site_rows(place, factor=list(BANDS))
        | {"mean": values.mean(axis=1), "std": values.std(axis=1, ddof=1)},
        analyses=simulations.converged.size,
        not_converged=int((~simulations.converged).sum()),
        over_strain_limit=int(simulations.over_limit.sum()),
    )


def _record_rows(place: Sites, analyses: Analyses) -> Rows:
    return site_rows(place, record=analyses.records) | {
        "mw": analyses.magnitudes,
        "repi_km": analyses.distances,
        "pga": analyses.simulations.rock[:, 0],
    }


def _analysis_rows(place: Sites, analyses: Analyses) -> Rows:
    simulations = analyses.simulations
    columns = {name: simulations.factor(name) for name in BANDS} | {
        "surface_pga": simulations.surface[..., 0],
        "peak_strain_percent": simulations.peak_strain,
        "iterations": simulations.iterations,
        "converged": simulations.converged,
        "over_strain_limit": simulations.over_limit,
    }
    rows = site_rows(place, sample=np.arange(len(simulations.surface)), record=analyses.records)
    return rows | {name: values.ravel() for name, values in columns.items()}


def _regression_rows(
    place: Sites, analyses: Analyses, imts: Sequence[Imt], settings: SoilSettings
) -> Iterable[Rows]:
    data, quadratic = analyses.simulations.at(imts), settings.regression == "quadratic"
    for method, curved, pooled in (
        ("level3_gmm", False, True),
        ("level3_single", quadratic, True),
        ("level3_multi", quadratic, False),
    ):
        table = fit_amplification(*data, quadratic=curved, pooled=pooled).table(len(imts))
        samples = [""] if pooled else [str(sample) for sample in range(len(table))]
        rows = site_rows(place, method=[method], sample=samples, imt=list(map(str, imts)))
        table[..., 4], table[..., 5] = data[0].min(axis=0), data[0].max(axis=0)
        yield rows | {name: table[..., i].ravel() for i, name in enumerate(_REGRESSION_COLUMNS)}


def _place(site: StudySite) -> Sites:
    # A profile may be softer than any ground that a model takes.
    return site.on(Ground(np.nan)).with_ground(vs30=np.array([site.vs30]))


def _labelled(rows: Rows, **labels: Any) -> Rows:
    return rows | {name: [label] * len(rows["lon"]) for name, label in labels.items()}


def _write(path: Path, parts: Iterable[Rows]) -> None:
    with csv_writer(path) as write:
        for rows in parts:
            write(rows)
