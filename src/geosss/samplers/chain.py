"""A Markov chain, which runs any sampler's kernel on any target."""

import functools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array, Seed
from geosss.jit import jitable
from geosss.jit.cache import entry_point
from geosss.jit.vectors import copy
from geosss.samplers.base import Kernel, Sampler, Start, StepFailure
from geosss.targets.base import Target
from geosss.targets.density import Density, PlainDensity

_BLOCK_VALUES = 2**19  # 4 MB. With smaller blocks, Python's work for each would show beside the steps.
_SECONDS_PER_CALL = 0.02  # compiled code does not see Ctrl-C, so it has to return often


class Draws(NamedTuple):
    """The states that steps reached, with the `Step` of each. All four arrays have the same leading axes."""

    x: Array
    log_p: Array
    evaluations: Array
    accepted: Array

    def select(self, index: int | slice | tuple[slice, ...]) -> "Draws":
        return Draws(*(values[index] for values in self))


def empty_draws(shape: tuple[int, ...], dim: int) -> Draws:
    return Draws(np.empty((*shape, dim)), np.empty(shape), np.empty(shape, np.int64), np.empty(shape, bool))


def bytes_of_draws(count: int, dim: int) -> int:
    """Return the memory that `Draws` needs for so many states."""
    return count * (8 * dim + 17)


@functools.partial(jitable, allocates=False)
def _advance(
    kernel: Kernel,
    density: Density,
    x: Array,
    log_p: float,
    warming_up: bool,
    rng: Generator,
    out: Draws,
    budget: int,
    goal: float,
) -> tuple[int, float]:
    """Step until `out` is full, the budget of evaluations is spent, or log p has passed the goal."""
    n = 0
    while n < out.log_p.size and budget > 0:
        log_p, evaluations, accepted = kernel.step(density, x, log_p, warming_up, rng)
        copy(out.x[n], x)
        out.log_p[n], out.evaluations[n], out.accepted[n] = log_p, evaluations, accepted
        budget -= evaluations + 1
        n += 1
        if log_p > goal:
            break
    return n, log_p


@functools.partial(entry_point, allocates=True)
def _advance_counting_references(arguments: tuple[Any, ...]) -> tuple[int, float]:
    """Call `_advance` with reference counting, without which each single step would leak a reference to `rng`.

    Long runs do without it: after an exception, Numba would hold on to all their draws.
    """
    return _advance(*arguments)


_advance_compiled = entry_point(_advance)
Loop: TypeAlias = Callable[..., tuple[int, float]]


class Progress:
    """An observer of a run. This one does nothing."""

    def begin(self, stage: str, steps: int | None = None) -> None:
        """A stage begins, which will take so many steps if that is known."""

    def advance(self, steps: int) -> None:
        """So many steps have been made. This is called many times a second."""


