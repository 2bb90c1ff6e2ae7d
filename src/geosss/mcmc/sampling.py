"""Many chains at once, as a result that ArviZ takes."""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array, Seed
from geosss.checks import whole_number
from geosss.diagnostics.ess import mixing
from geosss.mcmc.chain import Chain, Draws, empty_draws, make_rng, uniform_start
from geosss.mcmc.inference_data import for_arviz
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.own import own_sampler
from geosss.targets.base import Target
from geosss.targets.function import as_target

# Looser than the 1.01 for publishing, which the worst of many short, sound series would often pass.
_R_HAT_TO_WARN = 1.05


class SamplingWarning(UserWarning):
    """The chains disagree or hardly move, so their draws do not represent the target."""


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
    *,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Sample a density on the unit sphere.

    Args:
        target: a built-in target, an object with `log_prob`, or a function that returns log p(x).
        method: "reject", "shrink", "rwmh", "mixture_mh", "hmc", or a step function.
        draws: the draws to keep from each chain.
        warmup: steps to discard first, in which the step size tunes. By default a tenth of the draws,
            and at least 500, or 2,000 for a method with a step size.
        chains: the number of chains. Compiled ones run in parallel.
        init: one start, or one for each chain. By default, uniform points of positive density.
        seed: fixes the result, whatever the number of processors.
        dim: the length of x, where neither the target nor `init` gives it.
        gradient: the gradient of log p in the ambient space, for HMC.
        progress: whether to show a bar. By default, on long runs in a terminal or notebook.
        options: the method's own, such as {"n_steps": 20, "stepsize": 0.05}.

    Returns:
        The installed ArviZ's container, with `posterior["x"]` of shape (chain, draw, dim), and
        `sample_stats["lp"]` and `sample_stats["n_evals"]`.
    """
    density = as_target(target, gradient)
    draws, chains = whole_number(draws, "draws", 1), whole_number(chains, "chains", 1)
    starts = None if init is None else _starts(init, chains)
    dim = _dimension(density, dim, starts)
    options = {} if options is None else options
    if not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict, such as {{'stepsize': 0.05}}, not {options!r}")
    sampler = own_sampler(method, density, dim, **options) if callable(method) else make_sampler(method, **options)
    warmup = sampler.default_warmup(draws, dim) if warmup is None else whole_number(warmup, "warmup", 0)

    runs = [
        Chain(sampler, density, uniform_start(density, dim, rng) if starts is None else starts[n], rng)
        for n, rng in enumerate(_streams(seed, chains))
    ]
    out = empty_draws((chains, draws), dim)
    _run(runs, warmup, out, progress)
    report = sampler.report([run.kernel for run in runs])
    for message in report.warnings:
        warnings.warn(message, SamplingWarning, stacklevel=2)
    _warn_of_poor_chains(out)
    name = method if isinstance(method, str) else getattr(method, "__name__", "own")
    result = for_arviz(out.x, out.log_p, out.evaluations, {"method": name, "warmup": warmup})
    result.sample_stats.attrs.update(report.statistics)
    return result


def _starts(init: ArrayLike, chains: int) -> Array:
    try:
        starts = np.array(init, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("init must be one point, or one point of the same length for each chain") from None
    if starts.ndim not in (1, 2) or (starts.ndim == 2 and len(starts) not in (1, chains)):
        raise ValueError(f"init must be one point or {chains}, one for each chain, but has shape {starts.shape}")
    return np.broadcast_to(starts, (chains, starts.shape[-1]))


def _dimension(target: Target, dim: int | None, starts: Array | None) -> int:
    given = {
        "the target's dimension": target.dim,
        "dim": None if dim is None else whole_number(dim, "dim", 2),
    }
    given["the start's length"] = None if starts is None else starts.shape[1]
    known = {name: value for name, value in given.items() if value is not None}
    if not known:
        raise ValueError("the target does not say how long x is: pass dim=, or a start as init=")
    if len(set(known.values())) > 1:
        raise ValueError(", but ".join(f"{name} is {value}" for name, value in known.items()))
    return next(iter(known.values()))


def _streams(seed: Seed, count: int) -> list[np.random.Generator]:
    return [
        make_rng(child)
        for child in np.random.SeedSequence(make_rng(seed).integers(2**63, size=4).tolist()).spawn(count)
    ]


def _run(runs: list[Chain], warmup: int, out: Draws, progress: bool | None) -> None:
    stop, lock = threading.Event(), threading.Lock()

    def advance(n: int) -> None:
        runs[n].on_progress = report
        runs[n].burn_in(warmup)
        runs[n].fill(out.select(n))

    def report(steps: int) -> None:
        if stop.is_set():
            raise CancelledError
        with lock:
            bar.update(steps)

    runs[0].compile()  # in this thread, where Ctrl-C can interrupt it
    with _progress_bar(len(runs) * warmup + out.log_p.size, progress) as bar:
        if not runs[0].is_compiled:
            for n in range(len(runs)):
                advance(n)
            return
        with ThreadPoolExecutor(min(len(runs), _processors())) as pool:
            try:
                futures = [pool.submit(advance, n) for n in range(len(runs))]
                for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                    future.result()
            finally:
                stop.set()


def _processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _progress_bar(total: int, progress: bool | None) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # without ipywidgets it warns, and falls back on text
        from tqdm.auto import tqdm

    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    shown = watched if progress is None else progress
    return tqdm(total=total, unit="step", unit_scale=True, disable=not shown, delay=0 if progress else 1.0)


def _warn_of_poor_chains(out: Draws) -> None:
    _, draws, dim = out.x.shape
    if draws < 20:
        return
    recent = out.x[:, -5000:]
    moves = (recent[:, 1:, :16] != recent[:, :-1, :16]).any(axis=2).mean(axis=1)
    if moves.min() < 0.02:
        message = (
            f"chain {moves.argmin()} hardly moves: {moves.min():.1%} of its steps went anywhere. "
            "Use a longer warmup, or method='shrink', which moves at every step"
        )
    else:
        thinned = slice(None, None, draws // 5000 + 1)
        series = {f"x[{i}]": out.x[:, thinned, i] for i in range(0, dim, dim // 16 + 1)}
        if np.ptp(out.log_p) > 0:
            series["the log density"] = out.log_p[:, thinned]
        r_hats = {name: mixing(values).r_hat for name, values in series.items()}
        worst = max(r_hats, key=r_hats.__getitem__)
        if r_hats[worst] <= _R_HAT_TO_WARN:
            return
        message = (
            f"the chains disagree: split R-hat is {r_hats[worst]:.2f} for {worst}. They may be in different "
            "modes, or too short. Draw more, or try method='reject', which crosses between modes most often"
        )
    warnings.warn(message, SamplingWarning, stacklevel=3)
