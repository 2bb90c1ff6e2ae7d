"""Independent draws, for the targets that have an exact sampler. Each counts as one evaluation."""

from collections.abc import Iterator

import numpy as np

from geosss.aliases import Array
from geosss.samplers.base import Sampler, Start, Step
from geosss.targets.base import Target
from geosss.targets.density import Density

_FIRST_BATCH, _MOST_VALUES = 256, 2**20


class ExactKernel:
    """A kernel that hands out the target's exact draws one by one. They are made in batches, so it stays in Python."""

    def __init__(self, target: Target) -> None:
        self._target, self._batch = target, _FIRST_BATCH
        self._waiting: Iterator[tuple[Array, float]] = iter(())

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: np.random.Generator) -> Step:
        while (draw := next(self._waiting, None)) is None:
            points = self._target.exact_draws(self._batch, rng)
            self._waiting = zip(points, self._target.log_prob(points).tolist(), strict=True)
            self._batch = min(2 * self._batch, _MOST_VALUES // x.size + 1)
        x[:], log_p = draw
        return Step(log_p, 1, True)


class Exact(Sampler):
    """Independent draws from the target's own `exact_draws`."""

    is_compiled = False
    is_exact = True

    def kernel(self, start: Start) -> ExactKernel:
        return ExactKernel(start.target.in_dimension(start.x.size))
