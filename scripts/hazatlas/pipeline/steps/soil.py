"""The soil study: each site's response and hazard, and their tables and figures."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_model
from hazatlas.model.hazard_model import HazardModel
from hazatlas.outputs.soil_names import SITES_PER_PAGE, map_tables, study_tables
from hazatlas.outputs.tables.soil import write_hazard_tables, write_response_tables
from hazatlas.pipeline.store.soil import load_analyses, load_hazard, save_analyses, save_hazard
from hazatlas.readers.curves.rock import find_rock_curves, read_rock_curves
from hazatlas.readers.records import load_records
from hazatlas.readers.study_sites import map_sites, study_sites
from hazatlas.soil.hazard.amplification import report_unfixed_terms
from hazatlas.soil.hazard.site import SoilHazard, StudySite
from hazatlas.soil.hazard.study import site_hazard
from hazatlas.soil.response.simulations import Analyses, Simulations, simulate_response


def response(config: Config, spectrum: tuple[Imt, ...], site: int, out: Path) -> None:
    """Run the site response of one site, or of one profile of a Level 3 map."""
    sites = map_sites(config) if config.soil.map else study_sites(config)
    save_analyses(out, analyse_site(sites[site], spectrum, config))


def hazard(config: Config, spectrum: tuple[Imt, ...], site: int, analyses: Path, out: Path) -> None:
    """Compute one site's hazard at Levels 0 to 3."""
    place, simulations = study_sites(config)[site], load_analyses(analyses).simulations
    save_hazard(out, hazard_of_site(load_model(config), place, simulations, spectrum, config))


def tables(config: Config, analyses: list[Path], hazards: list[Path], folder: Path) -> None:
    """Write the tables of the study."""
    sites, paths = study_sites(config), study_tables(folder, config)
    found = list(map(load_hazard, hazards))
    imts = [each.curves.imts for each in found]
    write_response_tables(paths, sites, list(map(load_analyses, analyses)), imts, config.soil)
    write_hazard_tables(paths, sites, found, config)


def profile_tables(
    config: Config, spectrum: tuple[Imt, ...], analyses: list[Path], folder: Path
) -> None:
    """Write the tables of the profiles behind a Level 3 map."""
    sites, found = map_sites(config), list(map(load_analyses, analyses))
    write_response_tables(map_tables(folder), sites, found, [spectrum] * len(sites), config.soil)


def figures(
    config: Config, page: int, analyses: list[Path], hazards: list[Path], folder: Path
) -> None:
    """Draw one page of each figure of the study."""
    from hazatlas.outputs.figures.soil import Case, draw_figures

    model, sites = load_model(config), study_sites(config)[page * SITES_PER_PAGE :]
    stored = zip(sites, map(load_analyses, analyses), map(load_hazard, hazards), strict=False)
    draw_figures([Case(*own, model, config) for own in stored], page, folder / "figures")


def analyse_site(site: StudySite, imts: tuple[Imt, ...], config: Config) -> Analyses:
    """Run every sample under the user's records, or else under stochastic motions."""
    settings = config.soil
    if settings.records:
        motions = load_records(settings, config.tables)
    else:
        from hazatlas.soil.hazard.controlling import stochastic_motions

        model = load_model(config)
        motions = stochastic_motions(
            model, site.on(model.ground), site.name, settings.stochastic_motions, settings.seed
        )
    if settings.rock_curves:
        imts = tuple(find_rock_curves(settings.rock_curves, site, config.tables))
    simulations = simulate_response(site.profile, motions, imts, settings)
    quadratic = settings.regression == "quadratic"
    report_unfixed_terms(site.name, *simulations.at(imts), imts, quadratic)
    return Analyses(
        simulations,
        [motion.name for motion in motions],
        [motion.magnitude for motion in motions],
        [motion.distance for motion in motions],
    )


def hazard_of_site(
    model: HazardModel,
    site: StudySite,
    simulations: Simulations,
    imts: tuple[Imt, ...],
    config: Config,
) -> SoilHazard:
    """One site's hazard at Levels 0 to 3, on the user's rock curves if there are any."""
    soil = config.soil
    rock = read_rock_curves(soil.rock_curves, site, config.tables) if soil.rock_curves else None
    return site_hazard(
        model, site, simulations, imts, soil, config.ec8.fit, config.return_periods, rock
    )
