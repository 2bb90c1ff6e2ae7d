"""The result of `gs.sample`: the draws, what is computed from them, and the sampler's statistics."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from geosss.aliases import Array
from geosss.samplers.base import Report
from geosss.samplers.chain import Chain
from geosss.targets.space import StateSpace
from geosss_inference.api.inference_data import for_arviz
from geosss_inference.api.labels import Labels
from geosss_inference.api.recording import Recording, thinned
from geosss_inference.spaces.product import product_of
from geosss_inference.user_code.function import FunctionTarget
from geosss_inference.user_code.quantities import DrawFunction, Quantities, pointwise_log_likelihood

LOG_LIKELIHOOD = "log_likelihood"  # the name of its variable, in the result and in `dims`
_TRIAL_STATES = 20  # at which a quantity may be tried, if it is undefined at the start


@dataclass(frozen=True)
class Outputs:
    """What a user asks a result to hold besides the parameters, and how its axes are to be labelled."""

    quantities: Quantities
    log_likelihood: DrawFunction | None
    dims: Any
    coords: Any

    @classmethod
    def checked(cls, chain: Chain, quantities: Any, log_likelihood: Any, dims: Any, coords: Any) -> Self:
        """Return the outputs for these arguments of `sample`, after trying them at this chain's start."""
        target, space = chain.target, chain.target.space
        args = target.args if isinstance(target, FunctionTarget) else ()
        if log_likelihood is not None and LOG_LIKELIHOOD in {*space.axis_names, *(quantities or ())}:
            raise ValueError(f"a parameter or quantity is called {LOG_LIKELIHOOD!r} too: give it another name")
        others = product_of(target).random(_TRIAL_STATES, 1.0, np.random.default_rng(0))
        with np.errstate(all="ignore"):
            derived = Quantities({} if quantities is None else quantities, space, np.vstack([chain.x, others]))
            if log_likelihood is not None:
                log_likelihood = pointwise_log_likelihood(log_likelihood, space, chain.x, args)
        outputs = cls(derived, log_likelihood, dims, coords)
        outputs.labels(space, chain.x)
        return outputs

    def labels(self, space: StateSpace, x: Array) -> Labels:
        """Return the labels of all variables whose shapes are known. x is any state."""
        shapes: dict[str, tuple[int, ...] | None] = {name: value.shape for name, value in space.split(x).items()}
        shapes |= {name: function.shape for name, function in self.quantities.functions.items()}
        if self.log_likelihood:
            shapes[LOG_LIKELIHOOD] = self.log_likelihood.shape
        return Labels.checked(self.dims, self.coords, shapes, space.axis_names)

    def bytes_needed(self, rows: int, draws: int) -> int:
        """Return the memory that one chain needs for the quantities of its rows, and the likelihood of its draws."""
        observations = math.prod(self.log_likelihood.shape or ()) if self.log_likelihood else 0
        return 8 * (rows * sum(map(math.prod, self.quantities.shapes.values())) + draws * observations)


class Outcome:
    """A run's thinned draws, with their quantities and the sampler's report."""

    def __init__(self, recording: Recording, stride: int, outputs: Outputs, is_complete: bool = True) -> None:
        """An outcome that is not complete, after Ctrl-C, warns of nothing and does without the slow log likelihood."""
        self._chains, self._thin, self._outputs = recording.chains, recording.thin * stride, outputs
        self._draws = draws = thinned(recording.so_far, stride)
        with np.errstate(all="ignore"):
            self.report: Report = self._chains[0].sampler.report([chain.kernel for chain in self._chains])
            self._by_draw = {name: statistic(draws.x) for name, statistic in self.report.of_draws.items()}
            self.quantities = outputs.quantities(draws.x, warns=is_complete)
            self._pointwise = {}
            if outputs.log_likelihood and is_complete:
                self._pointwise[LOG_LIKELIHOOD] = outputs.log_likelihood(draws.x)

    def result(self, attributes: Mapping[str, Any], messages: Sequence[str]) -> Any:
        """Return all of it in ArviZ's container, with these attributes and the text of the run's warnings."""
        chains, draws, labels = self._chains, self._draws, self._labels()
        by_chain = {"acceptance_rate": draws.accepted.mean(axis=1), "thin": np.full(len(chains), self._thin)}
        by_chain |= self.report.statistics
        if chains[0].stepsize:
            by_chain["step_size"] = np.array([chain.stepsize for chain in chains])
        statistics = {"lp": draws.log_p, "n_evals": draws.evaluations, **self._by_draw}
        statistics |= {name: np.broadcast_to(values[:, None], draws.log_p.shape) for name, values in by_chain.items()}
        posterior = chains[0].target.space.split(draws.x) | self.quantities
        result = for_arviz(posterior, labels.dims, statistics, attributes, labels.coords, self._pointwise)
        result.sample_stats.attrs.update(self.report.statistics, warnings="\n".join(messages))
        if searched := sum(chain.warmup_evaluations for chain in chains):
            result.sample_stats.attrs["warmup_evaluations"] = searched
        return result

    def _labels(self) -> Labels:
        space = self._chains[0].target.space
        try:
            return self._outputs.labels(space, self._chains[0].x)
        except ValueError as error:  # a quantity has shown its shape only now, which must not cost the draws
            warnings.warn(f"the result has no labels, since {error}", stacklevel=4)
            return Labels(space.axis_names, {})
