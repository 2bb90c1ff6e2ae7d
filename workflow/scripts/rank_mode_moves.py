"""Write the table of where the rates of moving between modes rank the samplers."""

from geosss_workflow.job import Snakemake, script
from geosss_workflow.settling.move_rates import load_moves, ranking
from geosss_workflow.stored import save_json


@script
def main(job: Snakemake) -> None:
    save_json(job.output.json, ranking(load_moves(job.input.moves), job.params.labels))
