"""The tuning of a step size in warm-up.

The paper's rule is ×1.02 after an acceptance and ×0.98 after a rejection, which settles near a rate of one half.
For another rate, the logarithm of the step size follows Robbins and Monro's recursion, whose gain dies away.
Warm-up then ends on the average of its late values, since HMC's rate can fall off a cliff within their scatter.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.samplers.base import Report, Sampler, Start
from geosss.samplers.chain import Chain
from geosss.targets.base import Target

# On a flat target every proposal is accepted, and tuning would grow the step until it overflowed.
_LEAST, _GREATEST = 1e-15, 1e3
_PAPERS_RULE = 0.0  # in place of a target rate
_STEPS, _ACCEPTED, _LAST_AT_LIMIT, _LATER_STEPS, _LATER_ACCEPTED = range(5)
_LONG_STREAK = 200  # so many acceptances in a row multiply the step size by 50
_FAR = 3  # a rate is far from its target if their odds differ by this factor,
_FEWEST_FOR_RATE = 200  # over at least so many steps


@jitable
class StepSize(NamedTuple):
    """One chain's step size, with the counts from which it tunes itself."""

    value: Array  # of one element, so that it can change
    log_average: Array  # likewise
    counts: Array  # of the steps that tuned it, and of the later ones
    tunes: bool
    least: float
    greatest: float
    target_acceptance: float

    def get(self) -> float:
        return self.value[0]

    def observe(self, accepted: bool, warming_up: bool) -> None:
        """Count a step's outcome, and in warm-up move the step size towards the target rate of acceptance."""
        if not self.tunes:
            return
        if not warming_up:
            self.counts[_LATER_STEPS] += 1
            self.counts[_LATER_ACCEPTED] += accepted
            return
        self.counts[_STEPS] += 1
        self.counts[_ACCEPTED] += accepted
        if self.target_acceptance == _PAPERS_RULE:
            factor = 1.02 if accepted else 0.98
        else:
            gain = (self.counts[_STEPS] + 10.0) ** -0.6
            self.log_average[0] += (math.log(self.value[0]) - self.log_average[0]) * 4 / (self.counts[_STEPS] + 3)
            factor = math.exp(gain * (accepted - self.target_acceptance))
        wanted = self.value[0] * factor
        self.value[0] = min(max(wanted, self.least), self.greatest)
        if self.value[0] != wanted:
            self.counts[_LAST_AT_LIMIT] = self.counts[_STEPS]


@dataclass(frozen=True)
class TunedSampler(Sampler):
    """A sampler whose kernel has a `StepSize` in its field `stepsize`, which warm-up tunes."""

    stepsize: float = 0.1
    tune: bool = True
    min_stepsize: float | None = None
    max_stepsize: float | None = None
    target_acceptance: float | None = None

    def __post_init__(self) -> None:
        if self.min_stepsize and self.max_stepsize and self.min_stepsize > self.max_stepsize:
            raise ValueError(f"min_stepsize, {self.min_stepsize:g}, is above max_stepsize, {self.max_stepsize:g}")
        if not self.tune and self.bounded(self.stepsize) != self.stepsize:
            raise ValueError(
                f"tuning is off, and stepsize, {self.stepsize:g}, is not between min_stepsize and max_stepsize"
            )

    @property
    def has_stepsize(self) -> bool:
        return True

    def bounded(self, stepsize: float) -> float:
        return min(max(stepsize, self.min_stepsize or 0.0), self.max_stepsize or math.inf)

    def stepsize_at(self, start: Start) -> StepSize:
        """Return the `StepSize` for a new kernel: the chain's own if it has run before, and otherwise a new one."""
        if start.earlier is not None:
            return start.earlier.stepsize
        return StepSize(
            value=np.array([self.bounded(self.stepsize)], dtype=float),
            log_average=np.zeros(1),
            counts=np.zeros(5, np.int64),
            tunes=bool(self.tune and self.has_stepsize),
            least=float(self.min_stepsize or self.bounded(_LEAST)),
            greatest=float(self.max_stepsize or self.bounded(_GREATEST)),
            target_acceptance=float(self.target_acceptance or _PAPERS_RULE),
        )

    def default_warmup(self, draws: int, target: Target) -> int:
        return max(draws // 10, 2000)

    def warm_up(self, chains: Sequence[Chain], steps: int) -> Iterator[int]:
        yield steps
        if self.target_acceptance and self.tune and self.has_stepsize and steps:
            for chain in chains:
                self.set_stepsize(chain.kernel, self.bounded(math.exp(chain.kernel.stepsize.log_average[0])))

    def report(self, kernels: Sequence[Any]) -> Report:
        failures = Counter(failure for kernel in kernels if (failure := _failure(kernel.stepsize)))
        return Report(warnings=[text.format(chains=f"{n} of {len(kernels)} chains") for text, n in failures.items()])

    def stepsize_of(self, kernel: Any) -> float:
        return float(kernel.stepsize.get()) if self.has_stepsize else 0.0

    def set_stepsize(self, kernel: Any, stepsize: float) -> None:
        kernel.stepsize.value[0] = stepsize


def _failure(stepsize: StepSize) -> str | None:
    """Return why tuning did not settle, as a message with the placeholder {chains}, or None if it did."""
    steps, accepted, last_at_limit, later_steps, later_accepted = stepsize.counts
    is_at_limit = last_at_limit > 0.9 * steps
    if is_at_limit and stepsize.get() ** 2 < stepsize.least * stepsize.greatest:
        return (
            f"the step size ran to its lower limit, {stepsize.least:g}, in {{chains}}: even there, too few steps are "
            "accepted. Lower min_stepsize or target_acceptance, or check the density and its gradient"
        )
    if is_at_limit:
        return (
            f"the step size ran to its upper limit, {stepsize.greatest:g}, in {{chains}}: even there, more steps are "
            "accepted than tuning aims at, as on a broad target or with a step that always moves. To choose the size "
            "yourself, set stepsize, and set tune to false"
        )
    if accepted == steps >= _LONG_STREAK:
        return (
            "the step size never stopped growing in {chains}, since every step of warm-up was accepted. If the step "
            "always moves, set stepsize, and set tune to false. Otherwise, use a longer warm-up"
        )
    if stepsize.target_acceptance != _PAPERS_RULE and later_steps >= _FEWEST_FOR_RATE:
        wanted = stepsize.target_acceptance
        odds = (later_accepted + 0.5) / (later_steps - later_accepted + 0.5)
        ratio = odds * (1 - wanted) / wanted
        if not 1 / _FAR < ratio < _FAR:
            return (
                f"the acceptance rate after warm-up was far {'above' if ratio > 1 else 'below'} target_acceptance, "
                f"{wanted:g}, in {{chains}}. Use a longer warm-up, or start from a better stepsize"
            )
    return None
