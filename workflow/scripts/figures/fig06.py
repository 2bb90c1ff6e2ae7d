from typing import Any

import numpy as np

from geosss_workflow.drawing.bars import REPEAT, bar_panel, height_for
from geosss_workflow.drawing.histograms import jump_panels
from geosss_workflow.drawing.panels import acf_panel
from geosss_workflow.drawing.runs import load_repeats, load_runs, repeat_rows
from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure, publish


def draw(job: Any) -> Drawing:
    runs = load_runs(job)
    chains = load_repeats(job, runs, "mode_kl")
    repeats = [each[1:] for each in chains]
    figure = new_figure(height_for(runs))
    axes = figure.subplots(1, 3, width_ratios=(1.1, 0.95, 1))
    acf, jumps = acf_panel(axes[0], runs), jump_panels([axes[2]], runs)
    bar_panel(axes[1], runs, [each[0] for each in chains], "KL of mode visits (nats)", repeats=repeats)
    letter(axes)
    legend(figure, runs, with_option=True, extra=[REPEAT] * any(map(len, repeats)))
    kl = [
        {
            "sampler": run.job.sampler,
            "alpha": variant.alpha,
            "shown": n == run.best,
            "kl": run.variants[n].mode_kl[0],
            "modes_visited": np.count_nonzero(run.variants[n].mode_counts[0]),
        }
        for run in runs
        for n, variant in enumerate(run.job.variants)
    ]
    return figure, {"acf": acf, "kl": kl, "jumps": jumps, "repeats": repeat_rows(runs, chains)}


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
