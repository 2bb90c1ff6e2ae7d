"""Choose the jobs of the second look, and store that plan before any of them runs."""

from geosss_workflow.claims.first_look import FirstLook
from geosss_workflow.job import Snakemake, script
from geosss_workflow.settling.open_claims import open_claims
from geosss_workflow.settling.planner import plan_second_look
from geosss_workflow.settling.reruns import Reruns
from geosss_workflow.stored import save_json


@script
def main(job: Snakemake) -> None:
    paper, first = job.params.paper, FirstLook.load(job)
    claims = open_claims(paper, first.ours)
    reruns = Reruns(paper, job.params.jobs, first.summaries, claims)
    parts = plan_second_look(paper, claims, reruns, job.params.factor, 60 * job.params.cpu_minutes)
    save_json(job.output.plan, parts)
    for number, (part, seconds) in enumerate(zip(parts.jobs, parts.expected_seconds, strict=True), 1):
        print(f"Part {number}, about {seconds:,.0f} CPU seconds:")
        for each in part:
            print(f"  {each.name}: {each.chains:,} chains of {each.draws:,} draws")
