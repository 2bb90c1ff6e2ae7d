"""What samplers and the driver agree on.

A level t ~ U(0, p(x)) is drawn as its depth, log p(x) - log t, which is a standard exponential. Tests
compare differences of log densities with it, so a huge constant in log p cannot round the depth away.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeAlias

from numpy.random import Generator

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.vectors import copy
from geosss.targets.base import Target
from geosss.targets.density import Density


class Step(NamedTuple):
    log_p: float  # at the next state
    evaluations: int  # those that the printed algorithm makes
    accepted: bool


class Kernel(Protocol):
    """The transition of one chain, with its state and scratch space: a `@jitable` NamedTuple."""

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        """Overwrite x with the next state. Compiled, it may create no array."""


class TunedChain(Protocol):
    """What a watcher may use and change of its chain."""

    x: Array
    kernel: Any
    target: Target
    rng: Generator
    is_compiled: bool

    def refresh(self, log_p: float) -> None: ...


# Called with the states and the evaluations of each few steps of one window. It adds its own evaluations to the last.
Watcher: TypeAlias = Callable[[Array, Array], None]


@dataclass(frozen=True)
class Report:
    """What a sampler has to say of its finished chains."""

    statistics: Mapping[str, Array] = field(default_factory=dict)  # each with one number for a chain
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Sampler:
    """An algorithm, whose fields are its options. It makes a kernel for each chain, and tunes it."""

    is_compiled = True
    is_exact = False  # whether its draws are independent, and of the target itself
    takes_space = False  # whether it samples a model, and not one unit vector

    def kernel(self, dim: int) -> Any:
        raise NotImplementedError

    def resume(self, kernel: Any, target: Target, density: Density, x: Array) -> Any:
        """The kernel to go on with from x: at the start, and whenever the target has changed."""
        return kernel

    def default_warmup(self, draws: int, dim: int) -> int:
        return max(draws // 10, 500)

    def windows(self, warmup: int, dim: int) -> list[int]:
        """How the steps of warm-up divide into windows."""
        return [warmup]

    def adapt(self, kernel: Any, is_last: bool) -> Any:
        """The kernel to go on with after a window of warm-up."""
        return kernel

    def watcher(self, chain: TunedChain, warmup: int) -> Watcher | None:
        """For a warm-up that needs the draws, or that moves the chain."""
        return None

    def report(self, kernels: Sequence[Any]) -> Report:
        return Report()

    def stepsize_of(self, kernel: Any) -> float:
        return 0.0

    def set_stepsize(self, kernel: Any, stepsize: float) -> None:
        pass


class StepFailure(Exception):
    """A step cannot go on. Compiled code cannot format a message, so the driver adds the point."""


@jitable
def metropolis(
    target: Density, x: Array, log_p: float, y: Array, log_odds: float, rng: Generator
) -> tuple[float, bool]:
    """Move x to y with probability min(1, exp(log_odds) p(y) / p(x))."""
    depth = rng.standard_exponential() + log_odds
    log_p_y = target.log_density(y, log_p - depth)
    if log_p_y - log_p > -depth:
        copy(x, y)
        return log_p_y, True
    return log_p, False
