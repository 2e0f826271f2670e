"""ESHM13 as a hazard model."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import get_args

from hazatlas.config.eshm13 import Eshm13Settings, Region
from hazatlas.core.errors import InputError
from hazatlas.core.sites import Ground
from hazatlas.datasets.eshm13.bundle import FILE_NAMES, read_bundle
from hazatlas.datasets.eshm13.files import CREDIT, FAULTS_AND_BACKGROUND, eshm13_imts, require_data
from hazatlas.datasets.eshm13.parsed import BIN_WIDTH
from hazatlas.gmm.registry import get_gmm
from hazatlas.model.hazard_model import Branch, Coverage, HazardModel, Reach, Truncation
from hazatlas.model.logic_tree import SourceTree
from hazatlas.model.mixture import mean_sources
from hazatlas.model.sources import Source
from hazatlas.readers.openquake.nrml import read_source_model

REFERENCE_ROCK = Ground(vs30=800.0, vs30_measured=True, z1pt0=100.0, z2pt5=5.0)
PUBLISHED_WEIGHTS = {"area": 0.5, "faults": 0.2, "smoothed": 0.3}
TITLES = {"area": "area", "faults": "fault and background", "smoothed": "smoothed seismicity"}
REGION_SPELLINGS = {"Subduction IntraSlab": "Subduction Inslab"}


def eshm13_model(settings: Eshm13Settings) -> HazardModel:
    """The weighted source models and the ground-motion tree. Its files must be fetched."""
    branches = eshm13_branches(settings)
    weights = settings.source_weights.shares()
    if settings.bundle:
        models = read_bundle(settings.bundle, weights)
    else:
        require_data(settings)
        models = _read_public_files(with_area="area" in weights)
    tree = SourceTree.of_models(
        {name: (w, tuple(_chosen(settings, name, models[name]))) for name, w in weights.items()}
    )
    sources = mean_sources(tree)
    if not sources:
        raise InputError(
            f"No source lies in {' or '.join(branches)}. Choose other regions.",
            place="model.eshm13.regions",
        )
    regions = [region for region in branches if any(s.region == region for s in sources)]
    return HazardModel(
        name="ESHM13",
        sources=sources,
        source_tree=tree,
        branches={region: branches[region] for region in regions},
        reach={r: Reach(settings.reach_km_by_region.get(r, settings.reach_km)) for r in regions},
        truncation=Truncation(settings.truncation),
        ground=REFERENCE_ROCK,
        imts=eshm13_imts(settings),
        coverage=Coverage(margin_km=20.0) if not settings.regions else None,
        credits=(CREDIT,),
        limits=tuple(_limits(settings)),
    )


def eshm13_branches(settings: Eshm13Settings) -> dict[Region, tuple[Branch, ...]]:
    """The ground-motion tree of the chosen regions, which needs no data."""
    return {region: _branches(settings, region) for region in settings.chosen_regions()}


def _branches(settings: Eshm13Settings, region: Region) -> tuple[Branch, ...]:
    weights = {name: weight for name, weight in settings.ground_motion[region].items() if weight}
    try:
        branches = tuple(Branch(get_gmm(name), w, name) for name, w in weights.items())
        for gmm in (branch.gmm for branch in branches):
            if gmm.magnitude_scale != "Mw":
                raise InputError(
                    f"{gmm.name} takes {gmm.magnitude_scale}, and ESHM13 gives Mw. "
                    "Choose a model in Mw."
                )
            for imt in settings.spectrum:
                gmm.check_imt(imt)
    except InputError as error:
        raise InputError(str(error), place=f"model.eshm13.ground_motion, {region}") from error
    return branches


def _read_public_files(with_area: bool) -> dict[str, tuple[Source, ...]]:
    faults = read_source_model(FAULTS_AND_BACKGROUND.path, BIN_WIDTH)
    models = {"faults": faults}
    if with_area:
        from hazatlas.datasets.eshm13.zones import read_zones  # GDAL is slow to import

        interfaces = [source for source in faults if source.region == "Subduction Interface"]
        models["area"] = (*read_zones(), *interfaces)
    return models


def _chosen(settings: Eshm13Settings, model: str, sources: Iterable[Source]) -> Iterator[Source]:
    """Those of a source model's sources that lie in the chosen regions."""
    for source in sources:
        region = REGION_SPELLINGS.get(source.region, source.region)
        if region not in get_args(Region):
            raise InputError(
                f"Source {source.id} lies in {region!r}, which is no region of ESHM13. "
                f"Use one of: {', '.join(get_args(Region))}.",
                file=settings.bundle,
                place=FILE_NAMES[model],
            )
        if region in settings.chosen_regions():
            yield replace(source, region=region)


def _limits(settings: Eshm13Settings) -> Iterator[str]:
    weights = settings.source_weights.shares()
    if any(abs(weights.get(name, 0.0) - w) > 1e-6 for name, w in PUBLISHED_WEIGHTS.items()):
        used = ", ".join(f"{TITLES[name]} {_fraction(w)}" for name, w in weights.items())
        absent = " or ".join(TITLES[name] for name in TITLES if name not in weights)
        yield (
            f"Not the official ESHM13: source weights are {used}"
            f"{f', with no {absent} model' if absent else ''} (published: 0.5, 0.2, 0.3)."
        )
    if settings.bundle:
        yield f"Sources are read from {settings.bundle.name}. Not ESHM13's official results."
    if set(settings.chosen_regions()) != set(get_args(Region)):
        yield f"Only sources in {' and '.join(settings.chosen_regions())} count."


def _fraction(weight: float) -> str:
    fraction = Fraction(weight).limit_denominator(20)
    return str(fraction) if abs(fraction - weight) < 1e-9 else f"{weight:.3g}"
