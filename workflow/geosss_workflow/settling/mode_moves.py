"""How often a sampler moves between the mixture's modes, counted in short runs that start from exact draws.

Such a run is stationary from its first step, however slowly the sampler mixes. The runs are independent, so the
number that end in another mode has an exact interval, and an upper bound where it is zero.
"""

from dataclasses import dataclass

import numpy as np

from geosss.samplers.chain import Chain
from geosss_workflow.specs.jobs import Job
from geosss_workflow.studies.build import build_sampler, build_target
from geosss_workflow.studies.streams import stream

RUNS_PER_CHAIN = 400  # for each chain of the study, which gives them its tuned step size


@dataclass(frozen=True)
class ModeMoves:
    """The outcome of one sampler's runs at one setting of the mixture."""

    job: Job  # of the study, for its sampler and setting
    alpha: float | None
    runs: int
    steps: int  # of each run
    moves: int  # the runs that ended in another mode than they began in
    evaluations_per_step: float


@dataclass(frozen=True)
class MovesOfSampler:
    """The contents of a sampler's JSON file of moves."""

    settings: list[ModeMoves]


def run_length(job: Job) -> int:
    """Return the steps of a run: so few that it seldom moves twice, and so more as the modes get sharper.

    All the runs together make at most twice the steps of the study's job.
    """
    longest = 2 * job.draws // RUNS_PER_CHAIN
    return max(min(round(job.target.parameters["kappa"] ** 2 / 50), longest), 1)


def count_moves(job: Job) -> ModeMoves:
    """Count the moves of the first variant of a job's sampler, on its target."""
    target, spec, steps = build_target(job.target), job.variants[0], run_length(job)
    sampler = build_sampler(spec, target)
    moves, evaluations = 0, 0
    for n in range(job.chains):
        rng = stream(job.seed, f"mode_moves/{job.name}/{n}")
        chain = Chain(sampler, target, target.exact_draws(1, rng)[0], rng)
        chain.burn_in(job.burnin)
        starts = target.exact_draws(RUNS_PER_CHAIN, rng)
        ends = np.empty_like(starts)
        for run, (start, log_p) in enumerate(zip(starts, target.log_prob(starts), strict=True)):
            chain.x[:] = start
            chain.refresh(log_p)
            evaluations += chain.discard(steps)
            ends[run] = chain.x
        moves += int(np.count_nonzero(target.likeliest_component(starts) != target.likeliest_component(ends)))
    runs = job.chains * RUNS_PER_CHAIN
    return ModeMoves(job, spec.alpha, runs, steps, moves, evaluations / (runs * steps))
