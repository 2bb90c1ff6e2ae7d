"""Default runs of `gs.sample` on hard targets, over many seeds. Prints a table of docs/adaptive.md."""

import argparse
import functools
import math
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

import geosss as gs
from geosss.aliases import Array

from hard_targets import HARD_TARGETS, HardTarget, periwinkles


class Outcome(NamedTuple):
    """One run, held against the target's answers."""

    errors: Array  # of each statistic's mean
    standard_errors: Array
    log_z_error: float
    log_z_standard_error: float
    has_warned: bool
    warmup_evaluations: int
    evaluations: int
    least_ess: float
    seconds: float


def run(target: HardTarget, seed: int) -> Outcome:
    started = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        result = gs.sample(target.log_prob, seed=seed, progress=False, **target.arguments)
    seconds, statistics = time.process_time() - started, result.sample_stats
    draws = {name: values.to_numpy() for name, values in result.posterior.items()}
    columns = np.moveaxis(target.answer.statistic(**draws).astype(float), 2, 0)
    # A mode that is missed has no ESS, and so an error that no number of standard errors covers.
    standard_errors = [each.std() / math.sqrt(each.size * (gs.relative_ess(each) or 1.0)) + 1e-9 for each in columns]
    elements = np.dstack([values.reshape(*values.shape[:2], -1) for values in draws.values()])
    log_z, log_z_standard_error = gs.log_evidence(result)
    return Outcome(
        errors=columns.mean(axis=(1, 2)) - target.answer.mean,
        standard_errors=np.array(standard_errors),
        log_z_error=log_z - target.log_z,
        log_z_standard_error=log_z_standard_error,
        has_warned=bool(statistics.attrs["warnings"]),
        warmup_evaluations=statistics.attrs["warmup_evaluations"],
        evaluations=int(statistics["n_evals"].sum()),
        least_ess=min(map(gs.relative_ess, np.moveaxis(elements, 2, 0))) * columns[0].size,
        seconds=seconds,
    )


def show_row(name: str, target: HardTarget, seeds: range) -> None:
    runs = Outcome(*map(np.array, zip(*(run(target, seed) for seed in seeds), strict=True)))
    bias = runs.errors.sum(axis=0) / np.linalg.norm(runs.standard_errors, axis=0)
    cells = [
        name,
        f"{np.abs(runs.errors / runs.standard_errors).max():.1f}",
        f"{np.abs(bias).max():.1f}",
        f"{np.abs(runs.log_z_error).max():.3f}",
        f"{np.sum(np.abs(runs.log_z_error) < 2 * runs.log_z_standard_error)}",
        f"{np.sum(runs.has_warned)}",
        f"{np.median(runs.warmup_evaluations) / 1000:.0f}k",
        f"{np.median(runs.evaluations) / 1000:.0f}k",
        f"{np.median(1000 * runs.least_ess / runs.evaluations):.0f}",
        f"{np.median(runs.seconds):.1f}",
    ]
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parts of the names of the targets to run, if not all")
    parser.add_argument("--seeds", type=int, default=20, help="runs for each target (20)")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--periwinkles", type=Path, help="Fisher's (1993) data set B.20, as degrees,distance")
    options, targets = parser.parse_args(), dict(HARD_TARGETS)
    for prior_sd in (1.0, 10.0) if options.periwinkles else ():
        targets[f"Periwinkles, β ~ N(0, {prior_sd:g}²)"] = functools.partial(periwinkles, options.periwinkles, prior_sd)
    print("| Target | Worst error | Bias | Worst error of log Z | log Z within two errors | Warned ", end="")
    print("| Search and warm-up | Drawing | ESS per 1,000 | CPU s |\n|---|" + "--:|" * 9)
    for name, make in targets.items():
        if any(part in name for part in options.names or [""]):
            show_row(name, make(), range(options.first_seed, options.first_seed + options.seeds))


if __name__ == "__main__":
    main()
