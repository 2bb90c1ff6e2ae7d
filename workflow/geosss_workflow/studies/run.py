"""All the chains of one sampler on one target, reduced to a summary."""

import contextlib
import math
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from geosss.diagnostics.ess import FEWEST_DRAWS, Mixing, mixing
from geosss.mcmc.chain import Chain, Draws, uniform_start
from geosss_workflow.studies.build import build_sampler
from geosss_workflow.studies.chain_file import ChainFile
from geosss_workflow.studies.measures import FIRST_CHAIN_ONLY, Measures, shown_directions
from geosss_workflow.studies.streams import stream


def run_study(
    job: Mapping[str, Any], target: Any, goal: float = math.inf, chains_path: Path | None = None
) -> dict[str, Any]:
    """Arrays with the axes (variant, chain, ...), where mixture-MH has a variant for each α and others have one.

    A chain has succeeded once its log density has passed `goal`. The best variant's chains go to `chains_path`.
    """
    variants: list[dict[str, Any]] = []
    best = 0
    for spec in job["variants"]:
        with contextlib.ExitStack() as stack:
            file = stack.enter_context(ChainFile(chains_path, job, spec)) if chains_path else None
            variants.append(_run_variant(job, spec, target, goal, file))
            scores = [
                -np.mean(v["mode_kl"]) if job["choose_alpha_by"] == "mode_kl" else v["relative_ess"] for v in variants
            ]
            best = int(np.argmax(scores))
            if file and best == len(variants) - 1:
                file.keep()
    return {name: np.array([variant[name] for variant in variants]) for name in variants[0]} | {
        "best": best,
        "goal": goal,
    }


def _run_variant(
    job: Mapping[str, Any], spec: Mapping[str, Any], target: Any, goal: float, file: ChainFile | None
) -> dict[str, Any]:
    dim = job["dim"]
    sampler = build_sampler(spec, target, dim)
    directions = shown_directions(dim, job["coordinate"])
    coordinate = int(directions[0].argmax())
    wants_ess = not job["stop_at_success"] and job["draws"] >= FEWEST_DRAWS
    projections = np.empty((job["chains"] if wants_ess else 1, job["draws"]))
    place = f"{job['study']}/{job['setting']}"
    stream_name = f"{place}/{job['sampler']}" + (f"/alpha={spec['alpha']:g}" if "alpha" in spec else "")

    records: list[dict[str, Any]] = []
    for n in range(job["chains"]):
        start = (
            target.mode
            if job["start"] == "mode"
            else uniform_start(target, dim, stream(job["seed"], f"{place}/start/{n}"))
        )
        chain = Chain(sampler, target, start, stream(job["seed"], f"{stream_name}/{n}"))
        chain.compile()
        if n == 0 and not chain.is_compiled:
            chain.on_progress = _cost_forecast(job, chain)
        measures, projection = (
            Measures(job["measures"], target, directions),
            projections[n % len(projections)],
        )
        record = {"burnin_evaluations": chain.burn_in(job["burnin"]), "evaluations": 0, "steps": 0}
        success = np.full(3, np.inf)
        for block in _blocks(chain, job, goal):
            projection[record["steps"] : record["steps"] + len(block.x)] = block.x[:, coordinate]
            if file:
                file.write(n, record["steps"], block)
            measures.add(block.x)
            record["steps"] += len(block.x)
            record["evaluations"] += int(block.evaluations.sum())
            if chain.log_p > goal and success[0] == np.inf:
                success[:] = record["steps"], record["evaluations"], chain.cpu_seconds
        results = record | measures.results(projection[: record["steps"]])
        results |= {"cpu_seconds": chain.cpu_seconds, "stepsize": chain.stepsize, "success": success}
        records.append({name: value for name, value in results.items() if n == 0 or name not in FIRST_CHAIN_ONLY})

    summary = {name: np.array([record[name] for record in records if name in record]) for name in records[0]}
    ess = mixing(projections) if wants_ess else Mixing(math.nan, math.nan, math.nan)
    return summary | {"relative_ess": ess.relative_ess, "ess_error": ess.error, "r_hat": ess.r_hat}


def _blocks(chain: Chain, job: Mapping[str, Any], goal: float) -> Iterator[Draws]:
    """The chain's draws, with a block ending at its first success so that the time to it is exact."""
    done = 0
    for block in chain.blocks(job["draws"], job["tuning"], goal):
        done += len(block.x)
        yield block
    if not job["stop_at_success"]:
        yield from chain.blocks(job["draws"] - done, job["tuning"] - done)


def _cost_forecast(job: Mapping[str, Any], chain: Chain) -> Callable[[int], None]:
    """Say early what a chain that runs in Python will cost, while the user can still stop it."""
    total, steps = job["chains"] * (job["burnin"] + job["draws"]), 0

    def forecast(made: int) -> None:
        nonlocal steps
        steps += made
        if steps >= min(200, total):
            each = chain.cpu_seconds / steps
            print(
                f"Warning: {job['study']}/{job['setting']}/{job['sampler']} runs in Python, "
                f"at {each * 1e6:,.0f} µs a step. "
                f"Its {total:,} steps will take about {each * total:,.0f} s. "
                "Compiled, a step takes about 1 µs or less.",
                file=sys.stderr,
            )
            chain.on_progress = None

    return forecast
