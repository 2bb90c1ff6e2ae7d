"""All the chains of one sampler on one target, reduced to a summary."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.diagnostics.ess import FEWEST_DRAWS, bulk_mixing, folded_r_hat
from geosss.samplers.base import Sampler
from geosss.samplers.chain import Chain, Draws
from geosss_workflow.job import processor
from geosss_workflow.specs.jobs import Job, SamplerSpec
from geosss_workflow.studies.binned_ranks import binned_normal_scores
from geosss_workflow.studies.build import build_sampler
from geosss_workflow.studies.chain_file import ChainFile
from geosss_workflow.studies.checkpoints import run_to_budget, stacked
from geosss_workflow.studies.measures import FIRST_CHAIN_ONLY, Measures, shown_directions
from geosss_workflow.studies.progress import JobProgress
from geosss_workflow.studies.series import Series, ThinnedDraws, judged_series
from geosss_workflow.studies.streams import stream
from geosss_workflow.studies.summary import Summary, VariantSummary, merit

_USUAL_DRAWS = 1000  # of geosss.sample, whose warm-up a chain with a budget gets


def run_study(
    job: Job,
    target: Any,
    goal: float = math.inf,
    chains_path: Path | None = None,
    observe: Callable[[Array], None] = lambda draws: None,
) -> Summary:
    """Run the job's chains and return their summary. A chain has succeeded once its log density has passed `goal`.

    The best variant's chains are written to `chains_path`, and `observe` is shown the draws as they are judged.
    """
    target = target.in_dimension(job.dim)
    job = dataclasses.replace(job, dim=target.dim)
    state = target.space.as_state(_start(job, target, 0))
    series = judged_series(job, target, state).observed_by(observe)
    if abs(job.coordinate) > len(series.names):
        raise ValueError(f"coordinate is {job.coordinate}, but there are only {', '.join(series.names)}")

    def variables(x: Array) -> dict[str, Array]:
        return {**target.space.split(x), **series.quantities(x)}

    variants, remarks, best = list[VariantSummary](), [], 0
    progress = JobProgress(job)
    for n, spec in enumerate(job.variants):
        with contextlib.ExitStack() as stack:
            file = (
                stack.enter_context(ChainFile(chains_path, job, spec, target, variables, state))
                if chains_path
                else None
            )
            if job.budget:
                chains, said = _run_with_budget(job, spec, target, series, progress)
            else:
                to_beat = _merit_to_beat(job, variants)
                chains, said = _run_variant(job, spec, target, series, progress, goal, file, to_beat)
            variants.append(chains)
            remarks += [f"With {_variant_name(job, spec)}: {text}" if job.swept_option else text for text in said]
            best = int(np.argmax([merit(job, variant)[0] for variant in variants]))
            if file and best == n:
                file.keep()
    progress.finish()
    names = () if job.judges_coordinates else tuple(series.names)
    return Summary(job, tuple(variants), best, goal, processor(), tuple(remarks), names)


def _run_with_budget(
    job: Job, spec: SamplerSpec, target: Any, series: Series, progress: JobProgress
) -> tuple[VariantSummary, Sequence[str]]:
    """Run each chain to the job's budget. Warm-up does not depend on the budget, and its cost counts like any other."""
    sampler = build_sampler(spec, target)
    runs, kernels = [], []
    for n in range(job.chains):
        chain = _new_chain(job, sampler, target, _stream_name(job, spec), n)
        progress.follow(chain)
        chain.begin_warmup(job.tuning or sampler.default_warmup(_USUAL_DRAWS, target))
        runs.append(run_to_budget(chain, job.budget, series.of))
        kernels.append(chain.kernel)
    steps, evaluations, seconds = np.array([run.costs[-1] for run in runs]).T
    chains = VariantSummary(
        steps=steps,
        evaluations=evaluations,
        burnin_evaluations=np.zeros(job.chains),
        cpu_seconds=seconds,
        stepsize=np.array([sampler.stepsize_of(kernel) for kernel in kernels]),
        success=np.full((job.chains, 3), np.inf),
        relative_ess=math.nan,
        ess_error=math.nan,
        r_hat=math.nan,
        checkpoint_costs=stacked([run.costs for run in runs], job.budget),
        checkpoint_means=stacked([run.means for run in runs], job.budget),
    )
    return chains, sampler.report(kernels).warnings


def _stream_name(job: Job, spec: SamplerSpec) -> str:
    return f"{job.name}/{_variant_name(job, spec)}" if job.swept_option else job.name


def _variant_name(job: Job, spec: SamplerSpec) -> str:
    return f"{job.swept_option}={spec.options[str(job.swept_option)]:g}"


