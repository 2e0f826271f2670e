"""The public Python API. These names keep working; every other module may change."""

from hazatlas.core.curves import Curves
from hazatlas.core.errors import InputError
from hazatlas.core.measures import PGA, Imt
from hazatlas.core.sites import Ground, Sites
from hazatlas.datasets.italy import italy_model
from hazatlas.gmm.base import GroundMotionModel, Scenario
from hazatlas.gmm.coefficients import CoefficientTable
from hazatlas.gmm.registry import get_gmm, register_gmm
from hazatlas.gmm.tabulated import TabulatedModel
from hazatlas.hazard.checked import compute_curves
from hazatlas.hazard.disaggregation.site import disaggregate
from hazatlas.pipeline.job_curves import job_curves
from hazatlas.pipeline.store.curve_tiles import read_tile
from hazatlas.products.conditional import conditional_spectra
from hazatlas.products.ec8.codes import design_spectrum, eurocode_shape
from hazatlas.products.ec8.fit import fit_spectra
from hazatlas.products.pot.distribution import PotDistribution, single_event_density
from hazatlas.products.pot.statistics import describe_gaps, extended_pot
from hazatlas.products.risk.failure import FailureCurves
from hazatlas.products.spectra import uniform_hazard_spectra
from hazatlas.readers.openquake.job import read_job
from hazatlas.readers.records import read_record
from hazatlas.soil.response.oscillator import response_spectrum

__all__ = [
    "PGA",
    "CoefficientTable",
    "Curves",
    "FailureCurves",
    "Ground",
    "GroundMotionModel",
    "Imt",
    "InputError",
    "PotDistribution",
    "Scenario",
    "Sites",
    "TabulatedModel",
    "compute_curves",
    "conditional_spectra",
    "describe_gaps",
    "design_spectrum",
    "disaggregate",
    "eurocode_shape",
    "extended_pot",
    "fit_spectra",
    "get_gmm",
    "italy_model",
    "job_curves",
    "read_job",
    "read_record",
    "read_tile",
    "register_gmm",
    "response_spectrum",
    "single_event_density",
    "uniform_hazard_spectra",
]
