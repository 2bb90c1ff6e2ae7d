"""The statistical tests behind `gs.check_sampler`. Each compares a chain's draws with exact ones."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.samplers.chain import Chain, Draws, empty_draws, make_rng
from geosss.targets.base import Target

BATCHES = 100
_SHORT_RUN = 50
_TAIL = 0.005  # the tail is this share of the target's mass, where log p is lowest


class WrongLogDensity(Exception):
    """A step returned a log density that is not that of its point."""


class MomentComparison(NamedTuple):
    """A statistic as estimated from the chain (`ours`) and from exact draws."""

    ours: float
    exact: float
    error: float  # the standard error of their difference
    effective_draws: float = math.inf

    @property
    def z(self) -> float:
        return abs(self.ours - self.exact) / self.error if self.error else 0.0


class ExactMoments:
    """The moments of a target, estimated from `draws` exact draws, and those of the draws that lie in its tail."""

    def __init__(self, target: Target, draws: int, rng: np.random.Generator) -> None:
        self._draws = draws
        self._quartiles = np.quantile(target.log_prob(target.exact_draws(1000, rng)), [0.25, 0.75])
        points = target.exact_draws(draws, rng)
        log_p = target.log_prob(points)
        self._batches = self.means(points.reshape(BATCHES, -1, points.shape[1]), log_p)
        self.tail_level = float(np.quantile(log_p, _TAIL))
        self.tail = points[log_p < self.tail_level]

    def means(self, x: Array, log_p: Array) -> dict[str, Array]:
        """Return each test statistic's mean in each run, by name. x has the axes (run, step, coordinate)."""
        runs, steps, dim = x.shape
        log_p = log_p.reshape(runs, steps)
        low, high = self._quartiles
        means = {
            "log p": log_p.mean(axis=1),
            "[log p is between its quartiles]": ((low < log_p) & (log_p < high)).mean(1),
        }
        first, second = np.ones(steps) @ x / steps, x.transpose(0, 2, 1) @ x / steps
        for i in range(dim):
            j = (i + 1) % dim
            means |= {f"x[{i}]": first[:, i], f"x[{i}]²": second[:, i, i], f"x[{i}] x[{j}]": second[:, i, j]}
        return means

    def compare(self, runs: Draws) -> dict[str, MomentComparison]:
        """Compare each statistic's mean over the runs with its exact mean. The runs must be nearly independent."""
        comparisons = {}
        for name, ours in self.means(runs.x, runs.log_p).items():
            exact = self._batches[name]
            effective_draws = self._draws * (_error(exact) / _error(ours)) ** 2 if _error(ours) else 0.0
            error = math.hypot(_error(ours), _error(exact))
            comparisons[f"the mean of {name}"] = MomentComparison(ours.mean(), exact.mean(), error, effective_draws)
        return comparisons


def _error(means: Array) -> float:
    return means.std(ddof=1) / np.sqrt(means.size)


def long_run(chain: Chain, reference: ExactMoments, steps: int) -> dict[str, MomentComparison]:
    """Compare the moments of one long run, by batch means. Only this test finds regions that are never reached."""
    batches = empty_draws((BATCHES, steps // BATCHES), chain.x.size)
    for n in range(BATCHES):
        chain.fill(batches.select(n))
    _check_log_p(chain.target, batches)
    return reference.compare(batches)


def short_runs(chain: Chain, reference: ExactMoments, steps: int) -> dict[str, MomentComparison]:
    """Test invariance with many short runs from exact draws, for a kernel that has no memory.

    A valid step turns an exact draw into another, so this test works however slowly the chain mixes.
    """
    starts = chain.target.exact_draws(max(steps // _SHORT_RUN, BATCHES), chain.rng)
    log_ps = chain.target.log_prob(starts)
    runs = empty_draws((len(starts), _SHORT_RUN), chain.x.size)
    for n, start in enumerate(starts):
        chain.x[:], chain.log_p = start, float(log_ps[n])
        chain.fill(runs.select(n))
    _check_log_p(chain.target, runs)

    comparisons = reference.compare(runs)
    before = reference.means(starts[:, None], log_ps)
    for step, words in ((0, "one step"), (_SHORT_RUN - 1, f"{_SHORT_RUN} steps")):
        for name, after in reference.means(runs.x[:, [step]], runs.log_p[:, step]).items():
            # Each run is paired with its own start, so the smaller its moves, the smaller the error.
            error = np.linalg.norm(after - before[name]) / after.size
            comparisons[f"the mean of {name} after {words}"] = MomentComparison(
                after.mean(), before[name].mean(), error
            )
    comparisons["the rate of steps into the tail"] = _flow_into_tail(chain, reference, np.c_[log_ps, runs.log_p])
    return comparisons


def _flow_into_tail(chain: Chain, reference: ExactMoments, log_p: Array) -> MomentComparison:
    """Test stationarity in the lowest 0.5% of log p: entries must balance exits.

    Exits are counted in single steps from exact draws in the tail. Moments cannot detect an error in so little mass.
    """
    is_in_tail = log_p < reference.tail_level
    entries = (is_in_tail[:, 1:] & ~is_in_tail[:, :-1]).mean(axis=1)
    exits = 0
    for start, start_log_p in zip(reference.tail, chain.target.log_prob(reference.tail), strict=True):
        chain.x[:], chain.log_p = start, float(start_log_p)
        exits += chain.run(1).log_p[0] >= reference.tail_level
    expected = _TAIL * exits / len(reference.tail)
    # Both are counts of rare events. With few or no entries, their own scatter would understate the error.
    error = max(_error(entries), math.sqrt(expected / is_in_tail[:, 1:].size))
    return MomentComparison(entries.mean(), expected, math.hypot(error, expected / math.sqrt(max(exits, 1))))


def restarted_runs(chain: Chain, reference: ExactMoments, steps: int) -> dict[str, MomentComparison]:
    """Test invariance for a kernel with memory, such as a momentum, with runs from exact draws.

    Each run resets the memory, and discards its first steps while that settles.
    """
    length = max(2 * math.isqrt(steps), 100)
    starts = chain.target.exact_draws(max(steps // length, BATCHES), chain.rng)
    runs = empty_draws((len(starts), length), chain.x.size)
    for n, start in enumerate(starts):
        chain.x[:] = start
        chain.set_target(chain.target)
        chain.discard(length // 2)
        chain.fill(runs.select(n))
    _check_log_p(chain.target, runs)
    return reference.compare(runs)


def has_memory(chain: Chain) -> bool:
    """Return whether a step depends on more than its point and random numbers. Do not use the chain afterwards."""
    starts = chain.target.exact_draws(200, chain.rng)
    log_ps = chain.target.log_prob(starts)
    ends = np.empty((2, *starts.shape))
    for attempt, order in enumerate((range(len(starts)), reversed(range(len(starts))))):
        for n in order:
            chain.x[:], chain.log_p = starts[n], float(log_ps[n])
            chain.rng = make_rng(n)
            try:
                chain.run(1)
            except (ValueError, ArithmeticError):  # what it remembers does not fit the new point
                return True
            ends[attempt, n] = chain.x
    return not np.allclose(ends[0], ends[1], rtol=0, atol=1e-9)


def _check_log_p(target: Target, runs: Draws) -> None:
    if np.abs(runs.log_p - target.log_prob(runs.x)).max() > 1e-6:
        raise WrongLogDensity
