from typing import Any

from geosss_workflow.drawing.panels import marginal_panel
from geosss_workflow.drawing.runs import load_runs
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, publish
from geosss_workflow.studies.surveys import Baseline


def draw(job: Any) -> Drawing:
    runs, baseline = load_runs(job), Baseline.load(job.input.baseline[0])
    figure = new_figure(2.0)
    axes = figure.subplots(1, len(runs), sharey=True, squeeze=False)[0]
    rows = []
    for ax, run in zip(axes, runs, strict=True):
        rows += marginal_panel(ax, run, baseline)
        ax.set(title=name(run), xlabel="$u^\\top x$", xlim=(-1.05, 1.05))
    axes[0].set_ylabel("Density")
    letter(axes)
    return figure, {"marginals": rows}


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
