"""Whole models against CmdStan, and how their cost grows. Prints a table of docs/adaptive.md."""

import argparse
import functools
import tracemalloc
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

import geosss as gs
from geosss_inference.spaces.product import Signs

from cmdstan import CHAINS, ENVIRONMENT, Run, build_program, run_stan
from problems import Problem, five_problems, simulated_factors, simulated_regression
from stan import run_library

OUR_DRAWS, STAN_DRAWS, PILOT_DRAWS = 10_000, 2000, 300


def least_ess(run: Run) -> float:
    return min(map(gs.relative_ess, np.moveaxis(run.x, 2, 0))) * run.x[..., 0].size


def aligned(problem: Problem, runs: list[Run]) -> list[Run]:
    """With one sign for each axis."""
    signs = Signs(problem.model.space)
    for run in runs:
        for chain in run.x:
            signs.align(chain)
    return runs


def our_sampler(problem: Problem) -> Callable[[int, int], Run]:
    library = functools.partial(run_library, problem.log_prob, space=problem.space, args=problem.args)
    library(1, 0)  # compiles
    return library


def better_stan(problem: Problem, environment: Path) -> tuple[str, Callable[[int, int], Run]]:
    """The metric that is quicker in a pilot run."""
    program, columns = build_program(environment, problem.stan_name), problem.model.space.columns
    samplers = {
        metric: functools.partial(run_stan, program, problem.stan_data, columns, metric)
        for metric in problem.stan_metrics
    }
    if len(samplers) == 1:
        return samplers.popitem()
    pilots = aligned(problem, [sampler(PILOT_DRAWS, 0) for sampler in samplers.values()])
    better = list(samplers)[int(np.argmin([run.seconds_to_wanted(least_ess(run)) for run in pilots]))]
    return better, samplers[better]


def compare(problems: Mapping[str, Problem], environment: Path, seeds: int) -> None:
    print("| Model | n | ESS per evaluation | Stan's, per gradient | Ours, s ", end="")
    print("| Stan, s | Stan over ours | Peak memory, MB | Means apart, sd | Ratio of sds |")
    print("|---|" + "--:|" * 9)
    for name, problem in problems.items():
        metric, stan = better_stan(problem, environment)
        library = our_sampler(problem)
        runs = [(library(OUR_DRAWS, seed), stan(STAN_DRAWS, seed)) for seed in range(1, seeds + 1)]
        aligned(problem, [run for side_by_side in runs for run in side_by_side])
        ess = np.array([[least_ess(run) for run in side_by_side] for side_by_side in runs])
        efficiency = np.median(ess / [[run.evaluations for run in side_by_side] for side_by_side in runs], axis=0)
        seconds = np.array([list(map(Run.seconds_to_wanted, *pair)) for pair in zip(runs, ess, strict=True)])
        ours, theirs = np.median(seconds, axis=0)
        our_x, stan_x = (np.concatenate([side_by_side[n].x for side_by_side in runs]) for n in (0, 1))
        apart = np.abs(our_x.mean(axis=(0, 1)) - stan_x.mean(axis=(0, 1))) / stan_x.std(axis=(0, 1))
        ratios = our_x.std(axis=(0, 1)) / stan_x.std(axis=(0, 1))
        cells = [
            name,
            problem.model.space.free,
            f"{efficiency[0]:.2g}",
            f"{efficiency[1]:.2g} ({metric})",
            f"{ours:.2g}",
            f"{theirs:.3g}",
            f"{theirs / ours:.1f}×",
            f"{peak_megabytes(problem):.1f}",
            f"{apart.max():.3f}",
            f"{ratios.min():.2f} to {ratios.max():.2f}",
        ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def peak_megabytes(problem: Problem) -> float:
    """What a default call allocates, with its 4 × 1,000 draws."""
    tracemalloc.start()
    gs.sample(problem.log_prob, space=problem.space, args=problem.args, chains=CHAINS, seed=0, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growing_problems() -> dict[str, Problem]:
    rng, problems = np.random.default_rng(1), {}
    for tests in (5, 50):
        problems[f"Factors, {tests} tests"] = simulated_factors(rng, tests, 145, tests * np.array([0.3, 0.1]), 0.6)
    for predictors in (10, 30):
        problems[f"Logistic, {predictors} predictors"] = simulated_regression(rng, predictors)
    return problems


def main() -> None:
    parts = {"five": five_problems, "growth": growing_problems}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--environment", type=Path, default=ENVIRONMENT, help="for CmdStan (.venv-stan)")
    parser.add_argument("--seeds", type=int, default=1, help="runs to take the median of (1)")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
    compare(parts[options.part](), options.environment, options.seeds)


if __name__ == "__main__":
    main()
