"""One chain at a time, under the names of the authors' package."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array, Seed
from geosss.checks import number_between, whole_number
from geosss.mcmc.chain import Chain, as_start, make_rng
from geosss.samplers.base import Sampler
from geosss.samplers.catalogue import make_sampler
from geosss.targets.function import as_target


class SingleChain:
    """`target` and `state` may be set between steps, and the target may change in place, as in Gibbs sampling."""

    def __init__(self, sampler: Sampler, distribution: Any, initial_state: ArrayLike, seed: Seed) -> None:
        self.target = distribution
        self.state = initial_state  # type: ignore[assignment]
        self.rng = make_rng(seed)
        self._sampler = sampler
        self.stepsize = sampler.stepsize_of(sampler.kernel(self._state.size))
        self._chain: Chain | None = None
        self._resumed()  # a bad start or target fails here, not at the first step

    @property
    def state(self) -> Array:
        return self._state

    @state.setter
    def state(self, point: ArrayLike) -> None:
        self._state = as_start(point, None)

    def sample(self, n_samples: int, burnin: int | float = 0) -> Array:
        """The next `n_samples` states after burn-in, which is a count or, as a float, a fraction of them."""
        draws = whole_number(n_samples, "n_samples", 0)
        if isinstance(burnin, float | np.floating):
            burnin = round(number_between(burnin, "burnin, as a float,", 0.0, 1.0, ends=True) * draws)
        chain = self._resumed()
        chain.burn_in(whole_number(burnin, "burnin", 0))
        points = chain.run(draws).x
        self._state, self.stepsize = chain.x.copy(), chain.stepsize
        return points

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Array:
        chain = self._resumed()
        chain.step()
        self._state = chain.x.copy()
        return chain.x.copy()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_chain": None}  # compiled code cannot be pickled

    def _resumed(self) -> Chain:
        """The chain, brought up to date with whatever the user has set or changed."""
        target, chain, self._chain = as_target(self.target), self._chain, None
        if chain is None or chain.x.tobytes() != self._state.tobytes() or target.dim not in (None, chain.x.size):
            chain = Chain(self._sampler, target, self._state, self.rng)
        elif target is not chain.target or not target.is_frozen:
            chain.set_target(target)
        self._sampler.set_stepsize(chain.kernel, self.stepsize)
        self._chain, chain.rng = chain, self.rng
        return chain


class RejectionSphericalSliceSampler(SingleChain):
    """The ideal geodesic slice sampler."""

    def __init__(self, distribution: Any, initial_state: ArrayLike, seed: Seed = None) -> None:
        super().__init__(make_sampler("reject"), distribution, initial_state, seed)


class ShrinkageSphericalSliceSampler(SingleChain):
    """The geodesic shrinkage slice sampler, as "printed" in the paper or as in the "authors" package."""

    def __init__(
        self, distribution: Any, initial_state: ArrayLike, seed: Seed = None, *, variant: str = "printed"
    ) -> None:
        super().__init__(make_sampler("shrink", variant=variant), distribution, initial_state, seed)


class MetropolisHastings(SingleChain):
    """Reprojected random-walk Metropolis-Hastings. Burn-in tunes the step size."""

    def __init__(self, distribution: Any, initial_state: ArrayLike, seed: Seed = None, stepsize: float = 0.1) -> None:
        super().__init__(make_sampler("rwmh", stepsize=stepsize), distribution, initial_state, seed)


class MixtureRWMHIndependenceSampler(SingleChain):
    """Mixture-MH: a random-walk proposal with `mixing_probability`, and otherwise a uniform one."""

    def __init__(
        self,
        distribution: Any,
        initial_state: ArrayLike,
        seed: Seed = None,
        stepsize: float = 0.1,
        mixing_probability: float = 0.5,
    ) -> None:
        alpha = number_between(mixing_probability, "mixing_probability", 0.0, 1.0, ends=True)
        super().__init__(make_sampler("mixture_mh", stepsize=stepsize, alpha=alpha), distribution, initial_state, seed)


class SphericalHMC(SingleChain):
    """Spherical Hamiltonian Monte Carlo. The target needs a `gradient`."""

    def __init__(
        self,
        distribution: Any,
        initial_state: ArrayLike,
        seed: Seed = None,
        stepsize: float = 0.001,
        n_steps: int = 10,
    ) -> None:
        super().__init__(make_sampler("hmc", stepsize=stepsize, n_steps=n_steps), distribution, initial_state, seed)
