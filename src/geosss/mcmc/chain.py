"""The one driver, which runs any sampler on any target."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array, Seed
from geosss.checks import describe_point, finite_array
from geosss.geometry.sphere import unit
from geosss.jit.cache import entry_point
from geosss.jit.vectors import copy
from geosss.samplers.base import KEEP, StepFailure, Work, make_work
from geosss.targets.base import Target
from geosss.targets.density import Density
from geosss.targets.function import BadValue

# On a flat target every proposal is accepted, and tuning would grow the step until it overflowed.
_LEAST_STEPSIZE, _GREATEST_STEPSIZE = 1e-15, 1e3
_BLOCK_VALUES = 2**17  # a block of draws stays in the processor's cache
_SECONDS_A_CALL = 0.02  # compiled code does not see Ctrl-C, so it has to return often


class Draws(NamedTuple):
    x: Array
    log_p: Array
    evaluations: Array


def _advance(
    sampler: Any,
    target: Density,
    x: Array,
    log_p: float,
    stepsize: float,
    rng: np.random.Generator,
    work: Work,
    out: Draws,
    tuning: int,
    budget: int,
    goal: float,
) -> tuple[int, float, float]:
    """Step until `out` is full, the budget of evaluations is spent, or log p has passed the goal."""
    n = 0
    while n < out.log_p.size and budget > 0:
        log_p, evaluations, factor = sampler.step(target, x, log_p, stepsize, rng, work)
        if n < tuning and factor != KEEP:
            stepsize = min(max(stepsize * factor, _LEAST_STEPSIZE), _GREATEST_STEPSIZE)
        copy(out.x[n], x)
        out.log_p[n] = log_p
        out.evaluations[n] = evaluations
        budget -= evaluations + 1
        n += 1
        if log_p > goal:
            break
    return n, log_p, stepsize


_advance_compiled = entry_point(_advance)


class Chain:
    """A sampler, a target and a random stream, with the state that they have reached."""

    def __init__(self, sampler: Any, target: Target, start: Any, rng: np.random.Generator) -> None:
        self.x = as_start(start, target.dim)
        self.rng, self.stepsize = rng, float(getattr(sampler, "first_stepsize", 0.0))
        self.cpu_seconds = 0.0
        self.on_progress: Callable[[int], None] | None = None  # called often, with the steps since
        self._sampler, self._work = sampler, make_work(self.x.size)
        self._budget, self._one_draw = 64, self._empty(1)
        self.set_target(target)

    def set_target(self, target: Target) -> None:
        """Go on from the current point, on this target."""
        sampler = self._sampler
        self.log_p = float(target.log_prob(self.x))
        if self.log_p == -math.inf:
            raise ValueError(
                f"the start {describe_point(self.x)} is outside the support: the density is zero there. "
                "Start at a point with a finite log density"
            )
        if hasattr(sampler, "start"):
            sampler.start(target.plain_density(), self.x, self._work)
        self.is_compiled = target.is_compiled and getattr(sampler, "is_compiled", True)
        if self.is_compiled:
            self._advance, self._density = _advance_compiled, target.density(self.x.size)
        else:
            self._advance, self._density = _advance, target.plain_density()
        self.target = target

    def compile(self) -> None:
        """Compile now, so that `cpu_seconds` will count sampling alone."""
        self._fill(self._empty(0), 0, math.inf)

    def step(self) -> None:
        """One step, without the clock and the buffers that would cost more than it does."""
        self._fill(self._one_draw, 0, math.inf)

    def run(self, steps: int, tuning: int = 0) -> Draws:
        """Make these steps and keep them all. The step size tunes during the first `tuning`."""
        out = self._empty(steps)
        self.fill(out, tuning)
        return out

    def burn_in(self, steps: int) -> int:
        """Tune the step size for these steps and keep nothing. Returns the evaluations made."""
        return sum(int(block.evaluations.sum()) for block in self.blocks(steps, tuning=steps))

    def blocks(self, steps: int, tuning: int = 0, goal: float = math.inf) -> Iterator[Draws]:
        """Make these steps in bounded memory, or fewer if log p passes `goal`. Blocks share one buffer."""
        buffer = self._empty(min(steps, _BLOCK_VALUES // self.x.size + 1))
        while steps > 0:
            made = self.fill(_rows(buffer, slice(steps)), tuning, goal)
            yield _rows(buffer, slice(made))
            if self.log_p > goal:
                return
            steps, tuning = steps - made, tuning - made

    def fill(self, out: Draws, tuning: int = 0, goal: float = math.inf) -> int:
        """Fill `out` with steps, or its first rows if log p passes `goal`. Returns the steps made."""
        done = 0
        while done < out.log_p.size:
            started = time.thread_time()
            made = self._fill(_rows(out, slice(done, None)), tuning - done, goal)
            seconds = time.thread_time() - started
            self.cpu_seconds += seconds
            done += made
            if done < out.log_p.size and seconds < _SECONDS_A_CALL:
                self._budget *= 2
            elif seconds > 4 * _SECONDS_A_CALL:
                self._budget = self._budget // 2 + 1
            if self.on_progress:
                self.on_progress(made)
            if self.log_p > goal:
                break
        return done

    def _fill(self, out: Draws, tuning: int, goal: float) -> int:
        try:
            made, self.log_p, self.stepsize = self._advance(
                self._sampler,
                self._density,
                self.x,
                self.log_p,
                self.stepsize,
                self.rng,
                self._work,
                out,
                tuning,
                self._budget,
                float(goal),
            )
        except StepFailure as failure:
            cause = str(failure).format(**self._sampler._asdict())
            raise ValueError(f"at x = {describe_point(self.x)}, {cause}") from None
        except BadValue as failure:
            raise failure.at(self._density.y) from None
        return made

    def _empty(self, steps: int) -> Draws:
        return Draws(np.empty((steps, self.x.size)), np.empty(steps), np.empty(steps, dtype=np.int64))


def _rows(draws: Draws, rows: slice) -> Draws:
    return Draws(draws.x[rows], draws.log_p[rows], draws.evaluations[rows])


def as_start(start: Any, dim: int | None) -> Array:
    x = finite_array(start, "the start", 1)
    if x.size < 2 or x.size != (dim or x.size):
        raise ValueError(f"the start has length {x.size}, but the target's dimension is {dim or 'at least 2'}")
    if not x.any():
        raise ValueError("the start is the zero vector, which has no direction: give a point on the sphere")
    return unit(x)


def make_rng(seed: Seed) -> np.random.Generator:
    """A Generator is used as it is. A seed goes to SFC64, the quickest of NumPy's bit generators."""
    if isinstance(seed, np.random.Generator):
        return seed
    try:
        return np.random.Generator(np.random.SFC64(seed))
    except (TypeError, ValueError) as error:
        raise type(error)(f"seed must be a non-negative integer, a NumPy Generator or None, not {seed!r}") from None


def uniform_start(target: Target, dim: int, rng: np.random.Generator, tries: int = 10**5) -> Array:
    """A uniform point among those at which the density is positive."""
    for _ in range(tries):
        x = unit(rng.standard_normal(dim))
        if target.log_prob(x) > -math.inf:
            return x
    raise ValueError(f"the density was zero at {tries:,} uniform points: give a start inside its support, as init")
