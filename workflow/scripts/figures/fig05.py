from geosss_workflow.drawing.histograms import marginal_panels
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, option, panel_grid, publish, rows_for


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw two marginals of the mixture for each sampler, against the exact ones."""
    runs, baseline = inputs.runs, inputs.baseline
    figure = new_figure(3.2 * rows_for(len(runs)))
    first, second = panel_grid(figure, len(runs), depth=2)
    for ax, run in zip(first, runs, strict=True):
        ax.set_title(f"{name(run, width=18)}\n{option(run)}")
    rows = marginal_panels(first, runs, baseline) + marginal_panels(second, runs, baseline, row=1)
    letter(first)
    order = [run.job.sampler for run in runs]
    return figure, {"marginals": sorted(rows, key=lambda row: order.index(row["sampler"]))}
