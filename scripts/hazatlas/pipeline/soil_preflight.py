"""The checks of a soil study or map that can be made before work starts."""

import logging
from collections.abc import Collection

import numpy as np

from hazatlas.config.schema import Config
from hazatlas.config.soil import SoilMapSettings
from hazatlas.core.errors import InputError
from hazatlas.core.measures import Imt, spectral
from hazatlas.gmm.base import GroundMotionModel
from hazatlas.hazard.routes import check_poisson
from hazatlas.model.hazard_model import HazardModel
from hazatlas.products.ec8.sampling import shortfall
from hazatlas.readers.curves.rock import find_rock_curves
from hazatlas.readers.profiles import name_unused_profiles
from hazatlas.readers.records import load_records
from hazatlas.readers.site_list import read_sites
from hazatlas.readers.study_sites import map_sites, study_sites
from hazatlas.soil.hazard.site import StudySite

logger = logging.getLogger(__name__)

SOFTEST_ROCK, ROCK = 750.0, 850.0  # m/s


def check(config: Config, model: HazardModel) -> None:
    """Raise InputError at the first fault."""
    soil, spectrum = config.soil, {*config.imts, *spectral(model.imts)}
    others = [str(imt) for imt in config.imts if not imt.is_spectral]
    if others and ("soil" in config.products or soil.map_level != 1):
        raise InputError(
            f"Soil amplification is computed for PGA and SA, not for {', '.join(others)}. "
            "Leave that out, or take the model's own site term with `vs30`.",
            place="imts",
        )
    sites = study_sites(config) if "soil" in config.products else []
    if not sites and not soil.map:
        raise InputError(
            "No site has a soil profile. Name each profile in `soil.profiles` after its site in "
            "`sites`, or start from the shipped study: hazatlas run soil YOUR.yaml.",
            place="products",
        )
    if sites:
        _check_study(config, model, sites, spectrum)
    if soil.map:
        _check_map(config, soil.map, model, spectrum)
    if analysed := sites + (map_sites(config) if soil.map and soil.map.level == 3 else []):
        if not soil.records:  # stochastic motions come from a disaggregation
            check_poisson(model.sources)
        load_records(soil, config.tables)
        name_unused_profiles(soil, config.tables, {site.profile.name for site in analysed})


def _check_study(
    config: Config, model: HazardModel, sites: list[StudySite], spectrum: set[Imt]
) -> None:
    soil = config.soil
    assert config.sites is not None
    listed = len(read_sites(config.sites, model.ground, config.tables))
    if listed > len(sites):
        message = "%d of %d sites have no soil profile, and are left out of the soil study."
        logger.warning(message, listed - len(sites), listed)
    if not soil.rock_curves:
        _check_rock(model)
        _check_site_term(model)
    for gmm in _gmms(model) if soil.single_station and not soil.rock_curves else ():
        if not gmm.splits_sigma:
            raise InputError(
                f"Single-station sigma needs tau, and {gmm.name} gives only a total sigma. Set "
                "this key to false, or choose a model such as `ground_motion: BindiEtAl2011`.",
                place="soil.single_station",
            )
    for site in sites:
        if soil.rock_curves:
            spectrum = set(find_rock_curves(soil.rock_curves, site, config.tables))
            if lacking := [str(imt) for imt in config.imts if imt not in spectrum]:
                problem = f"{site.name} has no curve of {lacking[0]}. Remove it from `imts`."
                raise InputError(problem, file=soil.rock_curves)
            if "ec8" in config.products:
                _check_spectrum(spectrum, "The product ec8", "or drop ec8 from `products`")
        if soil.level0.factor == "ntc" and site.known.ag is None:
            _check_spectrum(spectrum, "The Italian factor", "or give ag and F0 in `soil.sites`")


def _check_map(
    config: Config, settings: SoilMapSettings, model: HazardModel, spectrum: set[Imt]
) -> None:
    from hazatlas.readers.soil_map import sample_soil

    if config.grid is None:
        raise InputError("A soil map needs a `grid`. Set one, or remove this.", place="soil.map")
    if settings.vs30_step_percent:
        logger.warning(
            "soil.map.vs30_step_percent has no effect: every cell keeps its own Vs30. Remove it."
        )
    if settings.level == 1:
        _check_site_term(model)
    elif config.model.job_sites or (config.vs30 and not config.uniform_vs30):
        raise InputError(
            "This level multiplies the hazard on one rock, and the places have ground of their "
            "own, so the soil would count twice. Give a `grid`, and a number or null for `vs30`.",
            place="soil.map",
        )
    else:
        _check_rock(model)
    if settings.level == 0 and config.soil.level0.factor == "ntc":
        _check_spectrum(spectrum, "The Italian factor", "or choose another `soil.level0.factor`")
    profiles = [site.name for site in map_sites(config)] if settings.level == 3 else []
    # No cell is asked for: the files and fields are tried now, and their values in the first job.
    sample_soil(settings, np.empty(0), np.empty(0), profiles)


def _check_spectrum(imts: Collection[Imt], user: str, other_cure: str) -> None:
    if lacking := shortfall(np.array(sorted(imt.period for imt in imts))):
        problem = f"{user} needs a rock spectrum with {lacking}. Add periods, {other_cure}."
        raise InputError(problem, place="soil")


def _check_rock(model: HazardModel) -> None:
    vs30 = model.ground.vs30
    grounds = (gmm.equivalent_vs30(np.array([vs30, ROCK])) for gmm in _gmms(model))
    soil_class = any(own != rock and rock != ROCK for own, rock in grounds)
    if vs30 <= SOFTEST_ROCK or (vs30 < ROCK and soil_class):
        raise InputError(
            f"The hazard is computed at {vs30:g} m/s, which the model takes for soil, so the soil "
            f"would count twice. Set `vs30: {ROCK:g}`.",
            place="vs30",
        )


def _check_site_term(model: HazardModel) -> None:
    if names := sorted({gmm.name for gmm in _gmms(model) if "vs30" not in gmm.inputs}):
        logger.warning("%s: no site term, so Level 1 is on rock there.", ", ".join(names))


def _gmms(model: HazardModel) -> list[GroundMotionModel]:
    regions = sorted({source.region for source in model.sources})
    return [branch.gmm for region in regions for branch in model.branches[region]]
