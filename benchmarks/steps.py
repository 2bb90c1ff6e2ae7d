"""Single steps, the registration density and ESS, each beside its peer."""

import numpy as np

from geosss.diagnostics.ess import mixing, relative_ess
from geosss.geometry.sphere import unit
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import make_rng
from geosss_workflow.studies.binned_ranks import binned_normal_scores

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
_WORK = [
    ("mixture, κ = 100", "mixture", (*_FOUR, "mixture_mh")),
    ("curve, d = 5, κ = 800", "curve_d5", _FOUR),
    ("Bingham, d = 10", "bingham_d10", _FOUR),
    ("Bingham, d = 50", "bingham_d50", _FOUR),
    ("registration", "registration", ("reject", "shrink")),
]
_ESTIMATES = {  # the peer of both is ArviZ's ESS alone
    "gs.relative_ess": relative_ess,
    "the workflow's ESS and R-hat": lambda values: mixing(values, binned_normal_scores).relative_ess,
}
_ROUNDS = 5  # we and the peer take turns, so that a slow spell of the machine hits both


def _row(work: str, ours: float, peer: float) -> list[str]:
    ratio = f"{peer / ours:,.0f}×" if peer > 20 * ours else f"{peer / ours:.1f}×"
    return [work, duration(ours), duration(peer), ratio]


def _step_rows() -> list[list[str]]:
    rows = []
    for name, study, methods in _WORK:
        target, spec = paper_target(study)
        steps = 3000 if study == "registration" else 300_000
        for method in methods:
            chain, rounds = warm_chain(make_sampler(method), target, steps // 30), []
            for _ in range(_ROUNDS):
                ours, evaluations = step_cost(chain, steps)
                rounds.append((ours, peer_step_cost(chain, target, spec, method, evaluations, 0.3)))
            rows.append(_row(f"{method} step, {name}", *np.mean(rounds, axis=0)))
    return rows


def _density_row() -> list[str]:
    target, spec = paper_target("registration")
    points = unit(BEST_ROTATION + 0.005 * make_rng(0).standard_normal((50_000, 4)))  # the posterior's own spread
    values, ours, peer = target.log_prob(points[:600]), 0.0, 0.0
    for _ in range(_ROUNDS):
        ours += cpu_seconds(lambda: target.log_prob(points)) / len(points) / _ROUNDS
        theirs = ask_peer("densities", target=spec, points=for_peer(points[:600], target))
        peer += theirs["seconds"] / 600 / _ROUNDS
    return _row(f"registration density (differs by {np.abs(values - theirs['values']).max():.0e})", ours, peer)


def _ess_rows() -> list[list[str]]:
    import arviz

    rows, (target, _) = [], paper_target("mixture")
    relative_ess(make_rng(0).random((10, 10**5)))  # imports SciPy
    for method in ("reject", "rwmh"):
        chains = [warm_chain(make_sampler(method), target, 3000 + n) for n in range(10)]
        for n, chain in enumerate(chains):
            chain.rng = make_rng(n)
            chain.x[:] = unit(target.means(10)[n % 5])
            chain.log_p = target.log_prob(chain.x)
        values, results = np.array([chain.run(10**6).x[:, 0].copy() for chain in chains]), []
        peer = cpu_seconds(lambda: results.append(float(arviz.ess(values)) / values.size))  # noqa: B023
        for name, estimate in _ESTIMATES.items():
            ours = cpu_seconds(lambda: results.append(estimate(values)))  # noqa: B023
            difference = abs(results[-1] / results[0] - 1)
            rows.append(_row(f"{name} of 10 × 10⁶ {method} draws (differs by {difference:.0e})", ours, peer))
    return rows


def main() -> None:
    show("Steps", ["Work", "Ours", "Peer", "Ratio"], [*_step_rows(), _density_row(), *_ess_rows()])
