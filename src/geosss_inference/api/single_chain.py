"""The classes that advance one chain step by step, under the names of the authors' package."""

import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array, Seed
from geosss.checks import number_between, whole_number
from geosss.jit.cache import kind_of
from geosss.memory import require_memory
from geosss.samplers.base import Sampler
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain, bytes_of_draws, make_rng
from geosss.samplers.tuning import TunedSampler
from geosss.targets.base import Target
from geosss.targets.space import unit_start
from geosss_inference.api.symptoms import warn_of
from geosss_inference.user_code.agreement import error_of_compilation
from geosss_inference.user_code.args import Args
from geosss_inference.user_code.function import FunctionTarget, as_target
from geosss_inference.user_code.gradient_check import symptoms_of_gradient


class SingleChain:
    """One chain that its user advances. `target`, `args` and `state` may change between steps, as in Gibbs sampling.

    `n_accept` and `n_reject` count the candidates of all steps so far, with those of burn-in.
    """

    _steps_to_tune = 0

    def __init__(self, sampler: Sampler, distribution: Any, initial_state: ArrayLike, seed: Seed, args: Args) -> None:
        self.target, self.args = distribution, args
        self.n_accept = self.n_reject = 0
        self.state = initial_state  # type: ignore[assignment]
        self.rng = make_rng(seed)
        self._sampler = sampler
        self._is_metropolis = isinstance(sampler, TunedSampler)
        self.stepsize = sampler.stepsize if isinstance(sampler, TunedSampler) else 0.0
        self._chain: Chain | None = None
        self._resumed()  # a bad start or target fails here, not at the first step

    @property
    def state(self) -> Array:
        return self._state

    @state.setter
    def state(self, point: ArrayLike) -> None:
        self._state = unit_start(point)

    def sample(self, n_samples: int, burnin: int | float = 0, return_all_samples: bool = False) -> Array:
        """Return the next `n_samples` states after burn-in, which is a count or, as a float, a fraction of them.

        With `return_all_samples`, the states of burn-in come first.
        """
        draws = whole_number(n_samples, "n_samples", 0)
        if isinstance(burnin, float | np.floating):
            burnin = round(number_between(burnin, "burnin, as a float,", 0.0, 1.0, ends=True) * draws)
        burnin = whole_number(burnin, "burnin", 0)
        discarded, kept = (0, burnin + draws) if return_all_samples else (burnin, draws)
        require_memory(bytes_of_draws(kept, self._state.size), f"{kept:,} samples")
        chain = self._resumed()
        chain.begin_warmup(burnin)
        for block in chain.blocks(discarded):
            self._count(len(block.x), int(block.accepted.sum()), int(block.evaluations.sum()))
        out = chain.run(kept)
        self._count(kept, int(out.accepted.sum()), int(out.evaluations.sum()))
        self._state, self.stepsize = chain.x.copy(), chain.stepsize
        return out.x

    def tune(self, steps: int) -> None:
        """Let the next so many calls of `next` tune the step size, as burn-in does. Discard their draws."""
        if not self._is_metropolis:
            raise ValueError("a slice sampler has no step size, and needs no tuning")
        self._steps_to_tune = whole_number(steps, "steps", 0)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Array:
        chain = self._resumed()
        if self._steps_to_tune:
            self._steps_to_tune -= 1
            chain.begin_warmup(1)  # one at a time, since a new state or target makes a new chain
            step = chain.step()
            self.stepsize = chain.stepsize
        else:
            step = chain.step()
        self._count(1, int(step.accepted[0]), int(step.evaluations[0]))
        self._state = chain.x.copy()
        return chain.x.copy()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_chain": None}  # compiled code cannot be pickled

    def _count(self, steps: int, accepted: int, evaluations: int) -> None:
        self.n_accept += accepted
        self.n_reject += (steps if self._is_metropolis else evaluations) - accepted

    def _resumed(self) -> Chain:
        """Return the chain, brought up to date with whatever the user has set or changed."""
        chain, self._chain = self._chain, None
        earlier = self._earlier_target(chain)
        if chain is None or chain.x.tobytes() != self._state.tobytes():
            chain = Chain(self._sampler, self._new_target(), self._state, self.rng)
        elif earlier and earlier.take_args(self.args):
            chain.refresh(earlier.checked_log_prob(chain.x.copy()))
        elif (target := self._new_target()).dim not in (None, chain.x.size):
            chain = Chain(self._sampler, target, self._state, self.rng)
        elif target is not chain.target or not target.is_frozen:
            chain.set_target(target)
        if isinstance(self._sampler, TunedSampler):
            if not 0 < self.stepsize < math.inf:
                raise ValueError(f"stepsize must be above 0 and finite, not {self.stepsize!r}")
            self._sampler.set_stepsize(chain.kernel, self.stepsize)
        chain.rng = self.rng
        self._chain = chain
        return chain

    def _earlier_target(self, chain: Chain | None) -> FunctionTarget | None:
        """Return the chain's target, if it calls the function that is still this sampler's target."""
        if chain is None or not isinstance(chain.target, FunctionTarget) or chain.target.function is not self.target:
            return None
        for twins in chain.target.twins:
            if changed := twins.changed_variables():
                raise ValueError(
                    f"{changed[0]} has changed since Numba compiled {self.target.__name__}, and to compile it again "
                    "at each step would be too slow. Pass it in args"
                )
        return chain.target

    def _new_target(self) -> Target:
        """Return the target. A compiled density is compared with Python, once for each kind of arguments."""
        target = as_target(self.target, args=self.args)
        if isinstance(target, FunctionTarget) and target.is_native:
            kind, compared_for = (self._state.size, kind_of(target.args)), target.twins[0].compared_for
            if kind not in compared_for and math.isfinite(target.log_prob(self._state)):
                with np.errstate(all="ignore"):
                    if error := error_of_compilation(target, self._state[None]):
                        raise error
                compared_for.add(kind)
        return target


