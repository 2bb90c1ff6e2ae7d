"""Independent draws, for the targets that have an exact sampler. Each counts as one evaluation."""

from collections.abc import Iterator

import numpy as np

from geosss.aliases import Array
from geosss.samplers.base import Sampler, Step
from geosss.targets.base import Target
from geosss.targets.density import Density
from geosss.targets.mixture import MixtureModel, Uniform, make_uniform

_FIRST_BATCH, _MOST_VALUES = 256, 2**20


class ExactKernel:
    """Targets draw in batches with NumPy, so this kernel stays in Python and only hands out the rows."""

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
    is_compiled = False
    is_exact = True

    def kernel(self, dim: int) -> None:
        """There is none until the target is known."""

    def resume(self, kernel: ExactKernel | None, target: Target, density: Density, x: Array) -> ExactKernel:
        suits_any_sphere = isinstance(target, Uniform | MixtureModel) and target.dim is None
        return ExactKernel(make_uniform(x.size) if suits_any_sphere else target)

    def default_warmup(self, draws: int, dim: int) -> int:
        return 0
