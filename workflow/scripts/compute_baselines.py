from geosss_workflow.job import Snakemake, script
from geosss_workflow.studies.baselines import baseline
from geosss_workflow.studies.build import build_target, load_clouds


@script
def main(job: Snakemake) -> None:
    setting = job.params.setting
    baseline(setting, build_target(setting.target, load_clouds(job.input.clouds))).save(job.output[0], setting.about())
