"""Many chains at once, as a result that ArviZ takes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array, Seed
from geosss.checks import whole_number
from geosss.mcmc.chain import Chain, bytes_of_draws, empty_draws, make_rng, uniform_start
from geosss.mcmc.gradient_check import symptoms_of_gradient
from geosss.mcmc.inference_data import for_arviz, import_arviz
from geosss.mcmc.memory import require_memory
from geosss.mcmc.symptoms import MOST_DRAWS_CHECKED, symptoms_of_chains, symptoms_of_starts, warn_of
from geosss.mcmc.threads import count_threads, run_chains, targets_for_threads
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.samplers.own import own_sampler
from geosss.targets.base import Target
from geosss.targets.function import FunctionTarget, as_target

_BYTES_A_CHAIN = 8000  # its objects, its stream and its task
_BYTES_A_CHECKED_DRAW = 50


def sample(
    target: Any,
    method: str | Callable[..., Any] = "shrink",
    draws: int = 1000,
    warmup: int | None = None,
    chains: int = 4,
    init: ArrayLike | None = None,
    seed: Seed = None,
    dim: int | None = None,
    gradient: Callable[[Array], ArrayLike] | None = None,
    progress: bool | None = None,
    args: tuple[Any, ...] = (),
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Sample a density on the unit sphere.

    Args:
        target: a built-in target, an object with `log_prob` or `logpdf`, or a function that returns log p(x).
        method: "reject", "shrink", "rwmh", "mixture_mh", "hmc", "adaptive", "tempering", "exact", or a step function.
        draws: the draws to keep from each chain.
        warmup: steps to discard first, in which the method tunes. By default a tenth of the draws,
            and at least 500, or more for a method that tunes itself.
        chains: the number of chains. Compiled ones run in parallel.
        init: one start, or one for each chain. By default, uniform points of positive density.
        seed: fixes the result, whatever the number of processors.
        dim: the length of x, where neither the target nor `init` gives it.
        gradient: the gradient of log p in the ambient space, for HMC.
        progress: whether to show a bar. By default, on long runs in a terminal or notebook.
        args: passed to the density and its gradient, after x. Each thread has its own copy of a writable array.
        options: the method's own, such as {"n_steps": 20, "stepsize": 0.05}.

    Returns:
        The installed ArviZ's container, with `posterior["x"]` of shape (chain, draw, dim), and
        `sample_stats` with "lp", "n_evals", and each chain's "acceptance_rate" and, if it has one, "step_size".
        What else a method reports is in `sample_stats.attrs`.
    """
    density = as_target(target, gradient, args)
    draws, chains = whole_number(draws, "draws", 1), whole_number(chains, "chains", 1)
    starts = None if init is None else _starts(init, chains)
    dim = _dimension(density, dim, starts)
    needed, what = _bytes_needed(chains, draws, dim), f"{chains:,} chains of {draws:,} draws in {dim:,} dimensions"
    if density.is_compiled:
        needed += (count_threads(chains) - 1) * _bytes_held(tuple(args))  # each further thread copies them
    require_memory(needed, what)
    options = {} if options is None else options
    if not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict, such as {{'stepsize': 0.05}}, not {options!r}")
    sampler = own_sampler(method, density, dim, **options) if callable(method) else make_sampler(method, **options)
    require_memory(needed + chains * _bytes_held(sampler.kernel(dim)), what)  # only now is it safe to make one
    warmup = sampler.default_warmup(draws, dim) if warmup is None else whole_number(warmup, "warmup", 0)

    targets, runs = targets_for_threads(density, chains), []
    for n, rng in enumerate(_streams(seed, chains)):
        start = uniform_start(density, dim, rng) if starts is None else starts[n % len(starts)]
        runs.append(Chain(sampler, targets[n], start, rng))
    if starts is not None:
        warn_of(symptoms_of_starts(starts))
    needs_gradient = isinstance(method, str) and METHODS[method].needs_gradient
    if isinstance(density, FunctionTarget) and (gradient is not None or needs_gradient):
        warn_of(symptoms_of_gradient(density, [run.x for run in runs]))
    import_arviz()  # if that fails, it should before the work is done

    out = empty_draws((chains, draws), dim)
    run_chains(runs, warmup, out, progress)

    name = method if isinstance(method, str) else getattr(method, "__name__", "own")
    report = sampler.report([run.kernel for run in runs])
    warn_of(report.warnings)
    if not sampler.is_exact:  # its draws could disagree only by chance
        warn_of(symptoms_of_chains(out, density, name))
    by_chain = {"acceptance_rate": out.accepted.mean(axis=1)}
    if runs[0].stepsize:
        by_chain["step_size"] = np.array([run.stepsize for run in runs])
    result = for_arviz(out.x, out.log_p, out.evaluations, {"method": name, "warmup": warmup}, by_chain)
    result.sample_stats.attrs.update(report.statistics)
    return result


def _bytes_needed(chains: int, draws: int, dim: int) -> int:
    """A chain has some ten vectors of scratch space."""
    checks = _BYTES_A_CHECKED_DRAW * min(draws, MOST_DRAWS_CHECKED)
    return chains * (bytes_of_draws(draws, dim) + checks + 80 * dim + _BYTES_A_CHAIN)


def _bytes_held(state: Any) -> int:
    """In arrays that can be written to. Others are shared."""
    if isinstance(state, tuple):
        return sum(map(_bytes_held, state))
    return state.nbytes if isinstance(state, np.ndarray) and state.flags.writeable else 0


def _starts(init: ArrayLike, chains: int) -> Array:
    try:
        starts = np.array(init, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("init must be one point, or one point of the same length for each chain") from None
    if starts.ndim not in (1, 2) or (starts.ndim == 2 and len(starts) not in (1, chains)):
        raise ValueError(f"init must be one point or {chains}, one for each chain, but has shape {starts.shape}")
    return np.atleast_2d(starts)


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
