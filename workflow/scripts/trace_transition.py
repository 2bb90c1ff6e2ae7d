"""Record one step of a slice sampler, for Figures 1 and 2."""

from geosss_workflow.job import Snakemake, script
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.streams import stream
from geosss_workflow.studies.transitions import ideal_transition, shrinkage_transition


@script
def main(job: Snakemake) -> None:
    seed, target, sampler = job.params.seed, job.params.target, job.wildcards.sampler
    trace = ideal_transition if sampler == "reject" else shrinkage_transition
    traced = trace(build_target(target), stream(seed, f"illustration/{sampler}"))
    traced.save(job.output.transition, {"seed": seed, "target": target.about()})
