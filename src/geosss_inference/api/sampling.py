"""Many chains at once, as a result that ArviZ takes."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array, Seed
from geosss.checks import whole_number
from geosss.memory import require_memory
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.samplers.chain import Chain, bytes_of_draws, empty_draws, make_rng
from geosss.samplers.threads import count_threads, for_each, targets_for_threads, warm_up_together
from geosss.targets.base import Target
from geosss_inference.api.flats import symptom_of_flats
from geosss_inference.api.inference_data import for_arviz, import_arviz
from geosss_inference.api.model_symptoms import symptoms_of_model
from geosss_inference.api.progress import progress_bar
from geosss_inference.api.symptoms import MOST_DRAWS_CHECKED, symptoms_of_chains, symptoms_of_starts, warn_of
from geosss_inference.spaces.base import Space
from geosss_inference.user_code.function import FunctionTarget, as_target
from geosss_inference.user_code.gradient_check import symptoms_of_gradient
from geosss_inference.user_code.model import Model
from geosss_inference.user_code.quantities import Quantities

_BYTES_A_CHAIN = 8000  # its objects, its stream and its task
_BYTES_A_CHECKED_DRAW = 50


def sample(
    target: Any,
    method: str | Callable[..., Any] | None = None,
    draws: int = 1000,
    warmup: int | None = None,
    chains: int = 4,
    init: Any = None,
    seed: Seed = None,
    dim: int | None = None,
    gradient: Callable[[Array], ArrayLike] | None = None,
    progress: bool | None = None,
    args: tuple[Any, ...] = (),
    options: Mapping[str, Any] | None = None,
    space: Mapping[str, Space] | None = None,
    quantities: Mapping[str, Callable[..., ArrayLike]] | None = None,
) -> Any:
    """Sample a density on the unit sphere, or with `space` a model of several parameters.

    Args:
        target: a built-in target, an object with `log_prob` or `logpdf`, or a function that returns log p(x).
        method: "reject", "shrink", "rwmh", "mixture_mh", "hmc", "adaptive", "tempering", "exact", or a step function.
            With `space` it is "adaptive", which is then the default, or "shrink".
        draws: the draws to keep from each chain.
        warmup: steps to discard first, in which the method tunes. By default a tenth of the draws,
            and at least 500, or more for a method that tunes itself.
        chains: the number of chains. Compiled ones run in parallel.
        init: one start, or one for each chain. By default, uniform points of positive density.
            With `space`, a start is a dict with any of its keys.
        seed: fixes the result, whatever the number of processors.
        dim: the length of x, where neither the target nor `init` gives it.
        gradient: the gradient of log p in the ambient space, for HMC.
        progress: whether to show a bar. By default, on long runs in a terminal or notebook.
        args: passed to the density and its gradient, after x. Each thread has its own copy of a writable array.
        options: the method's own, such as {"n_steps": 20, "stepsize": 0.05}.
        space: each parameter's name and space, such as {"mu": gs.Sphere(3), "kappa": gs.Positive()}.
            The density takes them in this order, and then `args`. It needs no Jacobian.
        quantities: named functions of one draw's parameters, without `args`. They join the posterior,
            and the warnings judge them and log p, in place of the parameters.

    Returns:
        The installed ArviZ's container, with `posterior["x"]` of shape (chain, draw, dim) or each parameter of
        `space`, and `sample_stats` with "lp", "n_evals", and each chain's "acceptance_rate" and, if it has one,
        "step_size". What else a method reports of each chain is there too, and in `sample_stats.attrs`.
    """
    draws, chains = whole_number(draws, "draws", 1), whole_number(chains, "chains", 1)
    options = {} if options is None else options
    if not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict, such as {{'stepsize': 0.05}}, not {options!r}")
    method = method or ("shrink" if space is None else "adaptive")
    if space is None:
        density = as_target(target, gradient, args)
        starts: Any = None if init is None else _starts(init, chains)
        density = density.in_dimension(_dimension(density, dim, starts))
    else:
        density, starts = _model(target, space, args, dim, gradient), _model_starts(init, chains)
    dim = int(density.dim or 0)

    needed, what = _bytes_needed(chains, draws, dim), f"{chains:,} chains of {draws:,} draws in {dim:,} dimensions"
    if density.is_compiled:
        needed += (count_threads(chains) - 1) * _bytes_held(tuple(args))  # each further thread copies them
    require_memory(needed, what)
    sampler = make_sampler(method, density, **options)
    warmup = sampler.default_warmup(draws, density) if warmup is None else whole_number(warmup, "warmup", 0)

    targets, runs = targets_for_threads(density, chains), []
    for n, rng in enumerate(_streams(seed, chains)):
        start = density.choose_start(rng, None if starts is None else starts[n % len(starts)])
        runs.append(Chain(sampler, targets[n], start, rng))
        if n == 0:  # only now are the sizes of a kernel and of the quantities known
            derived = Quantities({} if quantities is None else quantities, density.space, runs[0].x)
            derived_bytes = 8 * draws * sum(map(math.prod, derived.shapes.values()))
            require_memory(needed + chains * (_bytes_held(runs[0].kernel) + derived_bytes), what)
    if space is None and starts is not None:
        warn_of(symptoms_of_starts(starts))
    needs_gradient = isinstance(method, str) and METHODS[method].needs_gradient
    if isinstance(density, FunctionTarget) and (gradient is not None or needs_gradient):
        warn_of(symptoms_of_gradient(density, [run.x for run in runs]))
    import_arviz()  # if that fails, it should before the work is done

    out = empty_draws((chains, draws), dim)
    with progress_bar(chains * (warmup + draws), progress) as bar:
        for run in runs:
            run.on_progress = bar.update
        warm_up_together(runs, warmup)
        for_each(runs, lambda n: runs[n].fill(out.select(n)))
    density.space.sign_aligner()(out.x.reshape(-1, dim))
    values = derived(out.x)

    name = method if isinstance(method, str) else getattr(method, "__name__", "own")
    report = sampler.report([run.kernel for run in runs])
    warn_of(report.warnings)
    if flat := symptom_of_flats(out, density):
        warn_of([flat])
    elif isinstance(density, Model):
        warn_of(symptoms_of_model(out, density, name, values))
    elif not sampler.is_exact:  # its draws could disagree only by chance
        warn_of(symptoms_of_chains(out, density, name, values))
    by_chain = {"acceptance_rate": out.accepted.mean(axis=1), **report.statistics}
    if runs[0].stepsize:
        by_chain["step_size"] = np.array([run.stepsize for run in runs])
    parameters, dims = density.space.split(out.x), density.space.axis_names
    attributes = {"method": name, "warmup": warmup}
    result = for_arviz(parameters | values, dims, out.log_p, out.evaluations, attributes, by_chain)
    result.sample_stats.attrs.update(report.statistics)
    return result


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
    """A chain has some ten vectors of scratch space."""
    checks = _BYTES_A_CHECKED_DRAW * min(draws, MOST_DRAWS_CHECKED)
    return chains * (bytes_of_draws(draws, dim) + checks + 80 * dim + _BYTES_A_CHAIN)


def _bytes_held(state: Any) -> int:
    """In arrays that can be written to. Others are shared."""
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
