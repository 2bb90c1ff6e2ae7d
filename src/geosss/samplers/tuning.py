"""The paper's tuning of a step size: ×1.02 after an acceptance, and ×0.98 after a rejection."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import with_methods
from geosss.samplers.base import Sampler

# On a flat target every proposal is accepted, and tuning would grow the step until it overflowed.
_LEAST, _GREATEST = 1e-15, 1e3


@with_methods
class StepSize(NamedTuple):
    value: Array  # of one element, so that it can change

    def get(self) -> float:
        return self.value[0]

    def learn(self, accepted: bool) -> None:
        self.value[0] = min(max(self.value[0] * (1.02 if accepted else 0.98), _LEAST), _GREATEST)


@dataclass(frozen=True)
class TunedSampler(Sampler):
    """A sampler whose kernel has a `stepsize`."""

    stepsize: float = 0.1

    def first_stepsize(self) -> StepSize:
        return StepSize(np.array([self.stepsize], dtype=float))

    def default_warmup(self, draws: int, dim: int) -> int:
        return max(draws // 10, 2000)

    def stepsize_of(self, kernel: Any) -> float:
        return float(kernel.stepsize.get())

    def set_stepsize(self, kernel: Any, stepsize: float) -> None:
        kernel.stepsize.value[0] = stepsize
