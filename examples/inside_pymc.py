"""PyMC samples the concentration of some directions by NUTS, and our step samples their mean."""

import numpy as np
import pymc as pm
from pymc.step_methods.arraystep import BlockedStep
from scipy import stats

import geosss as gs


class GreatCircleStep(BlockedStep):
    """For a unit vector, declared as `pm.Flat`. The model's log density is then taken against the sphere's area."""

    def __init__(self, vars, model=None, rng=None):
        model = pm.modelcontext(model)
        self.vars, self.name = [model.rvs_to_values[vars[0]]], vars[0].name
        self.log_prob, self.rng = model.compile_logp(), np.random.default_rng(rng)

    def step(self, point):
        def conditional(x):
            return self.log_prob(point | {self.name: x})

        sampler = gs.ShrinkageSphericalSliceSampler(conditional, point[self.name], seed=self.rng)
        return point | {self.name: next(sampler)}, [{}]


data = stats.vonmises_fisher([0.6, 0, 0.8], 20).rvs(50, random_state=1)
with pm.Model():
    mu = pm.Flat("mu", shape=3, initval=np.array([1.0, 0, 0]))
    kappa = pm.Exponential("kappa", 0.01)
    log_normaliser = pm.math.log(kappa) - kappa - pm.math.log1mexp(-2 * kappa)  # of κ / sinh κ
    pm.Potential("directions", kappa * (data.sum(axis=0) @ mu) + len(data) * log_normaliser)
    result = pm.sample(step=[GreatCircleStep([mu]), pm.NUTS([kappa])], chains=2, cores=1, random_seed=1)
