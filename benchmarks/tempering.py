"""Prints the tables of docs/tempering.md, in about five minutes of CPU time."""

import argparse
import math
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
import yaml
from scipy import special

import geosss as gs
from geosss.aliases import Array
from geosss.targets.mixture import random_modes
from geosss_structures.posterior.registration import make_registration

ROOT = Path(__file__).resolve().parent.parent
MODES = random_modes(10, 5, 1234)  # the paper's


class Run(NamedTuple):
    x: Array
    log_p: Array
    evaluations: int
    statistics: dict[str, Array]
    log_z: float
    error: float
    warned: bool  # by tempering itself, whatever R-hat says


def runs(target: Any, seeds: int, **options: Any) -> Iterator[Run]:
    for seed in range(seeds):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = gs.sample(target, "tempering", seed=seed, progress=False, **options)
        stats = result.sample_stats
        yield Run(
            result.posterior["x"].to_numpy(),
            stats["lp"].to_numpy(),
            int(stats["n_evals"].sum()),
            stats.attrs,
            *gs.log_evidence(result),
            any(str(each.message).startswith("tempering") for each in caught),
        )


def show(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def begin(title: str, *header: str) -> None:
    print(f"\n## {title}\n")
    show(*header)
    print("|---" * len(header) + "|")


def mixture(kappas: Sequence[float], weights: Sequence[float] | None = None) -> Any:
    return gs.MixtureModel([gs.VonMisesFisher(k * mode) for k, mode in zip(kappas, MODES, strict=True)], weights)


def modes_of(run: Run, target: Any) -> Array:
    """(mode, chain, draw): whether the draw is in that mode."""
    labels = target.likeliest_component(run.x.reshape(-1, target.dim)).reshape(run.log_p.shape)
    return np.array([labels == mode for mode in range(len(MODES))])


def ess(values: Array) -> float:
    return gs.relative_ess(values) * values.size


def efficiency() -> None:
    header = ("Replicas", "Barrier", "Round trips", "ESS per evaluation", "Weights within 2 errors", "Warned")
    begin("The paper's mixture: 8 seeds, 4 chains of 50,000 draws", "κ", *header)
    for kappa in (100, 500, 5000):
        target, rows, scores = mixture([kappa] * 5), [], []
        for run in runs(target, 8, draws=50_000):
            least = min(ess(run.x[..., i]) for i in range(target.dim))
            replicas, barrier, trips = (run.statistics[name] for name in ("replicas", "barrier", "round_trips"))
            rows.append((replicas.mean(), barrier.mean(), trips.sum(), least / run.evaluations, run.warned))
            scores += [(inside.mean() - 0.2) / math.sqrt(0.16 / ess(inside)) for inside in modes_of(run, target)]
        replicas, barrier, trips, rates, warned = np.array(rows).T
        show(
            f"{kappa:,}",
            f"{replicas.mean():.0f}",
            f"{barrier.mean():.1f}",
            f"{trips.mean():,.0f}",
            f"{rates.mean():.1e} ({rates.min():.1e} to {rates.max():.1e})",
            f"{np.sum(np.abs(scores) < 2)} of {len(scores)}",
            f"{warned.sum():.0f}",
        )


@numba.njit
def cap(x: Array) -> float:
    return 200 * x[0] if x[0] > 0.98 else -math.inf


def coverage() -> None:
    begin("log Z: 200 seeds, 4 chains", "Target", "Draws", "Mean error", "Actual RMS error", "Within 2 errors")
    bingham = gs.Bingham(np.diag([50.0, 0, 0, 0, 0]))
    cases = (
        ("vMF, d = 3, κ = 100", gs.VonMisesFisher([100, 0, 0]), 3, 100 - math.log(200), 1000),
        ("Bingham, d = 5, 50 x₁²", bingham, 5, math.log(special.hyp1f1(0.5, 2.5, 50)), 1000),
        ("vMF, d = 3, κ = 200, cut to 1% of the sphere", cap, 3, 200 + math.log(-math.expm1(-4) / 400), 5000),
        ("The paper's mixture, κ = 500", mixture([500] * 5), 10, 0.0, 1000),
        ("The paper's mixture, κ = 500", mixture([500] * 5), 10, 0.0, 5000),
    )
    for name, target, dim, truth, draws in cases:
        misses, errors = np.array([(run.log_z - truth, run.error) for run in runs(target, 200, draws=draws, dim=dim)]).T
        rms, covered = math.sqrt(np.mean(misses**2)), np.mean(np.abs(misses) < 2 * errors)
        show(name, f"{draws:,}", f"{errors.mean():.3f}", f"{rms:.3f}", f"{covered:.1%}")


def unequal_widths() -> None:
    header = ("Narrowest mode's weight, median", "log Z, median", "log Z within 2 errors", "Warned")
    begin("Modes of unequal width", "Chains", "Draws", "Seeds", *header)
    target = mixture([50, 100, 200, 400, 800], [0.1, 0.15, 0.2, 0.25, 0.3])
    for chains, draws, seeds in ((4, 1000, 100), (4, 2000, 100), (1, 8000, 100), (4, 20_000, 60), (4, 200_000, 8)):
        rows = [
            (modes_of(run, target)[-1].mean(), run.log_z, abs(run.log_z) < 2 * run.error, run.warned)
            for run in runs(target, seeds, draws=draws, chains=chains)
        ]
        weights, log_z, covered, warned = np.array(rows).T
        medians = (f"{np.median(values):.2f}" for values in (weights, log_z))
        show(chains, f"{draws:,}", seeds, *medians, f"{covered.sum():.0f}", f"{warned.sum():.0f}")


def importance_sample(target: Any, peak: Array) -> tuple[float, float, float]:
    """log Z, its error and the mean of log p, from independent draws about ±peak and over the whole sphere."""
    bumps = [gs.VonMisesFisher(sign * kappa * peak) for sign in (1, -1) for kappa in (100, 1000, 10_000)]
    proposal = gs.MixtureModel([gs.Uniform(4), *bumps])
    points = proposal.exact_draws(300_000, np.random.default_rng(0))
    log_p = target.log_prob(points)
    log_weights = log_p - proposal.log_prob(points)
    weights = np.exp(log_weights - log_weights.max())
    error = weights.std() / weights.mean() / math.sqrt(weights.size)
    return log_weights.max() + math.log(weights.mean()), error, np.average(log_p, weights=weights)


def registration() -> None:
    header = ("Barrier", "Round trips", "log Z", "Mean log p", "Share of q against -q", "Warned")
    begin("The registration posterior: 4 chains of 20,000 draws", "", *header)
    origin = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())["structures"]["target_origins"]["1AKE"]
    closed, opened = (gs.read_points(ROOT / "data" / f"{code}.cif") for code in ("1AKE", "4AKE"))
    target = make_registration(closed, opened, origin, sigma=1.0, omega=0.4)
    found = list(runs(target, 3, draws=20_000))
    peak = found[0].x.reshape(-1, 4)[found[0].log_p.argmax()]
    for seed, run in enumerate(found):
        show(
            f"Seed {seed}",
            f"{run.statistics['barrier'].mean():.1f}",
            run.statistics["round_trips"].sum(),
            f"{run.log_z:.2f} ± {run.error:.2f}",
            f"{run.log_p.mean():.2f}",
            f"{np.mean(run.x @ peak > 0):.2f}",
            "yes" if run.warned else "no",
        )
    log_z, error, mean = importance_sample(target, peak)
    show("Importance sampling", "", "", f"{log_z:.2f} ± {error:.2f}", f"{mean:.2f}", "", "")


def main() -> None:
    parts = {part.__name__: part for part in (efficiency, registration, coverage, unequal_widths)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, help="print this table alone")
    only = parser.parse_args().only
    for name in [only] if only else parts:
        parts[name]()


if __name__ == "__main__":
    main()
