"""Single steps, the registration density and ESS, each beside its peer."""

import re
from typing import Any

import numba
import numpy as np

from geosss.diagnostics.ess import relative_ess
from geosss.geometry.sphere import unit
from geosss.mcmc.chain import make_rng
from geosss.samplers.catalogue import make_sampler

from common import (
    BEST_ROTATION,
    ask_peer,
    cpu_seconds,
    duration,
    for_peer,
    paper_target,
    peer_step_cost,
    show,
    step_cost,
    warm_chain,
)

_FOUR = ("reject", "shrink", "rwmh", "hmc")
_WORK = [  # the reach for reject, and for the others
    ("mixture, κ = 100", "mixture", (*_FOUR, "mixture_mh"), 5000, 1500),
    ("curve, d = 5, κ = 800", "curve_d5", _FOUR, 10_000, 2500),
    ("Bingham, d = 10", "bingham_d10", _FOUR, 200, 200),
    ("Bingham, d = 50", "bingham_d50", _FOUR, 200, 200),
    ("registration", "registration", ("reject",), 1500, 0),
]
_ROUNDS = 7  # ours, the peer's and the floor take turns, so that a slow spell of the machine hits all


@numba.njit(_nrt=False)
def _draw(rng: np.random.Generator, steps: int, normals: Any, uniforms: float, gammas: float, scratch: Any) -> None:
    owed_uniforms = owed_gammas = 0.0
    for _ in range(steps):
        for i in range(normals.size):
            normals[i] = rng.standard_normal()
        scratch[0] = rng.standard_exponential()
        owed_uniforms, owed_gammas = owed_uniforms + uniforms, owed_gammas + gammas
        while owed_uniforms >= 1:
            scratch[0], owed_uniforms = rng.random(), owed_uniforms - 1
        if owed_gammas >= 1:
            scratch[0], owed_gammas = rng.standard_gamma(normals.size / 2), owed_gammas - 1


def floor(method: str, dim: int, evaluations: float) -> float:
    """The time to draw a step's random numbers alone."""
    uniforms, gammas = {"rwmh": (0, 1), "mixture_mh": (1, 0.5), "hmc": (0, 0)}.get(method, (evaluations, 0))
    arguments = (np.empty(dim), float(uniforms), float(gammas), np.empty(1))
    _draw(make_rng(0), 1, *arguments)
    return cpu_seconds(lambda: _draw(make_rng(0), 300_000, *arguments)) / 300_000


def _row(work: str, ours: float, peer: float, reach: float, least: float = 0.0, ess: str = "") -> list[str]:
    met = "yes" if peer / ours >= reach else "by the floor" if ours <= 3 * least else "NO"
    ratio = f"{peer / ours:,.0f}×" if peer > 20 * ours else f"{peer / ours:.1f}×"
    return [
        work,
        duration(ours),
        duration(peer),
        ratio,
        f"{reach:,}×",
        duration(least) if least else "",
        ess,
        met,
    ]


def _step_rows() -> list[list[str]]:
    rows = []
    for name, study, methods, reach_of_reject, reach in _WORK:
        target, spec = paper_target(study)
        steps, coordinate = 3000 if study == "registration" else 300_000, -1 if "bingham" in study else 0
        for method in methods:
            chain, rounds = warm_chain(make_sampler(method), target, steps // 30), []
            for _ in range(_ROUNDS):
                ours, evaluations = step_cost(chain, steps)
                peer = peer_step_cost(chain, target, spec, method, evaluations, 0.4)
                rounds.append((ours, peer, floor(method, target.dim, evaluations)))
            ours, peer, least = np.mean(rounds, axis=0)
            ess = f"{relative_ess(chain.run(steps).x[:, coordinate]) / ours:,.0f}"
            rows.append(
                _row(
                    f"{method} step, {name}",
                    ours,
                    peer,
                    reach_of_reject if method == "reject" else reach,
                    least,
                    ess,
                )
            )
    return rows


def _density_row() -> list[str]:
    target, spec = paper_target("registration")
    points = unit(BEST_ROTATION + 0.005 * make_rng(0).standard_normal((50_000, 4)))  # the posterior's own spread
    values, ours, peer = target.log_prob(points[:600]), 0.0, 0.0
    for _ in range(_ROUNDS):
        ours += cpu_seconds(lambda: target.log_prob(points)) / len(points) / _ROUNDS
        theirs = ask_peer("densities", target=spec, points=for_peer(points[:600], target))
        peer += theirs["seconds"] / 600 / _ROUNDS
    return _row(f"registration density (differs by {np.abs(values - theirs['values']).max():.0e})", ours, peer, 150)


def _ess_rows() -> list[list[str]]:
    import arviz

    rows, (target, _) = [], paper_target("mixture")
    for method in ("reject", "rwmh"):
        chains = [warm_chain(make_sampler(method), target, 3000 + n) for n in range(10)]
        for n, chain in enumerate(chains):
            chain.use_rng(make_rng(n))
            chain.x[:] = unit(target.means(10)[n % 5])
            chain.log_p = target.log_prob(chain.x)
        values, results = np.array([chain.run(10**6).x[:, 0].copy() for chain in chains]), []
        ours = cpu_seconds(lambda: results.append(relative_ess(values)))  # noqa: B023
        peer = cpu_seconds(lambda: results.append(float(arviz.ess(values)) / values.size))  # noqa: B023
        rows.append(
            _row(
                f"ESS of 10 × 10⁶ {method} draws (differs by {abs(results[0] / results[1] - 1):.0e})",
                ours,
                peer,
                3,
            )
        )
    return rows


def _vector_instructions() -> None:
    rows = []
    for study in ("mixture", "curve", "registration"):

        @numba.njit
        def candidates(density: Any, angles: Any) -> float:
            density.window(0.0)
            return density.log_density_at(angles[0], 0.0)

        target = paper_target(study)[0]
        candidates(target.density(target.dim), np.zeros(16))
        assembly = candidates.inspect_asm(candidates.signatures[0])
        rows.append([study, str(len(re.findall(r"pd\s.*%[yz]mm|\bv\d+\.2d", assembly)))])
    show("Vector instructions in the densities", ["Target", "Instructions on packed doubles"], rows)


def main() -> None:
    header = ["Work", "Ours", "Peer", "Ratio", "Reach", "Floor", "ESS per second", "Met"]
    show("Steps", header, [*_step_rows(), _density_row(), *_ess_rows()])
    _vector_instructions()
