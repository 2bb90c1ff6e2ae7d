from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, panel_figure
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.sweeps import EFFICIENCY, sweep_legend, sweep_panel, sweep_rows


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw efficiency against the parameter of the target that a user's experiment sweeps."""
    runs = inputs.diagnoses()
    figure, axes = panel_figure(len(EFFICIENCY), least_width=2.2, height=2.0)
    for ax, quantity in zip(axes, EFFICIENCY, strict=True):
        sweep_panel(ax, runs, quantity)
    letter(axes)
    sweep_legend(figure, runs)
    return figure, {"efficiency": sweep_rows(runs, *EFFICIENCY)}
