"""What the jobs of a soil study hand to each other."""

from dataclasses import fields
from pathlib import Path

from hazatlas.core.curves import Curves
from hazatlas.core.measures import Imt
from hazatlas.files.archive import Archive, write_archive
from hazatlas.soil.hazard.site import SoilHazard
from hazatlas.soil.response.simulations import Analyses, Simulations


def save_analyses(path: Path, analyses: Analyses) -> None:
    """Store the site response of one site."""
    header = {key: value for key, value in vars(analyses).items() if key != "simulations"}
    with write_archive(path, header) as add:
        for name, array in vars(analyses.simulations).items():
            add(name, array)


def load_analyses(path: Path) -> Analyses:
    """Read it back."""
    archive = Archive(path)
    arrays = {field.name: archive.array(field.name) for field in fields(Simulations)}
    lists = (archive.header[key] for key in ("records", "magnitudes", "distances"))
    return Analyses(Simulations(**arrays), *lists)


def save_hazard(path: Path, hazard: SoilHazard) -> None:
    """Store the hazard of one site."""
    imts = [str(imt) for imt in hazard.curves.imts]
    header = {"methods": hazard.methods, "imts": imts, "level0": hazard.level0}
    with write_archive(path, header) as add:
        add("levels", hazard.curves.levels)
        add("rates", hazard.curves.rates)
        add("bundle", hazard.bundle)


def load_hazard(path: Path) -> SoilHazard:
    """Read it back."""
    archive = Archive(path)
    header = archive.header
    imts = tuple(map(Imt.parse, header["imts"]))
    curves = Curves(imts, archive.array("levels"), archive.array("rates"))
    return SoilHazard(tuple(header["methods"]), curves, archive.array("bundle"), header["level0"])
