"""Simulation-based calibration (Talts and others, arXiv:1804.06788). Prints a table of docs/adaptive.md.

A truth from the prior, and data from the truth. If the sampler is right, the truth's rank among its draws is uniform.
"""

import argparse
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numba
import numpy as np
from scipy import stats

import geosss as gs
from geosss.aliases import Array
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain, make_rng
from geosss_inference.spaces.base import Space
from geosss_inference.user_code.model import Model

KEPT, THINNING, BINS = 99, 30, 10
SCREEN = 1000  # these posteriors have one mode


class Study(NamedTuple):
    log_prob: Callable[..., float]  # of the parameters, the data, and a power of the scale that spoils it
    space: Mapping[str, Space]
    simulate: Callable[[np.random.Generator], tuple[dict[str, Array], Array]]


@numba.njit
def direction_log_prob(mu: Array, kappa: float, data: Array, spoiler: float) -> float:
    log_normaliser = math.log(kappa) - kappa - math.log(-math.expm1(-2 * kappa))
    return kappa * (data * mu).sum() + len(data) * log_normaliser - kappa / 10 + spoiler * math.log(kappa)


def simulate_direction(rng: np.random.Generator) -> tuple[dict[str, Array], Array]:
    """Eight von Mises-Fisher directions, with an exponential κ of mean 10."""
    mu, kappa = stats.uniform_direction(3).rvs(random_state=rng), rng.exponential(10)
    return {"mu": mu, "kappa": np.array(kappa)}, stats.vonmises_fisher(mu, kappa).rvs(8, random_state=rng)


@numba.njit
def frame_log_prob(W: Array, sigma: float, data: Array, spoiler: float) -> float:
    log_likelihood = -((data - W) ** 2).sum() / (2 * sigma**2) - data.size * math.log(sigma)
    return log_likelihood - 2 * (math.log(sigma) + 1) ** 2 + (spoiler - 1) * math.log(sigma)


def simulate_frame(rng: np.random.Generator) -> tuple[dict[str, Array], Array]:
    """One noisy view of a 5 × 2 frame, with log σ ~ N(-1, 0.5²)."""
    W, sigma = stats.ortho_group(5).rvs(random_state=rng)[:, :2], rng.lognormal(-1, 0.5)
    return {"W": W, "sigma": np.array(sigma)}, W + sigma * rng.standard_normal(W.shape)


STUDIES = {
    "A direction and its concentration": Study(
        direction_log_prob, {"mu": gs.Sphere(3), "kappa": gs.Positive()}, simulate_direction
    ),
    "A frame and its noise": Study(frame_log_prob, {"W": gs.Frame(5, 2), "sigma": gs.Positive()}, simulate_frame),
}


def ranks(study: Study, spoiler: float, rng: np.random.Generator) -> Array:
    """Return the ranks of the truth's elements and log density among the draws of one chain."""
    truth, data = study.simulate(rng)
    model = Model(study.log_prob, study.space, (data, spoiler))
    chain = Chain(make_sampler("adaptive", model, screen=SCREEN), model, model.choose_start(rng), rng)
    chain.burn_in(chain.sampler.default_warmup(KEPT * THINNING, model))
    draws, state = chain.run(KEPT * THINNING).select(np.s_[::THINNING]), model.space.as_state(truth)
    return np.append((draws.x < state).sum(axis=0), (draws.log_p < model.log_prob(state)).sum())


def main(replicates: int) -> None:
    print("| Model | Jacobian of the scale | Data sets | Statistics | Least p | Times the statistics |")
    print("|---|---|--:|--:|--:|--:|")
    for name, study in STUDIES.items():
        for jacobian, spoiler in (("kept", 0.0), ("cancelled", -1.0)):
            found = np.array([ranks(study, spoiler, rng) for rng in make_rng(0).spawn(replicates)])
            counts = [np.bincount(column * BINS // (KEPT + 1), minlength=BINS) for column in found.T]
            least = stats.chisquare(counts, axis=1).pvalue.min()
            cells = f"{replicates:,} | {len(counts)} | {least:.2g} | {min(least * len(counts), 1):.2g}"
            print(f"| {name} | {jacobian} | {cells} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=300, help="data sets for each row (300)")
    main(parser.parse_args().replicates)
