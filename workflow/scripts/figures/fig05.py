from typing import Any

from geosss_workflow.drawing.histograms import marginal_panels
from geosss_workflow.drawing.runs import load_runs
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, option, panel_grid, publish, rows_for
from geosss_workflow.studies.surveys import Baseline


def draw(job: Any) -> Drawing:
    runs, baseline = load_runs(job), Baseline.load(job.input.baseline[0])
    figure = new_figure(3.2 * rows_for(len(runs)))
    first, second = panel_grid(figure, len(runs), depth=2)
    for ax, run in zip(first, runs, strict=True):
        ax.set_title(f"{name(run, width=18)}\n{option(run)}")
    rows = marginal_panels(first, runs, baseline) + marginal_panels(second, runs, baseline, row=1)
    letter(first)
    order = [run.job.sampler for run in runs]
    return figure, {"marginals": sorted(rows, key=lambda row: order.index(row["sampler"]))}


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
