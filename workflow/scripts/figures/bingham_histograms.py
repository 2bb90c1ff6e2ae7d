from typing import Any

from geosss_workflow.drawing.histograms import marginal_panels
from geosss_workflow.drawing.runs import load_runs
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, panel_grid, publish, rows_for
from geosss_workflow.studies.surveys import Baseline


def draw(job: Any) -> Drawing:
    runs, baseline = load_runs(job), Baseline.load(job.input.baseline[0])
    figure = new_figure(2.0 * rows_for(len(runs)))
    (axes,) = panel_grid(figure, len(runs))
    for ax, run in zip(axes, runs, strict=True):
        ax.set_title(name(run, width=18))
    letter(axes)
    return figure, {"marginals": marginal_panels(axes, runs, baseline)}


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
