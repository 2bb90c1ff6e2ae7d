"""The adaptive sampler against CmdStan, on a narrow, stretched peak. Prints a table of docs/adaptive.md."""

import argparse
import functools
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

import geosss as gs
from geosss.samplers import base
from geosss.samplers.chain import Chain, make_rng
from geosss.targets.base import Target
from geosss.targets.peak import Peak
from geosss_inference.adaptive.on_sphere import Adaptive
from geosss_inference.spaces.product import column_names

from cmdstan import CHAINS, ENVIRONMENT, Run, build_program, run_stan

Sampler = Callable[[Peak, int, int], Run]  # of the peak, the draws and a seed


def run_in_turn(sampler: base.Sampler, target: Target, draws: int, seed: int) -> Run:
    """Like Stan's chains: one after another, and with no diagnostics."""
    seconds, kept = np.zeros(2), []
    for rng in make_rng(seed).spawn(CHAINS):
        started = time.process_time()
        chain = Chain(sampler, target, target.choose_start(rng), rng)
        chain.burn_in(sampler.default_warmup(draws, target))
        warm = time.process_time()
        kept.append(chain.run(draws))
        seconds += warm - started, time.process_time() - warm
    return Run(*seconds, np.array([each.x for each in kept]), sum(int(each.evaluations.sum()) for each in kept))


def run_library(target: object, draws: int, seed: int, **arguments: object) -> Run:
    """As users call it: in threads, and with the checks behind its warnings. Warm-up is timed in a call of its own."""
    seconds = []
    for count in (1, draws):
        started = time.process_time()
        result = gs.sample(target, "adaptive", draws=count, chains=CHAINS, seed=seed, progress=False, **arguments)
        seconds.append(time.process_time() - started)
    x = np.dstack([values.to_numpy().reshape(CHAINS, draws, -1) for values in result.posterior.values()])
    return Run(seconds[0], max(seconds[1] - seconds[0], 0.0), x, int(result.sample_stats["n_evals"].sum()))


def run_stan_on_peak(program: Path, metric: str, peak: Peak, draws: int, seed: int) -> Run:
    data = {"d": peak.dim, "A": peak.A, "b": peak.b}
    return run_stan(program, data, column_names("x", peak.b.shape), metric, draws, seed)


def measure(sampler: Sampler, peak: Peak, draws: int, seed: int) -> tuple[float, float, float]:
    """The least ESS of y per evaluation, and the CPU seconds of warm-up and to the wanted ESS."""
    run = sampler(peak, draws, seed)
    y = np.einsum("ij,cnj->icn", peak.rotation, run.x)
    ess = min(map(gs.relative_ess, y)) * CHAINS * draws
    return ess / run.evaluations, run.warmup_seconds, run.seconds_to_wanted(ess)


def main(environment: Path = ENVIRONMENT, seeds: int = 3) -> None:
    program = build_program(environment, "peak")
    samplers: dict[str, tuple[Sampler, int]] = {
        "`adaptive`": (functools.partial(run_in_turn, Adaptive()), 10_000),
        "`adaptive`, through `gs.sample`": (run_library, 10_000),
        "Stan, dense metric": (functools.partial(run_stan_on_peak, program, "dense_e"), 4000),
        "Stan, diagonal metric": (functools.partial(run_stan_on_peak, program, "diag_e"), 1000),
    }
    run_library(Peak(10), 1000, 0)  # compiles
    print("| Sampler | d | ESS per evaluation | Warm-up, s | To 10,000 effective draws, s | Over `adaptive` |")
    print("|---|--:|--:|--:|--:|--:|")
    for dim in (10, 50):
        totals = []
        for name, (sampler, draws) in samplers.items():
            runs = np.array([measure(sampler, Peak(dim), draws, seed) for seed in range(1, seeds + 1)])
            efficiency, warmup, total = np.median(runs, axis=0)
            totals.append(total)
            spread = f"{total:.3g} ({runs[:, 2].min():.3g} to {runs[:, 2].max():.3g})"
            print(f"| {name} | {dim} | {efficiency:.2g} | {warmup:.2g} | {spread} | {total / totals[0]:.1f}× |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--environment", type=Path, default=argparse.SUPPRESS, help="for CmdStan (.venv-stan)")
    parser.add_argument("--seeds", type=int, default=argparse.SUPPRESS, help="runs to take the median of (3)")
    warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
    main(**vars(parser.parse_args()))
