"""Non-reversible parallel tempering (Syed, Bouchard-Côté, Deligiannidis and Doucet, 2022).

Rung i of the ladder samples p^βᵢ, from the uniform distribution at β = 0 to the target at β = 1.
Replicas keep their rows in the arrays, and swap rungs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import draw_direction, draw_point, move_along
from geosss.jit import inlined, with_methods
from geosss.jit.vectors import copy
from geosss.samplers import tallies
from geosss.samplers.base import Report, Sampler, Step
from geosss.samplers.ladder import first_ladder, respaced
from geosss.samplers.shrink import shrink
from geosss.samplers.tempering_report import report_on
from geosss.targets.base import Target
from geosss.targets.density import Density

_SHORTEST_ROUND = 12
_SCANS_TO_DROP_REPLICAS = 64  # a shorter round may only seem to have a low barrier
_FEWEST_PAIRS = 2


@with_methods
class TemperingKernel(NamedTuple):
    betas: Array  # by rung
    replica_at: Array  # by rung
    points: Array  # by replica
    log_ps: Array  # by replica
    v: Array
    tally: tallies.Tally

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: np.random.Generator) -> Step:
        """One scan."""
        evaluations = _explore(self, target, x, rng)
        tallies.count_bridges(self.tally, self.betas, self.log_ps, self.replica_at)
        _swap(self, rng)
        bottom, top = self.replica_at[0], self.replica_at[-1]
        tallies.count_scan(self.tally, bottom, top, self.log_ps[top])
        copy(x, self.points[top])
        return Step(self.log_ps[top], evaluations, True)


@inlined
def _explore(kernel: TemperingKernel, target: Density, x: Array, rng: np.random.Generator) -> int:
    """Draw rung 0 afresh, and make a shrinkage step on each other. Returns the evaluations."""
    replica = kernel.replica_at[0]
    draw_point(kernel.points[replica], rng)
    kernel.log_ps[replica] = target.log_density(kernel.points[replica], -math.inf)
    evaluations = 1
    for rung in range(1, kernel.betas.size):
        replica = kernel.replica_at[rung]
        copy(x, kernel.points[replica])  # the point that the driver names, should the step fail
        draw_direction(kernel.v, x, rng)
        depth = rng.standard_exponential() / kernel.betas[rung]  # a slice of p^β is a deeper slice of p
        target.restrict(x, kernel.v)
        theta, log_p, tries = shrink(target, kernel.log_ps[replica], depth, False, rng)
        move_along(kernel.points[replica], x, kernel.v, theta)
        kernel.log_ps[replica] = log_p
        evaluations += tries
    return evaluations


@inlined
def _swap(kernel: TemperingKernel, rng: np.random.Generator) -> None:
    """Even pairs try on even scans and odd pairs on odd ones, so a replica keeps its direction until it fails."""
    for pair in range(kernel.tally.scans[0] % 2, kernel.betas.size - 1, 2):
        lower, upper = kernel.replica_at[pair], kernel.replica_at[pair + 1]
        log_odds = (kernel.betas[pair + 1] - kernel.betas[pair]) * (kernel.log_ps[lower] - kernel.log_ps[upper])
        chance = math.exp(min(log_odds, 0.0))
        tallies.count_swap(kernel.tally, pair, chance, kernel.log_ps[lower] > -math.inf)
        if rng.random() < chance:
            kernel.replica_at[pair], kernel.replica_at[pair + 1] = upper, lower


def _kernel(betas: Array, points: Array, log_ps: Array) -> TemperingKernel:
    replicas, dim = points.shape
    return TemperingKernel(betas, np.arange(replicas), points, log_ps, np.zeros(dim), tallies.empty_tally(replicas))


@dataclass(frozen=True)
class Tempering(Sampler):
    def kernel(self, dim: int) -> TemperingKernel:
        betas = first_ladder()
        return _kernel(betas, np.zeros((betas.size, dim)), np.zeros(betas.size))

    def resume(self, kernel: TemperingKernel, target: Target, density: Density, x: Array) -> TemperingKernel:
        """All replicas start at x, the one point that is known to be in the support."""
        replicas = kernel.betas.size
        return _kernel(kernel.betas, np.tile(x, (replicas, 1)), np.full(replicas, target.log_prob(x)))

    def default_warmup(self, draws: int, dim: int) -> int:
        return max(draws // 10, 1000)

    def windows(self, warmup: int, dim: int) -> list[int]:
        """Rounds that double in length, and a last fifth in which the replicas settle on the final ladder."""
        settling = math.ceil(warmup / 5)
        rounds = [warmup - settling]
        while rounds[0] >= 2 * _SHORTEST_ROUND:
            rounds[:1] = [rounds[0] // 2, rounds[0] - rounds[0] // 2]
        return [*rounds, settling]

    def adapt(self, kernel: TemperingKernel, is_last: bool) -> TemperingKernel:
        scans = kernel.tally.scans[0]
        if is_last or scans < _SHORTEST_ROUND:
            return kernel._replace(tally=tallies.restarted(kernel.tally))
        fewest_pairs = _FEWEST_PAIRS if scans >= _SCANS_TO_DROP_REPLICAS else kernel.betas.size - 1
        betas = respaced(kernel.betas, tallies.rejection_rates_in_support(kernel.tally), fewest_pairs)
        # Each new rung takes over from the next colder one: never from rung 0, which may be outside the support.
        heirs = kernel.replica_at[np.searchsorted(kernel.betas, betas)]
        return _kernel(betas, kernel.points[heirs], kernel.log_ps[heirs])

    def report(self, kernels: Sequence[TemperingKernel]) -> Report:
        return report_on([kernel.tally for kernel in kernels])
