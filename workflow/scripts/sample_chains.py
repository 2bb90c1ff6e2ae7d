import json
import math
from pathlib import Path
from typing import Any

from geosss.files.storage import save_summary
from geosss_workflow.job import processor, run
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.run import run_study


def main(job: Any) -> None:
    spec = json.loads(job.params.spec)
    target, goal = build_target(spec["target"], job.input.target), spec["success_above"]
    if goal == "auto":
        from geosss_workflow.studies.landscape import success_threshold

        goal = success_threshold(target, goal)
    chains = job.output.get("chains")
    summary = run_study(spec, target, math.inf if goal is None else goal, Path(chains) if chains else None)
    save_summary(job.output.summary, summary, spec | {"processor": processor()})


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