class Chain:
    """A sampler, a target and a random stream, with the state that they have reached."""

    def __init__(self, sampler: Sampler, target: Target, start: Any, rng: Generator) -> None:
        self.sampler, self.rng = sampler, rng
        self.x = target.space.as_state(start)
        self.kernel: Any = None
        self.cpu_seconds = 0.0
        self.warmup_evaluations = 0  # made by the sampler's warm-up in runs of its own
        self.further_starts: Sequence[Array] = ()  # for a sampler that searches for modes
        self.progress = Progress()
        self.is_cancelled = False  # another thread may set it, to stop this chain
        self._windows: Iterator[int] = iter(())  # the rest of the sampler's warm-up
        self._left_in_window = 0
        self._budget, self._one_draw = 64, empty_draws((1,), self.x.size)
        self.set_target(target)

    @property
    def stepsize(self) -> float:
        return self.sampler.stepsize_of(self.kernel)

    def set_target(self, target: Target) -> None:
        """Go on from the current point, on this target."""
        self.target = target
        log_p = target.log_prob(self.x)
        self.density = self.sampler.density_of(target, self.x.size)
        self.is_compiled = not isinstance(self.density, PlainDensity)
        self._one_step_loop: Loop | None = None  # kept, since to find it takes longer than a step
        self.refresh(log_p)

    def refresh(self, log_p: float) -> None:
        """Go on after the target has changed in place. `log_p` is its new value at the current point."""
        if log_p == -math.inf:
            raise ValueError(
                f"the start {self.target.space.describe(self.x).removeprefix('x = ')} is outside the support: the "
                "density is zero there. Start at a point with a finite log density"
            )
        self.log_p = float(log_p)
        self.kernel = self.sampler.kernel(Start(self.target, self.density, self.x, self.kernel))

    def compile(self) -> None:
        """Compile now, and not at the first step."""
        self._loop_for(self._one_draw)

    def begin_warmup(self, steps: int) -> None:
        """Let the sampler warm this chain up alone, during the next so many steps, whether or not they are kept."""
        self._windows = filter(None, self.sampler.warm_up([self], steps))
        seconds, started = self.cpu_seconds, time.thread_time()
        self._left_in_window = next(self._windows, 0)  # which makes any runs of the sampler's own
        self.cpu_seconds = seconds + time.thread_time() - started

    def run_window(self, steps: int) -> None:
        """Make one window of a warm-up that several chains share, and keep no draw."""
        self._left_in_window = steps
        self.discard(steps)

    def discard(self, steps: int) -> int:
        """Make these steps and keep nothing. Return the evaluations made."""
        return sum(int(block.evaluations.sum()) for block in self.blocks(steps))

    def burn_in(self, steps: int) -> int:
        """Warm this chain up alone, and keep no draw. Return the evaluations made."""
        before = self.warmup_evaluations
        self.begin_warmup(steps)
        return self.warmup_evaluations - before + self.discard(steps if self._left_in_window else 0)

    def step(self) -> Draws:
        """Make one step, without the clock and the buffers that would cost more. The next overwrites the result."""
        self._one_step_loop = self._one_step_loop or self._loop_for_one_step()
        self._advance(self._one_step_loop, self._one_draw, math.inf)
        return self._one_draw

    def run(self, steps: int) -> Draws:
        """Make these steps and keep them all."""
        out = empty_draws((steps,), self.x.size)
        self.fill(out)
        return out

    def blocks(self, steps: int, goal: float = math.inf) -> Iterator[Draws]:
        """Make these steps in bounded memory, or fewer if log p passes `goal`. Blocks share one buffer."""
        buffer = empty_draws((min(steps, _BLOCK_VALUES // self.x.size + 1),), self.x.size)
        while steps > 0:
            made = self.fill(buffer.select(slice(steps)), goal)
            yield buffer.select(slice(made))
            if self.log_p > goal:
                return
            steps -= made

    def fill(self, out: Draws, goal: float = math.inf) -> int:
        """Fill `out` with steps, or its first rows if log p passes `goal`. Return the steps made."""
        done = 0
        while done < out.log_p.size:
            if self.is_cancelled:
                raise CancelledError
            rows = out.select(slice(done, done + self._left_in_window if self._left_in_window else None))
            loop = self._loop_for(rows)  # before the clock starts, since it may compile
            started = time.thread_time()
            made = self._advance(loop, rows, goal)
            seconds = time.thread_time() - started
            self.cpu_seconds += seconds
            done += made
            if made < rows.log_p.size and seconds < _SECONDS_PER_CALL:
                self._budget *= 2
            elif seconds > 4 * _SECONDS_PER_CALL:
                self._budget = self._budget // 2 + 1
            self.progress.advance(made)
            if self.log_p > goal:
                break
        return done

    def fill_thinned(self, out: Draws, thin: int) -> None:
        """Fill `out` with every `thin`-th step. A row's evaluations are those of all steps since the row before."""
        if thin == 1:
            self.fill(out)
            return
        done = 0
        out.evaluations[:] = 0
        for block in self.blocks(out.log_p.size * thin):
            rows = np.arange(done, done + block.log_p.size) // thin
            out.evaluations[rows[0] : rows[-1] + 1] += np.bincount(rows - rows[0], block.evaluations).astype(np.int64)
            kept = slice((thin - 1 - done) % thin, None, thin)
            out.x[rows[kept]], out.log_p[rows[kept]] = block.x[kept], block.log_p[kept]
            out.accepted[rows[kept]] = block.accepted[kept]
            done += block.log_p.size

    def _loop_for(self, out: Draws) -> Loop:
        if not self.is_compiled:
            return _advance
        return _advance_compiled.version_for(*self._example_arguments(out))

    def _loop_for_one_step(self) -> Loop:
        if not self.is_compiled:
            return _advance
        loop = _advance_counting_references.version_for(self._example_arguments(self._one_draw))
        return lambda *arguments: loop(arguments)

    def _example_arguments(self, out: Draws) -> tuple[Any, ...]:
        return self.kernel, self.density, self.x, 0.0, False, self.rng, out, 0, 0.0

    def _advance(self, loop: Loop, out: Draws, goal: float) -> int:
        warming_up = self._left_in_window > 0
        try:
            made, self.log_p = loop(
                self.kernel, self.density, self.x, self.log_p, warming_up, self.rng, out, self._budget, goal
            )
        except StepFailure as failure:
            raise ValueError(f"at {self.target.space.describe(self.x)}, {failure}") from None
        except Exception as error:
            if self.is_compiled:
                self.target.explain(error, self.density)
            raise
        if warming_up:
            self._left_in_window = self._left_in_window - made or next(self._windows, 0)
        return made


def make_rng(seed: Seed) -> Generator:
    """Return a Generator as it is, or make one from a seed with SFC64, the quickest of NumPy's bit generators."""
    if isinstance(seed, Generator):
        return seed
    try:
        return Generator(np.random.SFC64(seed))
    except (TypeError, ValueError) as error:
        raise type(error)(f"seed must be a non-negative integer, a NumPy Generator or None, not {seed!r}") from None
