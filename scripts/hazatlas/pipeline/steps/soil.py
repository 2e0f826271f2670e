"""The site response of one site of a run."""

from hazatlas.config.schema import Config
from hazatlas.core.measures import Imt
from hazatlas.datasets.load import load_model
from hazatlas.model.hazard_model import HazardModel
from hazatlas.readers.curves.rock import find_rock_curves, read_rock_curves
from hazatlas.readers.records import load_records
from hazatlas.soil.hazard.amplification import report_unfixed_terms
from hazatlas.soil.hazard.site import SoilHazard, StudySite
from hazatlas.soil.hazard.study import site_hazard
from hazatlas.soil.response.simulations import Analyses, Simulations, simulate_response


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
