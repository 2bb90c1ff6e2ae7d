from typing import Any

from geosss.files.storage import load_summary
from geosss_workflow.drawing.panels import marginal_panel
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, publish
from geosss_workflow.results import load_runs


def draw(job: Any) -> Drawing:
    runs, baseline = load_runs(job), load_summary(job.input.baseline)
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
