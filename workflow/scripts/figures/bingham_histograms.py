from geosss_workflow.drawing.histograms import marginal_panels
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, panel_figure
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.style import name


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw each sampler's marginal along the mode of a Bingham target, against the exact one."""
    runs, baseline = inputs.runs, inputs.baseline
    figure, axes = panel_figure(len(runs), least_width=1.3, height=1.8)
    for ax, run in zip(axes, runs, strict=True):
        ax.set_title(name(run, width=18))
    letter(axes)
    return figure, {"marginals": marginal_panels(axes, runs, baseline)}
