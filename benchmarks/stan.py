"""The adaptive sampler against CmdStan, on a narrow, stretched peak. Prints a table of docs/adaptive.md."""

import argparse
import functools
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np

import geosss as gs
from geosss.targets.peak import Peak
from geosss_inference.spaces.product import column_names

from cmdstan import CHAINS, ENVIRONMENT, Run, build_program, run_stan

Sampler = Callable[[Peak, int, int], Run]  # of the peak, the draws and a seed


def run_library(target: object, draws: int, seed: int, **arguments: object) -> Run:
    """Time `gs.sample` with all its checks. The time of warm-up is that of a call that keeps one draw."""
    seconds = []
    for count, ess in ((1, 0), (draws, None)):
        started = time.process_time()
        result = gs.sample(target, draws=count, ess=ess, chains=CHAINS, seed=seed, progress=False, **arguments)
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
        "`gs.sample`": (run_library, 10_000),
        "Stan, dense metric": (functools.partial(run_stan_on_peak, program, "dense_e"), 4000),
        "Stan, diagonal metric": (functools.partial(run_stan_on_peak, program, "diag_e"), 1000),
    }
    run_library(Peak(10), 1000, 0)  # compiles
    print("| Sampler | d | ESS per evaluation | Warm-up, s | To 10,000 effective draws, s | Over `gs.sample` |")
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
