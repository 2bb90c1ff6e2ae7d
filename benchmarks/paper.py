"""The whole paper, cold and at full scale, against what the peer would take."""

import tempfile
from pathlib import Path

import numpy as np

from geosss.samplers.catalogue import make_sampler
from geosss_workflow.studies.summary import Summary

from cold_run import Used, snakemake
from common import ROOT, ask_peer, duration, for_peer, paper_target, peer_step_cost, show, warm_chain


def peer_seconds(results: Path) -> tuple[float, int]:
    """Its cost a step at each setting, times our steps, and its grid. Its ESS and figures count as free."""
    seconds, steps = 0.0, 0
    for summary in map(Summary.load, sorted(results.glob("summaries/*/*/*.npz"))):
        job = summary.job
        target, spec = paper_target(job.study, job.setting)
        chain = warm_chain(make_sampler(job.sampler), target, 100 if spec.get("kind") == "registration" else 5000)
        count = sum(int(chains.steps.sum()) + job.chains * job.burnin for chains in summary.variants)
        seconds += count * peer_step_cost(chain, target, spec, job.sampler, summary.chains.evaluations_per_step, 0.25)
        steps += count
    target, spec = paper_target("registration")
    grid = ask_peer("densities", target=spec, points=for_peer(np.eye(4).repeat(50, axis=0), target))
    return seconds + grid["seconds"] / 200 * 300 * 8**4, steps


def _row(name: str, used: Used) -> list[str]:
    return [name, duration(used.wall_seconds), duration(used.cpu_seconds), f"{used.peak_gb:.1f} GB"]


def main(keep: Path | None) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = keep or Path(temporary)
        whole = snakemake(folder / "paper")
        quick = snakemake(folder / "quick", "--configfile", str(ROOT / "config" / "quick.yaml"))
        disk = sum(path.stat().st_size for path in (folder / "paper" / "results").rglob("*"))
        peer, steps = peer_seconds(folder / "paper" / "results")
    rows = [_row("The default run", whole), _row("The quick config", quick)]
    show("The paper", ["Work", "Wall time", "CPU time", "Peak memory"], rows)
    print(f"\nThe peer would take {duration(peer)} for the {steps:,} steps: {peer / whole.cpu_seconds:,.0f}× ours.")
    print(f"The results take {disk / 2**20:.0f} MB.")
