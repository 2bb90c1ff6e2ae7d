import json
from typing import Any

from geosss.files.storage import save_summary
from geosss_workflow.job import run
from geosss_workflow.studies.baselines import baselines
from geosss_workflow.studies.build import build_target


def main(job: Any) -> None:
    spec = json.loads(job.params.spec)
    save_summary(job.output[0], baselines(spec, build_target(spec["target"], job.input.target)), spec)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
