"""Uses every name of the first release's API as its manual shows, and prints the values."""

import json
import sys

import numpy as np

from hazatlas import api
from hazatlas.api import PGA, Imt, Sites

model = api.italy_model()
site = Sites.on(model.ground, 13.399, 42.349)
curves = api.compute_curves(model, site, model.imts)
levels, rates = curves.of(PGA)
pot = api.extended_pot(levels, rates, [475])
spectra = api.uniform_hazard_spectra(curves, [475])
soft = api.compute_curves(model, Sites.on(api.Ground(300), 13.399, 42.349), [PGA], [0.1, 0.3])
((_, job),) = api.job_curves(api.read_job(sys.argv[1]))
values = {
    "pot": [pot.threshold.item(), pot.mean.item()],
    "spectrum": spectra[0, 0, ::8],
    "soft": soft.rates[0, 0],
    "period": [Imt.parse("SA(1.0)").period, Imt(0.2).period],
}
values["job"] = api.uniform_hazard_spectra(job, [475])

imt = Imt(1.0)
(found,) = api.disaggregate(model, site, [(imt, 0.179)])
values["disaggregation"] = [found.exceedance.mean_magnitude, found.expected_pot]
values["conditional"] = api.conditional_spectra(model, site, imt, 0.3, [PGA, imt]).median
values["failure"] = api.FailureCurves(*curves.of(imt), dispersion=0.4).rates([1.2])

periods = [0, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1, 2, 3, 4]
design = api.design_spectrum(periods, 0.25, api.eurocode_shape(1, "C"), importance=1.2)
fit = api.fit_spectra(periods, design)
values["design"], values["fit"] = design, [fit.f0, fit.tb, fit.tc, fit.td, fit.flags]

power = np.geomspace(0.01, 2, 14)
law = api.PotDistribution(power, 1e-5 * power**-3, return_period=100)
values["distribution"] = [law.threshold, law.slope, law.mean, law.std, law.cdf(0.2)]
values["oscillator"] = api.response_spectrum(np.sin(np.arange(500) / 8), 0.01, [0.2, 0.5])


@api.register_gmm
class Own(api.GroundMotionModel):
    name, component, inputs = "Own", "geometric mean", frozenset({"mag", "rjb"})
    valid_range = dict(mag=(4.5, 7.5))  # noqa: RUF012, C408

    def ln_median_and_sigma(self, scenario, imts):
        ln_median = scenario.mag - np.log(scenario.rjb + 10) - 5
        return ln_median[None], np.full((1, *ln_median.shape), 0.6)


scenario = api.Scenario(mag=np.array([[5.0], [6.5]]), rjb=np.array([0, 50]), rake=-90, vs30=800)
for name in ("BindiEtAl2011", "Own"):
    values[name] = api.get_gmm(name).ln_median_and_sigma(scenario, [PGA])
assert issubclass(api.InputError, ValueError)
assert api.Curves and api.CoefficientTable and api.TabulatedModel and api.read_record
print(json.dumps({name: np.ravel(value).tolist() for name, value in values.items()}))
