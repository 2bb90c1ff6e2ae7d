"""Count one sampler's moves between the mixture's modes, at each setting of Figure 7."""

from geosss_workflow.job import Snakemake, script
from geosss_workflow.settling.mode_moves import MovesOfSampler, count_moves
from geosss_workflow.stored import save_json


@script
def main(job: Snakemake) -> None:
    counts = []
    for setting in job.params.from_exact_draws:
        counts.append(count_moves(setting))
        print(f"{setting.name}: {counts[-1].moves:,} of {counts[-1].runs:,} runs moved", flush=True)
    save_json(job.output.moves, MovesOfSampler(counts))
