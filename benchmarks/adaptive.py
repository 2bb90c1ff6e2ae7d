"""The adaptive sampler against plain shrinkage, mostly where a fit cannot help. Prints a table of docs/adaptive.md."""

from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import relative_ess
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain, make_rng
from geosss.targets.base import Target
from geosss.targets.bingham import Bingham, make_bingham
from geosss.targets.curve import make_curve
from geosss.targets.mixture import make_mixture, make_uniform

CHAINS, KEPT = 4, 10_000


class Efficiency(NamedTuple):
    ess: float
    per_evaluation: float
    per_draw: float
    per_second: float


def measure(method: str, target: Target, dim: int, draws: int) -> Efficiency:
    """By the least ESS over up to 50 coordinates, after the default warm-up. Long chains are thinned."""
    sampler, stride = make_sampler(method), draws // KEPT
    points, evaluations, seconds = np.empty((CHAINS, KEPT, min(dim, 50))), 0, 0.0
    for seed, kept in enumerate(points):
        rng = make_rng(seed)
        chain = Chain(sampler, target, target.choose_start(rng), rng)
        chain.burn_in(sampler.default_warmup(draws, target))
        chain.cpu_seconds, made = 0.0, 0
        parts: list[Array] = []
        for block in chain.blocks(draws):
            parts.append(block.x[-made % stride :: stride, : kept.shape[1]].copy())
            made, evaluations = made + len(block.x), evaluations + int(block.evaluations.sum())
        kept[:], seconds = np.concatenate(parts), seconds + chain.cpu_seconds
    ess = min(map(relative_ess, np.moveaxis(points, 2, 0))) * CHAINS * KEPT
    return Efficiency(ess, ess / evaluations, ess / (CHAINS * draws), ess / seconds)


def show_row(name: str, target: Target, dim: int, draws: int) -> None:
    ours, plain = (measure(method, target, dim, draws) for method in ("adaptive", "shrink"))
    ratios = " | ".join(f"{mine / theirs:.2f}" for mine, theirs in zip(ours[1:], plain[1:], strict=True))
    print(f"| {name} | {dim} | {draws:,} | {plain.ess:,.0f} | {ours.per_evaluation:.2g} | {ratios} |", flush=True)


def main() -> None:
    print(
        "| Target | d | Draws | ESS of `shrink` | ESS per evaluation | Ratio per evaluation | per draw | per second |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    show_row("Flat", make_uniform(10), 10, 10_000)
    show_row("Bingham, κ = 30", make_bingham(6982, 10, 30), 10, 30_000)
    show_row("Bingham, κ = 300", make_bingham(6982, 50, 300), 50, 30_000)
    show_row("Bingham, stretched", Bingham(np.diag([0.0, -30, -3000, -3000])), 4, 100_000)
    show_row("Mixture, κ = 50", make_mixture(50, 1234, 10, 5), 10, 300_000)
    show_row("Mixture, κ = 100", make_mixture(100, 1234, 10, 5), 10, 3_000_000)
    show_row("Curve, κ = 500", make_curve(500, 10, 0.5, 4562, 3), 3, 30_000)
    show_row("Curve, κ = 800", make_curve(800, 10, 0.5, 4562, 5), 5, 300_000)
    show_row("vMF, κ = 100", make_mixture(100, 0, 10), 10, 10_000)
    show_row("vMF, κ = 2,000", make_mixture(2000, 0, 1000), 1000, 50_000)


if __name__ == "__main__":
    main()
