"""A job's sites, and the ground that they stand on."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.geodesy import arc_km, unit_vectors
from hazatlas.core.sites import SITE_PARAMETERS, Ground, Sites
from hazatlas.readers.openquake.job_file import JobFile, positive
from hazatlas.readers.openquake.nrml_geometry import simple_ring
from hazatlas.readers.openquake.region_grid import grid_over, hull_of
from hazatlas.readers.openquake.site_model import (
    FROM_VS30,
    SiteModel,
    ground_value,
    is_measured,
    place,
    read_site_model,
)

NEAREST_POINT_KM = 8.0  # the furthest that a listed site may be from the site model
_ANY_VS30 = 760.0  # m/s, for a job that gives none because none of its models takes one
_NOT_APPLIED = (
    "The job's site model is not applied: Vs30 is the config's, or else the job's reference "
    "value, and basin depths are the job's reference values."
)
_SITE_KEYS = ("sites", "sites_csv", "region", "region_grid_spacing", "site_model_file")


@dataclass(frozen=True)
class JobSites:
    """What a job says about sites."""

    ground: Ground
    sites: Sites | None
    files: tuple[Path, ...]
    notices: tuple[str, ...]
    limits: tuple[str, ...] = ()


def read_own_sites(job: JobFile, inputs: Collection[str]) -> JobSites:
    """The job's sites. `inputs` are those of its ground-motion models."""
    ground = _reference_ground(job, _ANY_VS30)
    files, listed, model = _site_files(job, ground, inputs)
    _check_given(job, inputs, model.parameters if model else ())
    notices = [
        f"{job.path.name}: these site columns have no effect: {', '.join(unused)}."
        for source in (model or listed,)
        if source and (unused := source.unused_columns)
    ]
    if listed and listed.has_ground and listed is not model:
        winner = "site_model_file" if model else "reference_vs30_value (as in OpenQuake)"
        notices.append(
            f"{job.path.name}: the ground in sites_csv is not used, since {winner} is set. "
            "Name that file in site_model_file, in place of sites_csv, to use it."
        )
    ways = [key for key in ("sites", "sites_csv", "region_grid_spacing") if key in job]
    if len(ways) > 1:
        raise job.error(ways[1], f"Both {ways[0]} and {ways[1]} give the sites. Keep one.")
    if "region" in job and "region_grid_spacing" not in job:
        raise job.error("region", "A region needs a region_grid_spacing in km. Add one.")
    sites: Sites | None
    if "sites" in job:
        sites = _numbered(ground, *job.read("sites", _places).T)
    elif "region_grid_spacing" in job:
        sites = _numbered(ground, *_grid(job, model))
    else:
        source = listed or model
        sites = source.points if source else None
    if sites and model and sites is not model.points:
        sites, distances = _on_nearest_ground(sites, model.points)
        notices += _check_distances(job, sites, distances)
    return JobSites(ground, sites, files, tuple(notices))


def read_ground_only(job: JobFile, inputs: Collection[str], vs30: float | None) -> JobSites:
    """The reference ground, for a caller that brings its own sites, and perhaps their Vs30."""
    ground = _reference_ground(job, vs30 or _ANY_VS30)
    # A site list that is missing does not matter here. One that holds ground must be mentioned.
    listed = job.values.get("sites_csv")
    if listed and not (job.path.parent / listed).is_file():
        job = job.without("sites_csv")
    files, _, model = _site_files(job, ground, inputs)
    cure = " The job's site model is not used for maps or the config's sites." if model else ""
    _check_given(job, inputs, ("vs30",) if vs30 else (), cure)
    notices = []
    if unused := [key for key in _SITE_KEYS if key in job]:
        notices.append(f"{job.path.name}: the config's grid and sites replace {', '.join(unused)}.")
    limits = (_NOT_APPLIED,) if model else ()
    return JobSites(ground, None, files, (*notices, *limits), limits)


