"""Compute the exact marginals and divergences that a study's chains are compared with."""

from geosss_workflow import WORKING_FOLDER
from geosss_workflow.job import Snakemake, script
from geosss_workflow.provenance.density_check import DensityValues
from geosss_workflow.studies.baselines import baseline
from geosss_workflow.studies.build import build_target, load_clouds
from geosss_workflow.studies.density_probe import DensityProbe


@script
def main(job: Snakemake) -> DensityValues | None:
    setting = job.params.setting
    target = build_target(setting.target, load_clouds(job.input.clouds))
    probe = DensityProbe(setting.target, target)
    baseline(setting, target).save(WORKING_FOLDER / job.output.baseline, setting.about())
    return probe.values
