from typing import Any

from geosss_workflow.drawing.panels import jump_panel
from geosss_workflow.drawing.runs import load_runs
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, publish


def draw(job: Any) -> Drawing:
    runs = load_runs(job)
    figure = new_figure(2.1)
    axes = figure.subplots(1, len(runs), sharey=True, squeeze=False)[0]
    rows = []
    for ax, run in zip(axes, runs, strict=True):
        rows += jump_panel(ax, [run], fill=True)
        ax.set_title(f"{name(run)}\nmean {run.chains.mean_jump[0]:.2f} rad")
        ax.label_outer()
    letter(axes)
    return figure, {"jumps": rows}


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