class RejectionSphericalSliceSampler(SingleChain):
    """The ideal geodesic slice sampler."""

    def __init__(self, distribution: Any, initial_state: ArrayLike, seed: Seed = None, *, args: Args = ()) -> None:
        super().__init__(make_sampler("reject"), distribution, initial_state, seed, args)


class ShrinkageSphericalSliceSampler(SingleChain):
    """The geodesic shrinkage slice sampler, as "printed" in the paper or as in the "authors" package."""

    def __init__(
        self,
        distribution: Any,
        initial_state: ArrayLike,
        seed: Seed = None,
        *,
        variant: str = "printed",
        args: Args = (),
    ) -> None:
        super().__init__(make_sampler("shrink", variant=variant), distribution, initial_state, seed, args)


class MetropolisHastings(SingleChain):
    """Reprojected random-walk Metropolis-Hastings. Burn-in tunes the step size."""

    def __init__(
        self, distribution: Any, initial_state: ArrayLike, seed: Seed = None, stepsize: float = 0.1, *, args: Args = ()
    ) -> None:
        super().__init__(make_sampler("rwmh", stepsize=stepsize), distribution, initial_state, seed, args)


class MixtureRWMHIndependenceSampler(SingleChain):
    """Mixture-MH: a random-walk proposal with `mixing_probability`, and otherwise a uniform one."""

    def __init__(
        self,
        distribution: Any,
        initial_state: ArrayLike,
        seed: Seed = None,
        stepsize: float = 0.1,
        mixing_probability: float = 0.5,
        *,
        args: Args = (),
    ) -> None:
        alpha = number_between(mixing_probability, "mixing_probability", 0.0, 1.0, ends=True)
        super().__init__(
            make_sampler("mixture_mh", stepsize=stepsize, alpha=alpha), distribution, initial_state, seed, args
        )


class SphericalHMC(SingleChain):
    """Spherical Hamiltonian Monte Carlo. The target needs a `gradient`."""

    def __init__(
        self,
        distribution: Any,
        initial_state: ArrayLike,
        seed: Seed = None,
        stepsize: float = 0.001,
        n_steps: int = 10,
        *,
        args: Args = (),
    ) -> None:
        super().__init__(
            make_sampler("hmc", stepsize=stepsize, n_steps=n_steps), distribution, initial_state, seed, args
        )
        target = self._resumed().target
        if isinstance(target, FunctionTarget):
            warn_of(symptoms_of_gradient(target, [self._state]))
