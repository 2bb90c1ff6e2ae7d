import json
from typing import Any

from geosss.storage import save_summary
from geosss.study.baselines import baselines
from geosss.study.build import build_target
from geosss_workflow.job import run


def main(job: Any) -> None:
    spec = json.loads(job.params.spec)
    save_summary(job.output[0], baselines(spec, build_target(spec["target"], job.input.target)), spec)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
