import json
from typing import Any

from geosss.files.storage import save_summary
from geosss_workflow.job import run
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.streams import stream
from geosss_workflow.studies.transitions import ideal_transition, shrinkage_transition


def main(job: Any) -> None:
    spec, sampler = json.loads(job.params.spec), job.wildcards.sampler
    trace = ideal_transition if sampler == "reject" else shrinkage_transition
    save_summary(
        job.output[0],
        trace(build_target(spec["target"]), stream(spec["seed"], f"illustration/{sampler}")),
        spec,
    )


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
