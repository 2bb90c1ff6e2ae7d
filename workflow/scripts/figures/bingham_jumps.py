from geosss_workflow.drawing.histograms import jump_panels
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, panel_figure
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.style import name


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw a histogram of each sampler's jump distances on a Bingham target."""
    runs = inputs.runs
    figure, axes = panel_figure(len(runs), least_width=1.3, height=1.9)
    for ax, run in zip(axes, runs, strict=True):
        ax.set_title(f"{name(run, width=18)}\nmean {run.chains.mean_jump[0]:.2g} rad")
    letter(axes)
    return figure, {"jumps": jump_panels(axes, runs)}
