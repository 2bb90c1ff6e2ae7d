"""The default sampler against nautilus, on modes and log Z. Prints a table of docs/adaptive.md."""

import argparse
import importlib
import math
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np
from scipy import special

from geosss.aliases import Array
from geosss.geometry.sphere import unit

from adaptive import run
from hard_targets import HARD_TARGETS, LOG_ROOT_TWO_PI, HardTarget, periwinkles

FOLDER = Path(__file__).resolve().parent.parent / ".venv-nautilus"
PACKAGES = ["nautilus-sampler==1.0.6", "scikit-learn==1.7.2", "joblib==1.5.2", "threadpoolctl==3.6.0"]


class CubeProblem(NamedTuple):
    """A target as nautilus takes it: a prior as a map from the unit cube, and a likelihood."""

    target: HardTarget
    dim: int
    parameters: Callable[[Array], Mapping[str, Array]]  # of points along the last axis
    log_prior: Callable[..., float] = lambda **parameters: 0.0
    periodic: Array | None = None

    def log_likelihood(self, point: Array) -> float:
        parameters = self.parameters(point)
        return self.target.log_prob(*parameters.values(), *self.target.arguments["args"]) - self.log_prior(**parameters)


def mixture_problem() -> CubeProblem:
    return CubeProblem(HARD_TARGETS["Five vMFs, κ = 500"](), 10, lambda u: {"x": unit(special.ndtri(u))})


def periwinkle_problem(file: Path) -> CubeProblem:
    def parameters(u: Array) -> dict[str, Array]:
        first, second, third = np.moveaxis(u, -1, 0)
        return {"mu": 2 * math.pi * first, "beta": special.ndtri(second), "kappa": -10 * np.log(third)}

    def log_prior(mu: float, beta: float, kappa: float) -> float:
        return -(beta**2) / 2 - LOG_ROOT_TWO_PI - kappa / 10 - math.log(10)

    return CubeProblem(periwinkles(file, 1.0), 3, parameters, log_prior, np.array([0]))


def import_nautilus() -> ModuleType:
    """Install it in a folder of its own, so that it can call the same compiled density in this process."""
    if not (FOLDER / "nautilus").exists():
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", FOLDER, *PACKAGES]
        subprocess.run(install, check=True)
    sys.path.append(str(FOLDER))
    return importlib.import_module("nautilus")


def compare(name: str, problem: CubeProblem, seconds: float) -> None:
    run(problem.target, 0)  # compiles
    ours = run(problem.target, 1)
    evaluations = ours.warmup_evaluations + ours.evaluations
    show(name, "geosss", ours.seconds, evaluations, ours.least_ess, ours.errors, ours.log_z_error)

    problem.log_likelihood(np.full(problem.dim, 0.4))  # compiles
    nautilus, started = import_nautilus(), time.process_time()
    peer = nautilus.Sampler(lambda u: u, problem.log_likelihood, problem.dim, periodic=problem.periodic, seed=1)
    has_finished = peer.run(n_eff=ours.least_ess, timeout=seconds)
    spent, (points, log_weights, _) = time.process_time() - started, peer.posterior()
    means = np.exp(log_weights) @ problem.target.answer.statistic(**problem.parameters(points[None]))[0]
    label, errors = "nautilus" if has_finished else "nautilus, stopped", means - problem.target.answer.mean
    show(name, label, spent, peer.n_like, peer.n_eff, errors, peer.log_z - problem.target.log_z)


def show(name: str, sampler: str, seconds: float, evaluations: int, ess: float, errors: Array, log_z: float) -> None:
    cells = f"{seconds:.3g} | {evaluations:,} | {ess:,.0f} | {np.abs(errors).max():.3f} | {abs(log_z):.3f}"
    print(f"| {name} | {sampler} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("periwinkles", type=Path, help="Fisher's (1993) data set B.20, as degrees,distance")
    parser.add_argument("--seconds", type=float, default=300, help="the time limit of each run of nautilus (300)")
    options = parser.parse_args()
    print("| Target | Sampler | CPU s | Evaluations | ESS | Worst error of a mean | Error of log Z |")
    print("|---|---|" + "--:|" * 5)
    compare("Periwinkles", periwinkle_problem(options.periwinkles), options.seconds)
    compare("Five vMFs, κ = 500", mixture_problem(), options.seconds)


if __name__ == "__main__":
    main()
