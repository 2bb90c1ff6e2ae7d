"""Turn the arguments of `gs.sample` into a target, its starts and its chains."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array, Seed
from geosss.checks import whole_number
from geosss.memory import require_memory
from geosss.samplers.base import Sampler
from geosss.samplers.chain import Chain, bytes_of_draws, make_rng
from geosss.samplers.threads import count_threads, targets_for_threads
from geosss.targets.base import Target
from geosss_inference.api.convergence import Goal
from geosss_inference.api.results import Outputs
from geosss_inference.api.symptoms import MOST_DRAWS_CHECKED, symptoms_of_starts
from geosss_inference.user_code.agreement import error_of_repetition
from geosss_inference.user_code.function import FunctionTarget, as_target
from geosss_inference.user_code.model import Model

_BYTES_A_CHAIN = 8000  # its objects, its stream and its task
_BYTES_A_CHECKED_DRAW = 50


class Problem(NamedTuple):
    """The target to sample, the starts of its chains, and any warnings about those."""

    target: Target
    starts: Sequence[Any]  # which the chains take in turn. None is a random one.
    warnings: Sequence[str] = ()


def read_problem(density: Any, space: Any, init: Any, chains: int, dim: Any, gradient: Any, args: Any) -> Problem:
    """Return the problem that these arguments of `sample` state: one unit vector, or with a space a model."""
    if space is not None:
        return Problem(_model(density, space, args, dim, gradient), _model_starts(init, chains))
    target = as_target(density, gradient, args)
    starts = None if init is None else _starts(init, chains)
    target = target.in_dimension(_dimension(target, dim, starts))
    return (
        Problem(target, [None]) if starts is None else Problem(target, list(starts), list(symptoms_of_starts(starts)))
    )


def start_chains(
    problem: Problem, sampler: Sampler, goal: Goal, seed: Seed, outputs_for: Callable[[Chain], Outputs]
) -> tuple[list[Chain], Outputs]:
    """Return the chains and their outputs. A run that would not fit in memory is refused before any work."""
    target, dim, count, rows = problem.target, problem.target.dim or 0, goal.chains, goal.draws * goal.stride
    what = f"{count:,} chains of {rows:,} draws in {dim:,} dimensions"
    needed = _bytes_needed(count, rows, dim) + sampler.bytes_needed(target, count)
    if target.is_compiled and isinstance(target, FunctionTarget):
        needed += (count_threads(count) - 1) * _bytes_held(target.args)  # each further thread copies them
    require_memory(needed, what)

    chains: list[Chain] = []
    for n, (own_target, rng) in enumerate(zip(targets_for_threads(target, count), _streams(seed, count), strict=True)):
        start = target.choose_start(rng, problem.starts[n % len(problem.starts)])
        chains.append(Chain(sampler, own_target, start, rng))
        if n == 0:  # only now are the sizes of a kernel and of the outputs known
            _check_repeatable(chains[0])
            outputs = outputs_for(chains[0])
            needed += count * (_bytes_held(chains[0].kernel) + outputs.bytes_needed(rows, goal.draws))
            require_memory(needed, f"{what}, with their log likelihood," if outputs.log_likelihood else what)
    chains[0].further_starts = target.known_modes()
    return chains, outputs


def _check_repeatable(chain: Chain) -> None:
    with np.errstate(all="ignore"):
        if isinstance(chain.target, FunctionTarget) and (error := error_of_repetition(chain.target, chain.x[None])):
            raise error


def _model(log_prob: Any, space: Any, args: Any, dim: int | None, gradient: Any) -> Model:
    if dim is not None:
        raise ValueError("space gives the dimensions: leave out dim")
    if gradient is not None:
        raise ValueError("no method that takes a space uses a gradient: leave it out")
    return Model(log_prob, space, args)


def _model_starts(init: Any, chains: int) -> Sequence[Any]:
    if init is None or isinstance(init, Mapping):
        return [init or {}]
    if not isinstance(init, list | tuple) or len(init) not in (1, chains):
        raise ValueError(f"with a space, init must be a dict of parameters, or a list of {chains}, one for each chain")
    return init


def _bytes_needed(chains: int, draws: int, dim: int) -> int:
    """Return the memory of the draws, a thinned copy, their checks, and some ten vectors of scratch for a chain."""
    checks = _BYTES_A_CHECKED_DRAW * min(draws, MOST_DRAWS_CHECKED)
    return chains * (3 * bytes_of_draws(draws, dim) // 2 + checks + 80 * dim + _BYTES_A_CHAIN)


def _bytes_held(state: Any) -> int:
    """Return the bytes of the writable arrays in nested tuples. Threads share the others."""
    if isinstance(state, tuple):
        return sum(map(_bytes_held, state))
    return state.nbytes if isinstance(state, np.ndarray) and state.flags.writeable else 0


def _starts(init: Any, chains: int) -> Array:
    if isinstance(init, Mapping):
        raise ValueError("init is a dict, as for a model: pass the parameters' spaces too, as space={name: ...}")
    try:
        starts = np.array(init, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("init must be one point, or one point of the same length for each chain") from None
    if starts.ndim not in (1, 2) or (starts.ndim == 2 and len(starts) not in (1, chains)):
        message = f"init must be one point or {chains}, one for each chain, but has shape {starts.shape}"
        raise ValueError(f"{message}. {_for_frame(starts)}" if starts.ndim > 1 else message)
    is_tall = starts.ndim == 2 and len(starts) > starts.shape[1]  # so the rows of a frame are no unit vectors
    if is_tall and np.allclose(starts.T @ starts, np.eye(starts.shape[1]), atol=0.01):
        raise ValueError(f"init looks like a frame, not like a unit vector for each chain. {_for_frame(starts)}")
    return np.atleast_2d(starts)


def _for_frame(starts: Array) -> str:
    p, k = sorted(starts.shape[-2:], reverse=True)
    return f"To sample orthonormal columns, pass space={{'W': gs.Frame({p}, {k})}} and init={{'W': ...}}"


def _dimension(target: Target, dim: int | None, starts: Array | None) -> int:
    given = {
        "the target's dimension": target.dim,
        "dim": None if dim is None else whole_number(dim, "dim", 2),
        "the start's length": None if starts is None else starts.shape[1],
    }
    known = {name: value for name, value in given.items() if value is not None}
    if not known:
        raise ValueError("the target does not say how long x is: pass dim=, or a start as init=")
    if len(set(known.values())) > 1:
        raise ValueError(", but ".join(f"{name} is {value}" for name, value in known.items()))
    return next(iter(known.values()))


def _streams(seed: Seed, count: int) -> list[np.random.Generator]:
    entropy = make_rng(seed).integers(2**63, size=4).tolist()
    return [make_rng(child) for child in np.random.SeedSequence(entropy).spawn(count)]
