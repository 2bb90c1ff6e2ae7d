"""Non-reversible parallel tempering (Syed, Bouchard-Côté, Deligiannidis and Doucet, 2022).

Rung i of the ladder samples p^βᵢ, from the uniform distribution at β = 0 to the target at β = 1.
Replicas keep their rows in the arrays, and swap rungs.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.geometry.sphere import draw_direction, draw_point, move_along
from geosss.jit import jitable
from geosss.jit.vectors import copy
from geosss.samplers.base import Report, Sampler, Start, Step
from geosss.samplers.chain import Chain
from geosss.samplers.shrink import shrink
from geosss.targets.base import Target
from geosss.targets.density import Density
from geosss_inference.tempering import tallies
from geosss_inference.tempering.ladder import first_ladder, fitted_arcs, respaced
from geosss_inference.tempering.report import report_on

_SHORTEST_ROUND = 12
_SCANS_TO_DROP_REPLICAS = 64  # a shorter round may only seem to have a low barrier
_FEWEST_PAIRS = 2
_SCANS_PER_WHOLE_CIRCLE = 9  # these keep the paper's far jumps, as between antipodal modes


@jitable
class Arc(NamedTuple):
    """An arc of a great circle about the current point, rescaled so that θ spans 2π.

    A cold replica's slice is short, so a bracket that began as the whole circle would waste most tries.
    """

    circle: Any
    share: Array  # of one element, so that it can change

    def log_density_at(self, theta: float, threshold: float) -> float:
        return self.circle.log_density_at(self.share[0] * theta, threshold)


@jitable
class TemperingKernel(NamedTuple):
    betas: Array  # by rung
    arc_shares: Array  # by rung
    replica_at: Array  # by rung
    points: Array  # by replica
    log_ps: Array  # by replica
    v: Array
    arc: Arc
    tally: tallies.Tally

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        """Make one scan: move every replica, and then offer swaps between neighbouring rungs."""
        evaluations = _explore(self, target, x, rng)
        tallies.count_bridges(self.tally, self.betas, self.log_ps, self.replica_at)
        _swap(self, rng)
        bottom, top = self.replica_at[0], self.replica_at[-1]
        tallies.count_trips(self.tally, bottom, top)
        tallies.count_draw(self.tally, self.log_ps[top])
        copy(x, self.points[top])
        return Step(self.log_ps[top], evaluations, True)


@jitable
def _explore(kernel: TemperingKernel, target: Density, x: Array, rng: Generator) -> int:
    """Draw rung 0 afresh, and make a shrinkage step on each other. Return the evaluations."""
    replica = kernel.replica_at[0]
    draw_point(kernel.points[replica], rng)
    kernel.log_ps[replica] = target.log_density(kernel.points[replica], -math.inf)
    evaluations = 1
    on_whole_circles = kernel.tally.scans[0] % _SCANS_PER_WHOLE_CIRCLE == 0
    for rung in range(1, kernel.betas.size):
        replica = kernel.replica_at[rung]
        copy(x, kernel.points[replica])  # the point that the chain names, should the step fail
        draw_direction(kernel.v, x, rng)
        depth = rng.standard_exponential() / kernel.betas[rung]  # a slice of p^β is a deeper slice of p
        target.restrict(x, kernel.v)
        share = 1.0 if on_whole_circles else kernel.arc_shares[rung]
        kernel.arc.share[0] = share
        # Only on a whole circle, where the two ends are one point, is the bracket's end a fair first try.
        theta, log_p, tries = shrink(kernel.arc.log_density_at, kernel.log_ps[replica], depth, share < 1, rng)
        move_along(kernel.points[replica], x, kernel.v, share * theta)
        tallies.count_move(kernel.tally, rung, share * theta)
        kernel.log_ps[replica] = log_p
        evaluations += tries
    return evaluations


@jitable
def _swap(kernel: TemperingKernel, rng: Generator) -> None:
    """Offer swaps to even pairs on even scans and to odd pairs on odd ones, so that replicas keep their direction."""
    for pair in range(kernel.tally.scans[0] % 2, kernel.betas.size - 1, 2):
        lower, upper = kernel.replica_at[pair], kernel.replica_at[pair + 1]
        log_odds = (kernel.betas[pair + 1] - kernel.betas[pair]) * (kernel.log_ps[lower] - kernel.log_ps[upper])
        chance = math.exp(min(log_odds, 0.0))
        tallies.count_swap(kernel.tally, pair, chance, kernel.log_ps[lower] > -math.inf)
        if rng.random() < chance:
            kernel.replica_at[pair], kernel.replica_at[pair + 1] = upper, lower


def _kernel(betas: Array, arc_shares: Array, points: Array, log_ps: Array, density: Density) -> TemperingKernel:
    replicas, dim = points.shape
    arc, tally = Arc(density, np.ones(1)), tallies.empty_tally(replicas)
    return TemperingKernel(betas, arc_shares, np.arange(replicas), points, log_ps, np.zeros(dim), arc, tally)


def _recounting(kernel: TemperingKernel) -> TemperingKernel:
    return kernel._replace(tally=tallies.restarted(kernel.tally))


def _with_new_ladder(kernel: TemperingKernel) -> TemperingKernel:
    """Return the kernel with its inverse temperatures and arcs fitted to the round that it has just made."""
    scans = kernel.tally.scans[0]
    fewest_pairs = _FEWEST_PAIRS if scans >= _SCANS_TO_DROP_REPLICAS else kernel.betas.size - 1
    betas = respaced(kernel.betas, tallies.rejection_rates_in_support(kernel.tally), fewest_pairs)
    # Each new rung takes over from the next colder one: never from rung 0, which may be outside the support.
    heirs = kernel.replica_at[np.searchsorted(kernel.betas, betas)]
    arc_shares = fitted_arcs(betas, kernel.betas, np.sqrt(kernel.tally.squared_angles / scans))
    return _kernel(betas, arc_shares, kernel.points[heirs], kernel.log_ps[heirs], kernel.arc.circle)


@dataclass(frozen=True)
class Tempering(Sampler):
    """Non-reversible parallel tempering (Syed, Bouchard-Côté, Deligiannidis and Doucet, 2022), with shrinkage steps."""

    def kernel(self, start: Start) -> TemperingKernel:
        """Start all replicas at x, the one point that is known to be in the support."""
        betas = first_ladder() if start.earlier is None else start.earlier.betas
        arc_shares = np.ones(betas.size) if start.earlier is None else start.earlier.arc_shares
        points, log_ps = np.tile(start.x, (betas.size, 1)), np.full(betas.size, start.target.log_prob(start.x))
        return _kernel(betas, arc_shares, points, log_ps, start.density)

    def default_warmup(self, draws: int, target: Target) -> int:
        return max(draws // 10, 1000)

    def warm_up(self, chains: Sequence[Chain], steps: int) -> Iterator[int]:
        """Respace each chain's ladder after rounds that double in length. In the last fifth, the replicas settle."""
        settling = math.ceil(steps / 5)
        rounds = [steps - settling]
        while rounds[0] >= 2 * _SHORTEST_ROUND:
            rounds[:1] = [rounds[0] // 2, rounds[0] - rounds[0] // 2]
        for scans in rounds:
            yield scans
            for chain in chains:
                chain.kernel = _with_new_ladder(chain.kernel) if scans >= _SHORTEST_ROUND else _recounting(chain.kernel)
        yield settling
        for chain in chains:
            chain.kernel = _recounting(chain.kernel)

    def report(self, kernels: Sequence[TemperingKernel]) -> Report:
        return report_on([kernel.tally for kernel in kernels], dim=kernels[0].v.size)
