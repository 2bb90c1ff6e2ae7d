"""How far off are the leaderboard's projections? ./run python benchmarks/projection.py [RESULTS] [CPU_SECONDS]

It needs a finished leaderboard, and chooses its cells by two rules that do not look at the outcome.

- Cut short: each Markov chain that scored, at the least of 1/2, 1/4, ... of its budget at which it is projected.
- Run on: the projected cells, cheapest first, while the expected time is within CPU_SECONDS. The same chains run to
  twice the projection, and to twice that again for as long as they do not score.
"""

import argparse
import dataclasses
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent / "workflow"))

from geosss_workflow.leaderboard.projection import ErrorTrace
from geosss_workflow.leaderboard.reference import Reference
from geosss_workflow.leaderboard.score import Score, runs_of, score, score_runs
from geosss_workflow.leaderboard.standings import short
from geosss_workflow.specs.jobs import Job
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.checkpoints import PER_OCTAVE
from geosss_workflow.studies.run import run_study
from geosss_workflow.studies.summary import Summary

from common import KINASE, PLAN, show

MOST_DOUBLINGS = 3


class Cell(NamedTuple):
    job: Job
    reference: Reference
    runs: list[ErrorTrace]

    def at(self, budget: int) -> Score:
        """As if the runs had been given this smaller budget."""
        ends = [np.count_nonzero(run.costs[:, 1] <= budget) + PER_OCTAVE for run in self.runs]
        runs = [ErrorTrace(run.costs[:end], run.biases[:end]) for run, end in zip(self.runs, ends, strict=True)]
        return score_runs(runs, budget, self.reference.names)


class Trial(NamedTuple):
    job: Job
    budget: int
    before: Score
    after: Score

    @property
    def ratio(self) -> float:
        return self.before.projected_evaluations.value / self.after.evaluations.value


def load_cells(results: Path) -> Iterator[Cell]:
    for name, contest in PLAN.contests.items():
        for sampler in contest.samplers:
            job = PLAN.entries[contest.study, "fixed", sampler]
            path, answer = results / "summaries" / f"{job.name}.npz", results / "references" / f"{name}.csv"
            if sampler != "exact" and path.exists() and answer.exists():
                summary, reference = Summary.load(path), Reference.load(answer)
                if summary.job.budget < job.budget or (summary.job.chains, summary.job.seed) != (job.chains, job.seed):
                    sys.exit(f"{path} is not of the default leaderboard")
                yield Cell(job, reference, runs_of(summary, reference))


def cut_short(cells: list[Cell]) -> Iterator[Trial]:
    for cell in cells:
        if (whole := cell.at(cell.job.budget)).status == "scored":
            for budget in (cell.job.budget >> halvings for halvings in range(10, 0, -1)):
                if (early := cell.at(budget)).status == "projected":
                    yield Trial(cell.job, budget, early, whole)
                    break


def run_on(cells: list[Cell], seconds: float) -> Iterator[Trial]:
    scores = [(cell, cell.at(cell.job.budget)) for cell in cells]
    for cell, before in sorted(scores, key=lambda pair: pair[1].projected_cpu_seconds.value):
        seconds -= 4 * cell.job.chains * before.projected_cpu_seconds.value  # infinite if there is no projection
        if seconds < 0:
            return
        target = build_target(cell.job.target, KINASE if cell.job.target.kind == "registration" else ())
        for doublings in range(1, MOST_DOUBLINGS + 1):
            budget = round(before.projected_evaluations.value * 2**doublings)
            after = score(run_study(dataclasses.replace(cell.job, budget=budget), target), cell.reference)
            if after.status == "scored":
                break
        yield Trial(cell.job, cell.job.budget, before, after)


def report(title: str, trials: list[Trial]) -> None:
    rows = [
        [
            each.job.name,
            *map(short, (each.budget, each.before.projected_evaluations.value, each.after.evaluations.value)),
            f"{each.ratio:.2f}",
        ]
        for each in trials
    ]
    show(title, ["Cell", "Budget", "Projected", "Scored", "Ratio"], rows)
    if trials:
        least, middle, greatest = np.percentile([each.ratio for each in trials], [0, 50, 100])
        print(f"\n{len(trials)} cells, with ratios from {least:.2f} to {greatest:.2f}, and a median of {middle:.2f}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("results", nargs="?", type=Path, default="results")
    parser.add_argument("cpu_seconds", nargs="?", type=float, default=120)
    arguments = parser.parse_args()
    found = list(load_cells(arguments.results))
    if not found:
        sys.exit(f"{arguments.results} has no leaderboard: run ./run snakemake -c8 leaderboard first")
    report("Cut short", list(cut_short(found)))
    report("Run on", list(run_on(found, arguments.cpu_seconds)))
