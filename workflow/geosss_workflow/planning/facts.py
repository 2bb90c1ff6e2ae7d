"""What captions say of a study, taken from its jobs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from geosss_workflow.planning.plan import Plan
from geosss_workflow.specs.jobs import Job
from geosss_workflow.specs.looks import last_axis_is_mode


@dataclass(frozen=True)
class Facts:
    """The phrases that a caption in captions.yaml can use for one study."""

    chains: str  # such as "10 chains"
    draws: str  # such as "1,000,000 draws (HMC: 1,000)", as are the next three
    measured: str
    last: str
    traced: str
    target: str  # such as "in 10 dimensions with κ = 100", without what is swept
    parameter: str  # the name of the swept parameter
    coordinate: str
    series: str  # what the ESS is computed from
    cells: str
    best: str  # a sentence on samplers that are shown at their best option, or none
    repeats: str  # a sentence on the dots, or none


def facts_of(plan: Plan, study: str, repeats: Sequence[Job] = ()) -> Facts:
    jobs = {plan.looks[job.sampler].label: job for job in plan.jobs_of(study)}
    job = next(iter(jobs.values()))
    measures, kappa = job.measures, job.target.parameters.get("kappa")

    def draws(most: float) -> str:
        return _counted({label: int(min(each.draws, most or each.draws)) for label, each in jobs.items()}, "draw")

    target = [f"in {job.dim} dimensions"] * (job.parameter != "dim")
    target += [f"with κ = {kappa}"] * (job.parameter != "kappa" and kappa is not None)
    is_last = job.coordinate == -1 or (job.coordinate == job.dim and job.parameter != "dim")
    coordinate = f"coordinate {job.coordinate}" if job.coordinate > 0 else f"coordinate {-job.coordinate} from the end"
    if is_last:
        coordinate = "the projection on the mode u" if last_axis_is_mode(job.target) else "the last coordinate"
    options = [
        f"{label} at its best {'α' if each.swept_option == 'alpha' else each.swept_option}"
        for label, each in jobs.items()
        if len(each.variants) > 1
    ]
    dots = {
        label: each.chains - 1 + sum(other.chains for other in repeats if other.sampler == each.sampler)
        for label, each in jobs.items()
    }
    return Facts(
        chains=_counted({"": job.chains}, "chain"),
        draws=draws(0),
        measured=draws(measures.measured_draws),
        last=draws(measures.last_draws),
        traced=draws(min(measures.trace_draws, measures.measured_draws or measures.trace_draws)),
        target=" ".join(target),
        parameter={"kappa": "κ", "dim": "dimension"}.get(job.parameter or "", job.parameter or ""),
        coordinate=coordinate,
        series=job.judged if measures.every_coordinate else coordinate,
        cells=f"{measures.cells:,}",
        best=f"We show {' and '.join(options)} on this very run, which flatters it." * bool(options),
        repeats=f"The dots are {_counted(dots, 'repeat')}, of the same target and length." * any(dots.values()),
    )


def _counted(counts: Mapping[str, int], noun: str) -> str:
    """Return the commonest count with its noun, and the samplers that differ, as in "10 draws (HMC: 5)"."""
    usual = Counter(counts.values()).most_common(1)[0][0]
    others = "; ".join(f"{label}: {count:,}" for label, count in counts.items() if count != usual)
    return f"{usual:,} {noun}{'s' * (usual != 1)}" + f" ({others})" * bool(others)
