"""A user's own density and step function."""

import runpy

import numba

from geosss.samplers.catalogue import make_sampler
from geosss_inference.user_code.function import FunctionTarget
from geosss_inference.user_code.own_sampler import own_sampler

from common import ROOT, duration, paper_target, peer_step_cost, show, step_cost, warm_chain
from peer_process import Plain


def main() -> None:
    log_prob, gradient = numba.njit(Plain.log_prob), numba.njit(Plain.gradient)
    compiled = FunctionTarget(numba.njit(lambda x: log_prob(None, x)), numba.njit(lambda x: gradient(None, x)), 5)
    plain, rows = FunctionTarget(Plain().log_prob, Plain().gradient, 5), []
    for method in ("reject", "shrink", "rwmh", "mixture_mh", "hmc"):
        fast = step_cost(warm_chain(make_sampler(method), compiled), 500_000)[0]
        chain = warm_chain(make_sampler(method), plain, 1000)
        slow, evaluations = step_cost(chain, 8000)
        peer = peer_step_cost(chain, plain, {}, method, evaluations, 0.7)
        rows.append(
            [
                method,
                duration(fast),
                duration(slow),
                f"{slow / fast:.0f}×",
                duration(peer),
                f"{peer / slow:.1f}×",
            ]
        )
    header = ["A step of", "Compiled", "Plain", "Plain / compiled", "Peer", "Peer / plain"]
    show("A user's density, in five dimensions", header, rows)

    target, step = (
        paper_target("mixture")[0],
        runpy.run_path(str(ROOT / "examples" / "geodesic_walk.py"))["step"],
    )
    samplers = {
        "examples/geodesic_walk.py": own_sampler(step, target),
        "rwmh": make_sampler("rwmh"),
        "shrink": make_sampler("shrink"),
    }
    rows = [[name, duration(step_cost(warm_chain(sampler, target), 10**6)[0])] for name, sampler in samplers.items()]
    show("A user's step, on the mixture", ["Sampler", "A step"], rows)
