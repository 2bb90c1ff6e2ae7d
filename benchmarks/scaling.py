"""How time and memory grow with the chain's length, the dimension and the number of points."""

import json
import tempfile
from pathlib import Path

import numpy as np

from geosss.geometry.sphere import unit
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import make_rng
from geosss_structures.posterior.registration import RigidRegistration
from geosss_workflow.planning.plan import Plan
from geosss_workflow.planning.resources import chains_memory, chains_minutes
from geosss_workflow.reporting.page import work_done
from geosss_workflow.settings.config import load_config
from geosss_workflow.studies.build import build_target

from cold_run import snakemake
from common import PLAN, cpu_seconds, duration, paper_target, show, step_cost, warm_chain

_VOLUME_A_POINT = 140  # Å³, as in a protein


def _length() -> None:
    chain, lengths = warm_chain(make_sampler("shrink"), paper_target("mixture")[0]), (10**5, 10**6, 10**7)
    show(
        "Chain length",
        ["Steps", *(f"{n:,}" for n in lengths)],
        [["shrink, mixture", *(duration(n * step_cost(chain, n)[0]) for n in lengths)]],
    )


def _dimension() -> None:
    dims, rows = (10, 100, 1000), []
    for kind, keys in {"vmf_mixture": {"components": 5}, "curve": {"knots": 10, "stride": 0.5}, "bingham": {}}.items():
        targets = [
            build_target(PLAN.target({"kind": kind, "dim": dim, "kappa": 100, "seed": 0} | keys)) for dim in dims
        ]
        for method in ("shrink", "hmc"):
            chains = (warm_chain(make_sampler(method), target) for target in targets)
            rows.append(
                [
                    f"{method}, {kind}",
                    *(duration(step_cost(chain, 10**6 // dim)[0]) for chain, dim in zip(chains, dims, strict=True)),
                ]
            )
    show("A step, by dimension", ["d", *map(str, dims)], rows)


def _points() -> None:
    rng, rows = make_rng(0), []
    for count in (200, 2000, 20_000, 200_000):
        cloud = rng.uniform(-0.5, 0.5, (count, 3)) * (_VOLUME_A_POINT * count) ** (1 / 3)
        target = RigidRegistration(cloud + 0.5 * rng.standard_normal(cloud.shape), cloud)
        points = unit(np.eye(4)[0] + 0.001 * rng.standard_normal((4 * 10**6 // count, 4)))
        target.log_prob(points[0])
        each = cpu_seconds(lambda: target.log_prob(points)) / len(points)  # noqa: B023
        rows.append([f"{count:,}", duration(each), duration(each / count)])
    show("The registration density, by points", ["Points", "An evaluation", "For each point"], rows)


def _sweep_job() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, dim, draws in (("cold", 6, 10**6), ("warm", 24, 10**6), ("warm", 6, 10**7)):
            changes = {"results": f"{dim}-{draws}", "studies": {"curve_by_dim": {"draws": draws}}}
            (folder / "changes.json").write_text(json.dumps(changes))
            snakemake(
                folder,
                f"{dim}-{draws}/summaries/curve_by_dim/dim={dim}/shrink.npz",
                "--configfile",
                "changes.json",
            )
            used, job = (
                work_done((folder / f"{dim}-{draws}" / "records" / "chains").rglob("*.json"))[0],
                Plan(load_config(changes)).jobs["curve_by_dim", f"dim={dim}", "shrink"],
            )
            rows.append(
                [
                    f"d = {dim}, 10 × {draws:,}, {name}",
                    f"{used.peak_mb:,} MB",
                    f"{chains_memory(job):,} MB",
                    duration(used.cpu_seconds),
                    duration(60 * chains_minutes(job)),
                ]
            )
    show("One sweep job (shrink, curve)", ["Job", "Peak memory", "Declared", "CPU time", "Declared"], rows)


def main() -> None:
    _length()
    _dimension()
    _points()
    _sweep_job()
