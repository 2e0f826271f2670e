"""The files that a soil study writes, and the label that goes with each method."""

from pathlib import Path

from hazatlas.config.schema import Config
from hazatlas.config.soil import SoilSettings
from hazatlas.core.measures import number_slug
from hazatlas.soil.hazard.site import method_names

RESPONSE_TABLES = ("amplification", "records", "analyses", "regressions")
FIGURES = (
    "profiles",
    "records",
    "amplification",
    "level2",
    "functions",
    "bundle",
    "level3",
)
SITES_PER_PAGE = 3


def study_tables(folder: Path, config: Config) -> dict[str, Path]:
    """The tables of the study, under the run's folder."""
    names = [*RESPONSE_TABLES, "level0", "uhs", "pot", *["ec8"] * ("ec8" in config.products)]
    paths = {name: folder / "sites" / f"soil_{name}.csv" for name in names}
    return paths | {
        "amplification": folder / "sites" / "amplification.csv",
        "curves": folder / "sites" / "soil_curves",
    }


def map_tables(folder: Path) -> dict[str, Path]:
    """The tables of the profiles behind a Level 3 map."""
    return {name: folder / "soil_map" / f"{name}.csv" for name in RESPONSE_TABLES}


def figure_names(config: Config, page: int) -> list[str]:
    """The paper's Figures 1 to 7, and then one like its 8 and 9 for each return period."""
    topics = [*FIGURES, *(f"levels_{number_slug(years)}yr" for years in config.return_periods)]
    suffix = f"_page{page + 1}" if page else ""
    return [f"soil_{number}_{topic}{suffix}" for number, topic in enumerate(topics, start=1)]


def method_bases(settings: SoilSettings) -> dict[str, str]:
    """The label that goes with every result of each method."""
    rock = f"rock curves of {settings.rock_curves.name}" if settings.rock_curves else ""
    sigma = "single-station sigma" if settings.single_station else "ergodic sigma"
    analysed = f"{settings.motions_note}, {rock or sigma}"
    level0 = f"not probabilistic: rock times {settings.level0.note}"
    if settings.level0.factor == "computed":
        level0 += f", {settings.motions_note}"
    bases = {"rock": rock or "ergodic sigma", "level0": level0, "level1": "ergodic sigma"}
    return {name: bases.get(name, analysed) for name in method_names(settings, not rock)}
