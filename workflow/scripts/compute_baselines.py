from geosss_workflow import WORKING_FOLDER
from geosss_workflow.job import Snakemake, script
from geosss_workflow.studies.baselines import baseline
from geosss_workflow.studies.build import build_target, load_clouds


@script
def main(job: Snakemake) -> None:
    setting = job.params.setting
    target = build_target(setting.target, load_clouds(job.input.clouds))
    baseline(setting, target).save(WORKING_FOLDER / job.output.baseline, setting.about())
