from geosss_workflow.drawing.histograms import marginal_panels
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, panel_grid, publish, rows_for


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw each sampler's marginal along the mode of a Bingham target, against the exact one."""
    runs, baseline = inputs.runs, inputs.baseline
    figure = new_figure(2.0 * rows_for(len(runs)))
    (axes,) = panel_grid(figure, len(runs))
    for ax, run in zip(axes, runs, strict=True):
        ax.set_title(name(run, width=18))
    letter(axes)
    return figure, {"marginals": marginal_panels(axes, runs, baseline)}
