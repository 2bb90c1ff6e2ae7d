from typing import Any

import numpy as np

from geosss_workflow.drawing.panels import acf_panel, bar_panel, jump_panel
from geosss_workflow.drawing.runs import load_runs
from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure, publish


def draw(job: Any) -> Drawing:
    runs = load_runs(job)
    figure = new_figure(2.6)
    axes = figure.subplots(1, 3, width_ratios=(1.15, 0.85, 1))
    acf, jumps = acf_panel(axes[0], runs), jump_panel(axes[2], runs)
    bar_panel(axes[1], runs, lambda run: run.chains.mode_kl[0], "KL of mode visits (nats)")
    letter(axes)
    legend(figure, runs, with_alpha=True)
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
    return figure, {"acf": acf, "kl": kl, "jumps": jumps}


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
