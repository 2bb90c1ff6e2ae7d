"""The life cycle of a sampler: it makes a kernel for each chain, tunes those in warm-up, and reports on them.

A slice's level t ~ U(0, p(x)) is drawn as its depth, log p(x) - log t, which is a standard exponential. Steps
compare differences of log densities with the depth, so a huge constant in log p cannot round it away.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from numpy.random import Generator

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.jit.vectors import copy
from geosss.targets.base import Target
from geosss.targets.density import Density

if TYPE_CHECKING:
    from geosss.samplers.chain import Chain


class Start(NamedTuple):
    """Where a chain starts, or goes on after its target has changed."""

    target: Target
    density: Any  # what the kernel's steps will be given
    x: Array
    earlier: Any = None  # the chain's kernel before the target changed, whose tuning the new one may keep


class Step(NamedTuple):
    """One transition's new log density, its count of evaluations, and whether it accepted."""

    log_p: float  # at the next state
    evaluations: int  # those that the printed algorithm makes
    accepted: bool


class Kernel(Protocol):
    """The transition of one chain, with its tuning and scratch space, as a `@jitable` NamedTuple."""

    def step(self, target: Density, x: Array, log_p: float, warming_up: bool, rng: Generator) -> Step:
        """Overwrite x with the next state. Compiled, it may create no array."""


@dataclass(frozen=True)
class Report:
    """A sampler's own statistics of its finished chains, and its warnings about them."""

    statistics: Mapping[str, Array] = field(default_factory=dict)  # each with one number for a chain
    warnings: Sequence[str] = ()
    of_draws: Mapping[str, Callable[[Array], Array]] = field(default_factory=dict)  # statistics of each kept state
    fits_poorly: bool = False  # whether the chains may miss parts of the target even while they agree


@dataclass(frozen=True)
class Sampler:
    """An MCMC algorithm, whose fields are its options. A subclass needs only `kernel`."""

    is_compiled = True  # whether Numba can compile its kernel
    is_exact = False  # whether its draws are independent, and of the target itself

    def kernel(self, start: Start) -> Any:
        """Return a new `Kernel` for one chain."""
        raise NotImplementedError

    def density_of(self, target: Target, dim: int) -> Any:
        """Return a new density for one chain's steps. They run compiled, unless it is a `PlainDensity`."""
        return target.compiled_density(dim) if target.is_compiled and self.is_compiled else target.plain_density()

    def bytes_needed(self, target: Target, chains: int) -> int:
        """Return the memory that warm-up needs, beyond what the first kernels hold."""
        return 0

    def default_warmup(self, draws: int, target: Target) -> int:
        """Return the steps of warm-up for a chain of so many draws."""
        return max(draws // 10, 500)

    def warm_up(self, chains: Sequence["Chain"], steps: int) -> Iterator[int]:
        """Tune the kernels of these chains, in at most so many steps of each.

        Each number that it yields is a window. All chains make that many steps with `warming_up` set, and the
        generator then resumes, and may pool what they have seen and replace their kernels. A warm-up may
        instead make runs of its own, and add their cost to the chains' `warmup_evaluations`.
        """
        yield steps

    def report(self, kernels: Sequence[Any]) -> Report:
        """Return what the kernels of finished chains say of their run."""
        return Report()

    def stepsize_of(self, kernel: Any) -> float:
        """Return the kernel's step size, or 0 if it has none."""
        return 0.0


class StepFailure(Exception):
    """A step cannot go on. Compiled code cannot format a message, so the chain adds the point."""


@jitable
def metropolis(
    target: Density, x: Array, log_p: float, y: Array, log_odds: float, rng: Generator
) -> tuple[float, bool]:
    """Move x to y with probability min(1, exp(log_odds) p(y) / p(x)). Return log p at x, and whether it moved."""
    depth = rng.standard_exponential() + log_odds
    log_p_y = target.log_density(y, log_p - depth)
    if log_p_y - log_p > -depth:
        copy(x, y)
        return log_p_y, True
    return log_p, False