def _run_variant(
    job: Job,
    spec: SamplerSpec,
    target: Any,
    series: Series,
    progress: JobProgress,
    goal: float,
    file: ChainFile | None,
    to_beat: float,
) -> tuple[VariantSummary, Sequence[str]]:
    sampler = build_sampler(spec, target)
    wanted = job.measures if job.judges_coordinates else dataclasses.replace(job.measures, marginal_bins=0)
    wants_ess = job.with_ess and not job.stop_at_success and job.draws >= FEWEST_DRAWS
    projections = np.empty((job.chains if wants_ess else 1, math.ceil(job.draws / job.thin)))
    thinned = ThinnedDraws(job.chains, job.draws, job.dim, series) if wanted.every_coordinate else None
    align_signs = target.space.sign_aligner()

    warmup = job.burnin + job.tuning
    if job.target.is_model:  # its samplers warm up in runs of their own, and are useless without the whole of that
        warmup = max(warmup, sampler.default_warmup(job.draws, target))
    rows, kernels = [], []
    for n in range(job.chains):
        chain = _new_chain(job, sampler, target, _stream_name(job, spec), n)
        progress.follow(chain)
        measures = Measures(wanted, target, shown_directions(job.dim, job.coordinate))
        projection = projections[n % len(projections)]
        chain.further_starts = target.known_modes()
        chain.begin_warmup(warmup)
        burnin_evaluations = chain.warmup_evaluations + chain.discard(job.burnin)
        steps, evaluations, acceptances = 0, 0, 0
        success = np.full(3, np.inf)
        for block in _blocks(chain, job, goal):
            align_signs(block.x)
            kept, place = block.x[-steps % job.thin :: job.thin], math.ceil(steps / job.thin)
            projection[place : place + len(kept)] = series.of(kept)[:, job.shown_series]
            if file:
                file.write(n, steps, block)
            if thinned:
                thinned.write(n, steps, block)
            measures.add(block.x)
            steps += len(block.x)
            evaluations += int(block.evaluations.sum())
            acceptances += int(np.count_nonzero(block.accepted))
            if chain.log_p > goal and success[0] == np.inf:
                success[:] = steps, evaluations, chain.cpu_seconds
        row = measures.results(projection[:steps]) | {
            "burnin_evaluations": burnin_evaluations,
            "steps": steps,
            "evaluations": evaluations,
            "acceptances": acceptances,
            "cpu_seconds": chain.cpu_seconds,
            "stepsize": chain.stepsize,
            "success": success,
        }
        rows.append({name: value for name, value in row.items() if n == 0 or name not in FIRST_CHAIN_ONLY})
        kernels.append(chain.kernel)

    arrays = {name: np.array([row[name] for row in rows if name in row]) for name in rows[0]}
    report = sampler.report(kernels)
    arrays |= {name: values for name, values in report.statistics.items() if name.startswith("log_evidence")}
    remarks = list(report.warnings)
    if file:
        file.add_statistics(report.statistics)
    if thinned:
        arrays |= thinned.results(with_draws=not job.judges_coordinates)
        remarks += thinned.symptoms(job, target, np.nanmax(arrays["mixing_by_series"][:, 2]))
    chains = VariantSummary(relative_ess=math.nan, ess_error=math.nan, r_hat=math.nan, **arrays)
    return (_with_mixing(job, chains, projections, to_beat) if wants_ess else chains), remarks


def _with_mixing(job: Job, chains: VariantSummary, projections: Array, to_beat: float) -> VariantSummary:
    """Add the ESS to a variant's summary, and R-hat unless its merit falls short of `to_beat`."""
    bulk = bulk_mixing(projections, binned_normal_scores)
    chains = dataclasses.replace(chains, relative_ess=bulk.relative_ess / job.thin, ess_error=bulk.error / job.thin)
    if merit(job, chains)[0] < to_beat:
        return chains
    return dataclasses.replace(chains, r_hat=max(bulk.r_hat, folded_r_hat(projections, binned_normal_scores)))


def _merit_to_beat(job: Job, earlier: Sequence[VariantSummary]) -> float:
    """Return the merit below which a variant needs no R-hat. The paper's studies show only mixture-MH's best α."""
    if job.swept_option != "alpha" or job.measures.every_coordinate:
        return -math.inf
    return max((merit(job, chains)[0] for chains in earlier), default=-math.inf)


def _new_chain(job: Job, sampler: Sampler, target: Any, stream_name: str, n: int) -> Chain:
    return Chain(sampler, target, _start(job, target, n), stream(job.seed, f"{stream_name}/{n}"))


def _start(job: Job, target: Any, chain: int) -> Array:
    if isinstance(job.start, list):
        return np.array(job.start[chain % len(job.start)], dtype=float)
    if job.start == "mode":
        return target.mode
    rng = stream(job.seed, f"{job.study}/{job.setting}/start/{chain}")
    return target.choose_start(rng, job.start if isinstance(job.start, dict) else None)


def _blocks(chain: Chain, job: Job, goal: float) -> Iterator[Draws]:
    """Yield the chain's draws, with a block ending at its first success so that the time to it is exact."""
    done = 0
    for block in chain.blocks(job.draws, goal):
        done += len(block.x)
        yield block
    if not job.stop_at_success:
        yield from chain.blocks(job.draws - done)