def _reference_ground(job: JobFile, vs30: float) -> Ground:
    values: dict[str, Any] = {}
    for name, parameter in SITE_PARAMETERS.items():
        if not parameter.job_key:
            continue
        read = is_measured if name == "vs30_measured" else partial(ground_value, parameter)
        unstated = vs30 if name == "vs30" else False if parameter.is_flag else math.nan
        values[name] = job.get(parameter.job_key, read, unstated)
    return Ground(**values)


def _site_files(
    job: JobFile, ground: Ground, inputs: Collection[str]
) -> tuple[tuple[Path, ...], SiteModel | None, SiteModel | None]:
    """The files read, the site list, and the site model, which may be that list."""
    lists = (job.one_path("sites_csv"),) if "sites_csv" in job else ()
    models = job.paths("site_model_file") if "site_model_file" in job else ()
    listed = read_site_model(lists, ground, inputs) if lists else None
    model = read_site_model(models, ground, inputs) if models else None
    if listed and listed.has_ground and not model:
        if SITE_PARAMETERS["vs30"].job_key in job:
            listed = replace(listed, points=_on(ground, listed.points))
        else:
            model = listed
    return (*lists, *models), listed, model


def _check_given(
    job: JobFile, inputs: Collection[str], given: Collection[str], cure: str = ""
) -> None:
    for name, parameter in SITE_PARAMETERS.items():
        key = parameter.job_key
        if name not in inputs or name in given or key in job or parameter.is_flag:
            continue
        if key:
            infer = f" ({FROM_VS30} infers it from Vs30)" * parameter.inferable
            raise job.error(key, f"The ground-motion models need {name}. Set {key}{infer}.{cure}")
        if math.isnan(getattr(Ground(_ANY_VS30), name)):
            raise job.error(
                "site_model_file",
                f"The ground-motion models need {parameter.columns[0]}. "
                f"Give it as a column of a site model.{cure}",
            )


def _places(text: str) -> Floats:
    return np.array([place(item.split()) for item in text.strip(", \n").split(",")])


def _numbered(ground: Ground, lon: Floats, lat: Floats) -> Sites:
    return Sites.on(ground, lon.copy(), lat.copy(), [f"site {n + 1}" for n in range(lon.size)])


def _on(ground: Ground, sites: Sites) -> Sites:
    return Sites.on(ground, sites.lon, sites.lat, sites.names)


def _grid(job: JobFile, model: SiteModel | None) -> tuple[Floats, Floats]:
    def lay(spacing: str) -> tuple[Floats, Floats]:
        if ring is not None:
            return grid_over(ring, positive(spacing))
        if model is None:
            raise InputError("There is no region or site model to cover. Add one.")
        return grid_over(hull_of(model.points.lon, model.points.lat), positive(spacing))

    ring = job.get("region", lambda text: simple_ring(_places(text)), None)
    return job.read("region_grid_spacing", lay)


def _on_nearest_ground(sites: Sites, points: Sites) -> tuple[Sites, Floats]:
    """The sites on the ground of their nearest points, and how far those are in km."""
    from scipy.spatial import KDTree

    tree = KDTree(unit_vectors(points.lon, points.lat))
    chords, nearest = tree.query(unit_vectors(sites.lon, sites.lat))
    moved = replace(points.take(nearest), lon=sites.lon, lat=sites.lat, names=sites.names)
    return moved, arc_km(1 - chords**2 / 2)


def _check_distances(job: JobFile, sites: Sites, distances: Floats) -> list[str]:
    worst = int(distances.argmax())
    if "region_grid_spacing" in job:
        far = distances > math.sqrt(2) * job.read("region_grid_spacing", positive)
        notice = (
            f"{job.path.name}: {far.sum():,} grid sites take their ground from site-model points "
            f"more than a cell away, up to {distances[worst]:.0f} km."
        )
        return [notice] if far.any() else []
    if distances[worst] > NEAREST_POINT_KM:
        raise job.error(
            "site_model_file",
            f"The site {sites.lon[worst]:g} {sites.lat[worst]:g} is {distances[worst]:.1f} km from "
            f"the site model's nearest point. Add a point within {NEAREST_POINT_KM:g} km of it.",
        )
    return []
