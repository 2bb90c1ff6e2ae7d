from typing import Any

from geosss_workflow.job import run
from geosss_workflow.studies.baselines import baseline
from geosss_workflow.studies.build import build_target, load_clouds


def main(job: Any) -> None:
    setting = job.params.setting
    baseline(setting, build_target(setting.target, load_clouds(job.input.clouds))).save(job.output[0], setting.about())


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
