from typing import Any

from geosss_workflow.drawing.panels import acf_panel, bar_panel, jump_panel
from geosss_workflow.drawing.runs import load_runs
from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure, publish
from geosss_workflow.studies.surveys import Baseline
from geosss_workflow.tables import table


def draw(job: Any) -> Drawing:
    runs, floor = load_runs(job), Baseline.load(job.input.baseline[0]).cell_kl.mean()
    figure = new_figure(2.6)
    axes = figure.subplots(1, 3, width_ratios=(1.15, 0.85, 1))
    acf, jumps = acf_panel(axes[0], runs), jump_panel(axes[2], runs)
    kl = bar_panel(axes[1], runs, lambda run: run.chains.cell_kl[0], "KL(target ‖ draws) (nats)", logarithmic=False)
    line = axes[1].axhline(floor, color="black", ls="--", lw=0.8, label="exact draws")
    letter(axes)
    legend(figure, runs, extra=[line])
    return figure, {
        "acf": acf,
        "kl": table(sampler=[*(run.job.sampler for run in runs), "exact"], kl=[*kl, floor]),
        "jumps": jumps,
    }


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
