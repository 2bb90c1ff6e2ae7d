import json
from typing import Any

from geosss.files.storage import load_summary, save_summary
from geosss_workflow.job import run
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.landscape import success_threshold, survey
from geosss_workflow.studies.streams import stream


def main(job: Any) -> None:
    spec = json.loads(job.params.spec)
    target = build_target(spec["target"], job.input.target)
    grid, threshold = (
        load_summary(job.input.grid)["quaternions"],
        success_threshold(target, spec["success_above"]),
    )
    save_summary(job.output[0], survey(target, grid, threshold, stream(spec["seed"], "slice")), spec)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
