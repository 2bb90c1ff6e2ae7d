from typing import Any

from geosss_workflow.drawing.panels import marginal_panel
from geosss_workflow.drawing.runs import load_runs
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, publish
from geosss_workflow.studies.surveys import Baseline


def draw(job: Any) -> Drawing:
    runs, baseline = load_runs(job), Baseline.load(job.input.baseline[0])
    figure = new_figure(3.2)
    axes = figure.subplots(2, len(runs), sharey="row", squeeze=False)
    rows = []
    for column, run in zip(axes.T, runs, strict=True):
        column[0].set_title(name(run) + (f"\nα = {run.alpha:g}" if run.alpha is not None else "\n"))
        for row, ax in enumerate(column):
            rows += marginal_panel(ax, run, baseline, row)
    for ax in axes[:, 0]:
        ax.set_ylabel("Density")
    letter(axes[0])
    return figure, {"marginals": rows}


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
