from geosss_workflow.drawing.histograms import jump_panels
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, panel_grid, publish, rows_for


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw a histogram of each sampler's jump distances on a Bingham target."""
    runs = inputs.runs
    figure = new_figure(2.1 * rows_for(len(runs)))
    (axes,) = panel_grid(figure, len(runs))
    for ax, run in zip(axes, runs, strict=True):
        ax.set_title(f"{name(run, width=18)}\nmean {run.chains.mean_jump[0]:.2g} rad")
    letter(axes)
    return figure, {"jumps": jump_panels(axes, runs)}
