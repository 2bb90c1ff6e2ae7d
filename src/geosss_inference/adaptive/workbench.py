"""The chains as warm-up uses them: to evaluate many states at once, and to make short runs from any state."""

import math
import time
from collections.abc import Sequence

import numpy as np

from geosss.aliases import Array
from geosss.jit.cache import entry_point
from geosss.samplers.chain import Chain, empty_draws
from geosss_inference.adaptive.kernel import Tuning, make_kernel
from geosss_inference.spaces.product import product_of
from geosss_inference.user_code.called_density import CalledDensity

MOST_VALUES = 2**22  # in any one array of states, which is then 32 MB
_SECONDS_A_CALL = 0.02  # compiled code does not see Ctrl-C, so it has to return often
_MOST_PATHS_A_STEP = 16  # likewise


class Workbench:
    """The means by which warm-up evaluates the density and makes short runs.

    Evaluations outside a run use the first chain's density and generator, and count as that chain's.
    """

    def __init__(self, chains: Sequence[Chain]) -> None:
        self.chains, self.rng, self.space = (
            chains,
            chains[0].rng,
            product_of(chains[0].target.in_dimension(chains[0].x.size)),
        )
        self._rows_a_call = 4

    @property
    def evaluations(self) -> int:
        return sum(chain.warmup_evaluations for chain in self.chains)

    def log_p(self, x: Array, log_factors: Array | None = None) -> Array:
        """Return the log density at rows of states, plus any `log_factors`. Where those are -inf, x is not read."""
        chain, x, done = self.chains[0], np.ascontiguousarray(x), 0
        out = np.zeros(len(x)) if log_factors is None else log_factors.copy()
        while done < len(x):
            rows, started = slice(done, done + self._rows_a_call), time.perf_counter()
            evaluations = _add_log_densities(chain.density, x[rows], out[rows])
            done, seconds = rows.stop, time.perf_counter() - started
            if done < len(x) or seconds > _SECONDS_A_CALL:
                self._rows_a_call = 2 * self._rows_a_call if seconds < _SECONDS_A_CALL else self._rows_a_call // 2 + 1
            chain.warmup_evaluations += evaluations
            chain.progress.advance(0)
        return out

    def retune(self, chain: Chain, tuning: Tuning) -> None:
        chain.kernel = make_kernel(self.space, tuning, chain.density, chain.x)

    def run(self, chain: Chain, x: Array, log_p: float, steps: int, stride: int) -> tuple[Array, Array]:
        """Make these steps from x. Return every so many states, ending with the last, and their log densities."""
        chain.x[:], chain.log_p = x, log_p
        draws = empty_draws((steps // stride,), x.size)
        chain.fill_thinned(draws, stride)
        chain.warmup_evaluations += int(draws.evaluations.sum())
        return draws.x, draws.log_p

    def sweep(self, x: Array, paces: Array, sweeps: int) -> tuple[Array, Array]:
        """Make so many sweeps from x. Return the state after each, and its log density."""
        steps_a_sweep = math.ceil(paces.size / _MOST_PATHS_A_STEP)
        self.retune(self.chains[0], Tuning(paces, paces.size / steps_a_sweep))
        return self.run(self.chains[0], x, self.log_p(x[None])[0], sweeps * steps_a_sweep, steps_a_sweep)


@entry_point
def _add_log_densities(density: CalledDensity, x: Array, out: Array) -> int:
    evaluations = 0
    for n in range(len(x)):
        if out[n] > -math.inf:
            out[n] += density.log_density(x[n], -math.inf)
            evaluations += 1
        else:
            out[n] = -math.inf
    return evaluations
